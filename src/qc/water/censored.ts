// The numbers that stand in for results below the detection limit (BDL) or above the quantitation limit (AQL).
import type { WaterObjective } from './accuracy.js';
import type { Censored } from './results.js';
import { contains, parseRange } from './value-range.js';

/** `objectives` are the parameter's accuracy rows. Null if no limit can be used. */
export function substitute(
  kind: Censored,
  ownLimit: number | null,
  objectives: readonly WaterObjective[],
): number | null {
  if (objectives.length === 0) return null;
  const share = kind === 'BDL' ? 0.5 : 1;
  if (ownLimit !== null) return share * ownLimit;
  const choices = objectives.flatMap(({ mdl, uql, valueRange }) => {
    const limit = kind === 'BDL' ? mdl : uql;
    if (limit === null) return [];
    const value = share * limit;
    if (objectives.length === 1) return { value, bound: 0 };
    const range = parseRange(valueRange);
    return range && contains(range, value) ? { value, bound: range.bound } : [];
  });
  // "< 50" and ">= 50" have the same bound. The upper range then goes first, whatever the order of the rows.
  return choices.sort((a, b) => b.bound - a.bound || b.value - a.value)[0]?.value ?? null;
}
