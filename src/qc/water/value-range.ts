// The range of values to which a row of the accuracy file applies.
import { finiteNumber } from './results.js';

export interface ValueRange {
  operator: 'all' | '<' | '<=' | '>' | '>=';
  /** Minus infinity for `all`. */
  bound: number;
}

/** Takes a tidied cell. Undefined if it is neither `all` nor a comparison. */
export function parseRange(text: string): ValueRange | undefined {
  if (text === 'all') return { operator: 'all', bound: Number.NEGATIVE_INFINITY };
  const operator = (['<=', '>=', '<', '>'] as const).find((each) => text.startsWith(each));
  const bound = operator ? finiteNumber(text.slice(operator.length).trim(), '.') : null;
  return operator && bound !== null ? { operator, bound } : undefined;
}

export function contains({ operator, bound }: ValueRange, value: number): boolean {
  if (operator === 'all') return true;
  if (value === bound) return operator.endsWith('=');
  return operator.startsWith('<') ? value < bound : value > bound;
}

/** How one parameter's ranges fit together. Only the two lowest bounds are probed, so higher tiers may nest. */
export function coverageOf(ranges: readonly ValueRange[]): 'whole' | 'overlap' | 'gap' {
  if (ranges[0]?.operator === 'all') return 'whole';
  if (ranges.length < 2) return 'gap';
  const [a, b = a] = ranges
    .map(({ bound }) => bound)
    .filter(Number.isFinite)
    .sort((first, second) => first - second);
  const probes = [0.9 * a, a, (a + b) / 2, b, 1.1 * b];
  const counts = probes.map((probe) => ranges.filter((range) => contains(range, probe)).length);
  if (counts.some((count) => count > 1)) return 'overlap';
  return counts.includes(0) ? 'gap' : 'whole';
}
