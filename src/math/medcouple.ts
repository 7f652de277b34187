// The medcouple (Brys, Hubert and Struyf 2004), a robust skewness, and the boxplot that Hubert and Vandervieren (2008)
// adjust by it. A missing value gives NaN.
import { tiesOf } from './columns.js';
import { medianOfPairs, type PairRun } from './pair-median.js';
import { medianOf, quantileOfSorted, sortedValues } from './quantiles.js';

/** What a pair of values at the median scores: 0, as in litteR, or -1, 0 and 1 in balance, as published. */
export type MedianTies = 'zero' | 'signed';

export interface AdjustedBoxplot {
  /** The lower fence, or the least value if that is higher. Outliers lie strictly outside `ymin` to `ymax`. */
  ymin: number;
  lower: number;
  middle: number;
  upper: number;
  ymax: number;
  medcouple: number;
}

const TOLERANCE = 10 * Number.EPSILON;

function constantRun(score: number, weight: number): PairRun {
  return { length: 1, weight, fill: (_from, _to, into) => into.fill(score, 0, 1) };
}

function scoreRun(above: number, weight: number, belows: Float64Array): PairRun {
  return {
    length: belows.length,
    weight,
    fill(from, to, into) {
      for (let i = from; i < to; i++) into[i - from] = (above + belows[i]) / (above - belows[i]);
    },
  };
}

export function medcoupleOf(values: Float64Array, ties: MedianTies = 'zero'): number {
  if (values.includes(Number.NaN)) return Number.NaN;
  const median = medianOf(values);
  const offsets = values.map((value) => value - median);
  const aboves = offsets.filter((offset) => offset >= 0);
  const belows = offsets.filter((offset) => offset <= 0);
  const farBelows = belows.filter((offset) => offset <= -TOLERANCE);
  const runs = tiesOf(aboves).map(({ value, count }) => scoreRun(value, count, value < TOLERANCE ? farBelows : belows));

  const tiedPairs = aboves.filter((offset) => offset < TOLERANCE).length * (belows.length - farBelows.length);
  const atMedian = offsets.filter((offset) => offset === 0).length;
  const signedPairs = ties === 'signed' ? (atMedian * (atMedian - 1)) / 2 : 0;
  runs.push(constantRun(-1, signedPairs), constantRun(0, tiedPairs - 2 * signedPairs), constantRun(1, signedPairs));
  return medianOfPairs(runs);
}

export function adjustedBoxplotOf(values: Float64Array, ties?: MedianTies): AdjustedBoxplot {
  const sorted = values.includes(Number.NaN) ? [] : sortedValues(values);
  const [least, lower, middle, upper, most] = [0, 0.25, 0.5, 0.75, 1].map((share) => quantileOfSorted(sorted, share));
  const medcouple = medcoupleOf(values, ties);
  const [lowRate, highRate] = medcouple >= 0 ? [-4, 3] : [-3, 4];
  const ymin = Math.max(least, lower - 1.5 * Math.exp(lowRate * medcouple) * (upper - lower));
  const ymax = Math.min(most, upper + 1.5 * Math.exp(highRate * medcouple) * (upper - lower));
  return { ymin, lower, middle, upper, ymax, medcouple };
}
