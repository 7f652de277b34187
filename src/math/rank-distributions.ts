// Exact null distributions of rank statistics. Each is a sum of independent whole numbers, and is symmetric.
import { range } from './integers.js';

/** The probabilities of a result at most, and at least, as large as the one found. */
export interface Tails {
  lower: number;
  upper: number;
}

/** From this many values on, R's tests take the normal approximation. */
export const FIRST_APPROXIMATED = 50;

/** The distribution function of a sum of terms, each of which takes its listed values equally often. */
function cumulativeOfSum(terms: readonly number[][]): Float64Array {
  // Ways are counted, and divided only at the end, so that small cases such as 1/32 are exact.
  let ways = Float64Array.of(1);
  for (const term of terms) {
    const next = new Float64Array(ways.length + Math.max(...term));
    for (const value of term) for (let i = 0; i < ways.length; i++) next[i + value] += ways[i];
    ways = next;
  }
  for (let i = 1; i < ways.length; i++) ways[i] += ways[i - 1];
  return ways.map((count) => count / ways[ways.length - 1]);
}

function tailsOfSum(termAt: (position: number) => number[]): (statistic: number, count: number) => Tails {
  const known: Float64Array[] = [];
  return (statistic, count) => {
    known[count] ??= cumulativeOfSum(range(count).map((index) => termAt(index + 1)));
    const cumulative = known[count];
    return { lower: cumulative[statistic], upper: cumulative[cumulative.length - 1 - statistic] };
  };
}

/** Of the number of inversions in a random order of `count` values. */
export const inversionTails = tailsOfSum((position) => range(position));

/** Of the sum of those ranks from 1 to `count` that a coin picks. */
export const signedRankTails = tailsOfSum((rank) => [0, rank]);

export function twoSided({ lower, upper }: Tails): number {
  return Math.min(1, 2 * Math.min(lower, upper));
}
