// The median of a value for each pair of observations, when there are too many pairs to hold.
// A sample brackets the median, and one pass over all pairs counts those outside the bracket and keeps those inside.
// Every value is computed just as the definition computes it, so the result has the same bits, whatever the sample was.
// Of N pairs, about 5 N^(2/3) are held.
import { medianOf } from './quantiles.js';
import { Random } from './random.js';

/** The values of some pairs, made on demand. */
export interface PairRun {
  length: number;
  /** How often each of them occurs. */
  weight: number;
  /** Writes values `from` to below `to` at the start of `into`. */
  fill(from: number, to: number, into: Float64Array): void;
}

interface Tally {
  below: number;
  atLow: number;
  /** Strictly between the ends. Values at the ends are only counted, since most pairs may tie there. */
  inside: number[];
  atHigh: number;
}

/** Fewer pairs are simply held. */
const MOST_HELD = 2 ** 14;
/** Half the bracket's width, in standard errors of the sample's middle rank. */
const STANDARD_ERRORS = 4;

/** The value that sorting would put at `rank`, by Hoare's selection. It reorders `values`. */
function select(values: number[], rank: number): number {
  const random = new Random(values.length);
  let [left, right] = [0, values.length - 1];
  while (left < right) {
    const pivot = values[left + random.below(right - left + 1)];
    let i = left;
    let j = right;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const held = values[i];
      values[i++] = values[j];
      values[j--] = held;
    }
    if (rank <= j) right = j;
    else if (rank >= i) left = i;
    else break;
  }
  return values[rank];
}

function sortedSample(runs: readonly PairRun[], share: number): Float64Array {
  const random = new Random(1);
  const one = new Float64Array(1);
  const sample: number[] = [];
  for (const run of runs) {
    const drawCount = Math.floor(share * run.length * run.weight + random.uniform());
    for (let draw = 0; draw < drawCount; draw++) {
      const at = random.below(run.length);
      run.fill(at, at + 1, one);
      sample.push(one[0]);
    }
  }
  return Float64Array.from(sample).sort();
}

function addRun(tally: Tally, values: Float64Array, { length, weight }: PairRun, low: number, high: number): void {
  let below = 0;
  let upToLow = 0;
  let atHigh = 0;
  for (let i = 0; i < length; i++) {
    const value = values[i];
    // Sums of comparisons, because a branch on any of them would go wrong half of the time.
    const isLow = +(value <= low);
    below += +(value < low);
    upToLow += isLow;
    atHigh += +(value === high);
    if (isLow + +(value >= high) === 0) for (let copy = 0; copy < weight; copy++) tally.inside.push(value);
  }
  tally.below += weight * below;
  tally.atLow += weight * (upToLow - below);
  if (high > low) tally.atHigh += weight * atHigh;
}

/** Undefined if the bracket misses the median. */
function medianWithin(runs: readonly PairRun[], pairCount: number, low: number, high: number): number | undefined {
  const values = new Float64Array(runs.reduce((longest, { length }) => Math.max(longest, length), 0));
  const tally: Tally = { below: 0, atLow: 0, inside: [], atHigh: 0 };
  for (const run of runs) {
    run.fill(0, run.length, values);
    addRun(tally, values, run, low, high);
  }
  const { below, atLow, inside, atHigh } = tally;
  const ranks = [Math.floor((pairCount - 1) / 2), Math.floor(pairCount / 2)].map((rank) => rank - below - atLow);
  if (ranks[0] < -atLow || ranks[1] >= inside.length + atHigh) return undefined;
  const valueAt = (rank: number): number => {
    if (rank < 0) return low;
    return rank < inside.length ? select(inside, rank) : high;
  };
  return medianOf(ranks.map(valueAt));
}

/** NaN if there are no pairs. */
export function medianOfPairs(runs: readonly PairRun[]): number {
  const pairCount = runs.reduce((count, { length, weight }) => count + length * weight, 0);
  if (pairCount === 0) return Number.NaN;
  const sample = pairCount > MOST_HELD ? sortedSample(runs, pairCount ** (-1 / 3)) : [];
  const middle = Math.floor(sample.length / 2);
  // In the end the bracket outgrows the sample, and takes in everything.
  for (let reach = 1 + Math.ceil((STANDARD_ERRORS * Math.sqrt(sample.length)) / 2); ; reach *= 2) {
    const [low, high] = [sample[middle - reach] ?? -Infinity, sample[middle + reach] ?? Infinity];
    const median = medianWithin(runs, pairCount, low, high);
    if (median !== undefined) return median;
  }
}
