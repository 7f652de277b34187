import { normalCdf } from './normal.js';
import { FIRST_APPROXIMATED, signedRankTails, type Tails, twoSided } from './rank-distributions.js';

export type ShiftDirection = 'both' | 'greater' | 'less';

export interface Wilcoxon {
  /** The sum of the ranks of the values above `mu`. */
  v: number;
  p: number;
}

interface SignedRanks {
  v: number;
  /** Of the differences that are neither 0 nor missing. */
  count: number;
  zeroCount: number;
  /** The sum of g^3 - g over the sizes g of the groups of ties. */
  tieTerm: number;
}

/** Ranks sorted differences by size, going outwards from 0 on both sides. */
function signedRanks(sorted: Float64Array): SignedRanks {
  let up = 0;
  while (up < sorted.length && sorted[up] < 0) up++;
  let down = up - 1;
  while (up < sorted.length && sorted[up] === 0) up++;
  // Missing values are sorted last.
  const end = sorted.findLastIndex((difference) => !Number.isNaN(difference)) + 1;
  const ranks = { v: 0, count: 0, zeroCount: up - down - 1, tieTerm: 0 };
  while (down >= 0 || up < end) {
    const size = Math.min(down >= 0 ? -sorted[down] : Infinity, up < end ? sorted[up] : Infinity);
    let negatives = 0;
    let positives = 0;
    for (; down >= 0 && sorted[down] === -size; down--) negatives++;
    for (; up < end && sorted[up] === size; up++) positives++;
    const tied = negatives + positives;
    ranks.v += positives * (ranks.count + (tied + 1) / 2);
    ranks.count += tied;
    ranks.tieTerm += tied * tied * tied - tied;
  }
  return ranks;
}

function tailsOf({ v, count, zeroCount, tieTerm }: SignedRanks): Tails {
  if (count < FIRST_APPROXIMATED && tieTerm === 0 && zeroCount === 0) return signedRankTails(v, count);
  const excess = v - (count * (count + 1)) / 4;
  const deviation = Math.sqrt((count * (count + 1) * (2 * count + 1)) / 24 - tieTerm / 48);
  return { lower: normalCdf((excess + 0.5) / deviation), upper: normalCdf((0.5 - excess) / deviation) };
}

/** The signed rank test. Exact for few values without ties or zeros, and otherwise normal, with a continuity correction. */
export function wilcoxonTest(values: Float64Array, mu: number, direction: ShiftDirection): Wilcoxon {
  const ranks = signedRanks(values.map((value) => value - mu).sort());
  if (values.length < 2 || ranks.count + ranks.zeroCount === 0) return { v: Number.NaN, p: Number.NaN };
  const tails = tailsOf(ranks);
  if (direction === 'both') return { v: ranks.v, p: ranks.count === 0 ? Number.NaN : twoSided(tails) };
  return { v: ranks.v, p: direction === 'greater' ? tails.upper : tails.lower };
}
