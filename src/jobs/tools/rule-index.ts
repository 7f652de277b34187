// Finds the first of many ranges that holds a value, by bisection.
import { DisjointSets } from '../../math/disjoint-sets.js';

/** Both ends are included. */
export interface Range {
  min: number;
  max: number;
}

export const NO_RULE = -1;

/** The ends of the ranges cut the numbers into slots. Slot 2i + 1 is end i, and slot 2i is what lies just below it. */
export interface RuleIndex {
  ends: Float64Array;
  rulesBySlot: Int32Array;
}

function slotOf(ends: Float64Array, value: number): number {
  let low = 0;
  let high = ends.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ends[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low < ends.length && ends[low] === value ? 2 * low + 1 : 2 * low;
}

export function indexRules(rules: readonly Range[]): RuleIndex {
  const all = new Float64Array(rules.flatMap(({ min, max }) => [min, max])).sort();
  const ends = all.filter((end, i) => end !== all[i - 1]);
  const rulesBySlot = new Int32Array(2 * ends.length + 1).fill(NO_RULE);
  // A slot that is taken joins the one below, so that each is visited once however the ranges overlap.
  const free = new DisjointSets(rulesBySlot.length);
  for (const [rule, { min, max }] of rules.entries()) {
    const first = slotOf(ends, min);
    for (let slot = free.find(slotOf(ends, max)); slot >= first; slot = free.find(slot)) {
      rulesBySlot[slot] = rule;
      free.join(slot, slot - 1);
    }
  }
  return { ends, rulesBySlot };
}

/** The position of the first rule that holds the value, or NO_RULE. */
export function ruleFor({ ends, rulesBySlot }: RuleIndex, value: number): number {
  return rulesBySlot[slotOf(ends, value)];
}
