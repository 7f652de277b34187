// Kendall's tests for a monotone trend (Gilbert 1987; van Belle and Hughes 1984). NaN stands for a missing result.
import { tiesOf } from './columns.js';
import { sum } from './matrix.js';
import { normalCdf } from './normal.js';
import { FIRST_APPROXIMATED, inversionTails, type Tails, twoSided } from './rank-distributions.js';

export type TrendDirection = 'both' | 'increasing' | 'decreasing';

/** All that the tests need of one series. */
export interface KendallSums {
  count: number;
  /** Concordant less discordant pairs. NaN for fewer than 2 values, or if one is missing. */
  s: number;
  /** Of `s`, without a trend. NaN for fewer than 3 values. */
  variance: number;
  tiedValuePairs: number;
  tiedTimePairs: number;
}

export interface MannKendall {
  /** Tau-b. */
  tau: number;
  p: number;
}

export interface RegionalKendall {
  s: number;
  variance: number;
  z: number;
  p: number;
}

const orderedPairs = (size: number): number => size * (size - 1);
const orderedTriples = (size: number): number => orderedPairs(size) * (size - 2);
const varianceTerm = (size: number): number => orderedPairs(size) * (2 * size + 5);

function concordance(values: Float64Array, times: Float64Array): number {
  if (values.length < 2 || values.includes(Number.NaN) || times.includes(Number.NaN)) return Number.NaN;
  let s = 0;
  for (let j = 1; j < values.length; j++) {
    const value = values[j];
    const time = times[j];
    let own = 0;
    // Signs by comparisons, which do not branch.
    for (let i = 0; i < j; i++)
      own += ((+(value > values[i]) - +(value < values[i])) * (+(time > times[i]) - +(time < times[i]))) | 0;
    s += own;
  }
  return s;
}

function tieSums(values: Float64Array): { pairs: number; triples: number; variance: number } {
  const sums = { pairs: 0, triples: 0, variance: 0 };
  for (const { count } of tiesOf(values)) {
    sums.pairs += orderedPairs(count);
    sums.triples += orderedTriples(count);
    sums.variance += varianceTerm(count);
  }
  return sums;
}

export function kendallSums(values: Float64Array, times: Float64Array): KendallSums {
  const count = values.length;
  const [ofValues, ofTimes] = [tieSums(values), tieSums(times)];
  const variance =
    (varianceTerm(count) - ofValues.variance - ofTimes.variance) / 18 +
    (ofValues.triples * ofTimes.triples) / (9 * orderedTriples(count)) +
    (ofValues.pairs * ofTimes.pairs) / (2 * orderedPairs(count));
  return {
    count,
    s: concordance(values, times),
    // The terms of a constant series cancel, but for rounding.
    variance: count < 3 ? Number.NaN : Math.max(0, variance),
    tiedValuePairs: ofValues.pairs / 2,
    tiedTimePairs: ofTimes.pairs / 2,
  };
}

function normalTails(z: number): Tails {
  return { lower: normalCdf(z), upper: normalCdf(-z) };
}

function pValue(tails: Tails, direction: TrendDirection): number {
  if (direction === 'both') return twoSided(tails);
  return direction === 'increasing' ? tails.upper : tails.lower;
}

/** Exact for a short series without ties, and otherwise normal, without a continuity correction. */
export function mannKendallTest(sums: KendallSums, direction: TrendDirection): MannKendall {
  const { count, s, variance, tiedValuePairs, tiedTimePairs } = sums;
  const pairCount = orderedPairs(count) / 2;
  const tau = s / Math.sqrt((pairCount - tiedValuePairs) * (pairCount - tiedTimePairs));
  if (Number.isNaN(tau)) return { tau, p: Number.NaN };
  const isExact = count < FIRST_APPROXIMATED && tiedValuePairs + tiedTimePairs === 0;
  const tails = isExact ? inversionTails((s + pairCount) / 2, count) : normalTails(s / Math.sqrt(variance));
  return { tau, p: pValue(tails, direction) };
}

/** Over blocks, such as a region's locations. Always normal, with a continuity correction. */
export function regionalKendallTest(blocks: readonly KendallSums[], direction: TrendDirection): RegionalKendall {
  const s = sum(blocks.map((block) => block.s));
  const variance = sum(blocks.map((block) => block.variance));
  const z = s === 0 ? 0 : (s - Math.sign(s)) / Math.sqrt(variance);
  return { s, variance, z, p: pValue(normalTails(z), direction) };
}
