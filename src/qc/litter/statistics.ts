// The statistics of src/math as the library exports them: on plain arrays, with their arguments checked.
// NaN, null and undefined are missing values, and a missing result is NaN.

import * as z from 'zod/mini';
import { InputError } from '../../base/errors.js';
import { groupedBy } from '../../base/lists.js';
import { counted } from '../../base/wording.js';
import { withoutNaN } from '../../math/columns.js';
import { coefficientOfVariation, relativeMad, sampleMean, trimeanOf, varianceToMean } from '../../math/dispersion.js';
import { range } from '../../math/integers.js';
import {
  kendallSums,
  type MannKendall,
  mannKendallTest,
  type RegionalKendall,
  regionalKendallTest,
  type TrendDirection,
} from '../../math/kendall.js';
import { type AdjustedBoxplot, adjustedBoxplotOf, type MedianTies, medcoupleOf } from '../../math/medcouple.js';
import { medianOf, sortedValues } from '../../math/quantiles.js';
import { Random } from '../../math/random.js';
import { drawFromSorted, rollingValues } from '../../math/subsamples.js';
import { type Line, theilSenLine } from '../../math/theil-sen.js';
import { type ShiftDirection, type Wilcoxon, wilcoxonTest } from '../../math/wilcoxon.js';
import type { Values } from '../arrays.js';
import { checkOnePerValue, checkShape, numbersOf, type SampleTimes, timesOf } from './arguments.js';

export interface MissingValueOptions {
  /** Leave missing values out. By default, one makes the result NaN. */
  dropMissing?: boolean;
}

export interface MedcoupleOptions extends MissingValueOptions {
  ties?: MedianTies;
}

export interface TrendTestOptions {
  /** By default 1, 2, 3 and so on. */
  times?: SampleTimes;
  /** The alternative to no trend. By default `both`. */
  direction?: TrendDirection;
}

const MOST_DRAWS = 1e8;
const MISSING = { dropMissing: z.boolean() };
const MEDCOUPLE = { ...MISSING, ties: z.enum(['zero', 'signed'], 'should be "zero" or "signed"') };
const TREND = {
  times: z.unknown(),
  direction: z.enum(['both', 'increasing', 'decreasing'], 'should be "both", "increasing" or "decreasing"'),
};

function sampleOf(values: Values, options: MissingValueOptions, shape: z.core.$ZodShape = MISSING): Float64Array {
  checkShape(options, shape);
  const numbers = numbersOf(values);
  return options.dropMissing ? withoutNaN(numbers) : numbers;
}

function seriesOf(values: Values, times?: SampleTimes): [values: Float64Array, times: Float64Array] {
  const numbers = numbersOf(values);
  return [numbers, times === undefined ? numbers.map((_, index) => index + 1) : timesOf(times, numbers.length)];
}

function picked(values: Float64Array, indices: readonly number[]): Float64Array {
  return Float64Array.from(indices, (index) => values[index]);
}

/** The coefficient of variation: the standard deviation over the mean. */
export function cv(values: Values, options: MissingValueOptions = {}): number {
  return coefficientOfVariation(sampleOf(values, options));
}

/** The median absolute deviation, times 1.4826, over the median. */
export function rmad(values: Values, options: MissingValueOptions = {}): number {
  return relativeMad(sampleOf(values, options));
}

/** The variance over the mean. */
export function indexOfDispersion(values: Values, options: MissingValueOptions = {}): number {
  return varianceToMean(sampleOf(values, options));
}

/** Tukey's (Q1 + 2 Q2 + Q3) / 4. */
export function trimean(values: Values, options: MissingValueOptions = {}): number {
  return trimeanOf(sampleOf(values, options));
}

/** A robust skewness, from -1 to 1. */
export function medcouple(values: Values, options: MedcoupleOptions = {}): number {
  return medcoupleOf(sampleOf(values, options, MEDCOUPLE), options.ties);
}

/** Quartiles, and whiskers that allow for skewness. */
export function adjustedBoxplot(values: Values, options: MedcoupleOptions = {}): AdjustedBoxplot {
  return adjustedBoxplotOf(sampleOf(values, options, MEDCOUPLE), options.ties);
}

/** The line with the median of the slopes between all points at different times. */
export function theilSen(times: SampleTimes, values: Values): Line {
  const numbers = numbersOf(values);
  return theilSenLine(timesOf(times, numbers.length), numbers);
}

/** Kendall's S, and its variance without a trend. */
export function kendallS(values: Values, options: { times?: SampleTimes } = {}): { s: number; variance: number } {
  checkShape(options, { times: TREND.times });
  const { s, variance } = kendallSums(...seriesOf(values, options.times));
  return { s, variance };
}

/** Tests for a monotone trend. Points that lack a value or a time are left out. */
export function mannKendall(values: Values, options: TrendTestOptions = {}): MannKendall {
  checkShape(options, TREND);
  const [numbers, times] = seriesOf(values, options.times);
  const complete = range(numbers.length).filter((i) => !Number.isNaN(numbers[i]) && !Number.isNaN(times[i]));
  return mannKendallTest(kendallSums(picked(numbers, complete), picked(times, complete)), options.direction ?? 'both');
}

/** Tests for a trend that blocks have in common. `blocks` names the block of each value. */
export function regionalKendall(
  values: Values,
  options: TrendTestOptions & { blocks?: ArrayLike<string | number> } = {},
): RegionalKendall {
  checkShape(options, { ...TREND, blocks: z.unknown() });
  const [numbers, times] = seriesOf(values, options.times);
  const { blocks = new Uint8Array(numbers.length), direction = 'both' } = options;
  checkOnePerValue(blocks, 'blocks', numbers.length);
  const unnamed = Array.from(blocks).findIndex((block) => typeof block !== 'string' && !Number.isFinite(block));
  if (unnamed >= 0) throw new InputError('bad-argument', `blocks[${unnamed}] should be a name or a number.`);
  if (numbers.length === 0) return { s: Number.NaN, variance: Number.NaN, z: Number.NaN, p: Number.NaN };
  const members = [...groupedBy(range(numbers.length), (index) => blocks[index]).values()];
  const sums = members.map((indices) => kendallSums(picked(numbers, indices), picked(times, indices)));
  return regionalKendallTest(sums, direction);
}

/** The signed rank test of whether values centre on `mu`, by default 0. Missing values are left out. */
export function wilcoxon(values: Values, options: { mu?: number; direction?: ShiftDirection } = {}): Wilcoxon {
  const direction = z.enum(['both', 'greater', 'less'], 'should be "both", "greater" or "less"');
  checkShape(options, { mu: z.number(), direction });
  return wilcoxonTest(numbersOf(values), options.mu ?? 0, options.direction ?? 'both');
}

const WINDOW_STATISTICS = {
  mean: sampleMean,
  median: (window: Float64Array): number => (window.includes(Number.NaN) ? Number.NaN : medianOf(window)),
};

/** A statistic, by default the mean, of each run of `width` consecutive values, by default 3. */
export function rollingStatistic(
  values: Values,
  options: { width?: number; statistic?: 'mean' | 'median' | ((window: number[]) => number) } = {},
): number[] {
  const isStatistic = (given: unknown): boolean => given === 'mean' || given === 'median' || given instanceof Function;
  checkShape(options, {
    width: z.int('should be a whole number from 1').check(z.gte(1)),
    statistic: z.custom(isStatistic, 'should be "mean", "median" or a function'),
  });
  const { width = 3, statistic = 'mean' } = options;
  const numbers = numbersOf(values);
  if (numbers.length < width)
    throw new InputError('bad-argument', `A window of ${width} does not fit in ${counted(numbers.length, 'value')}.`);
  if (typeof statistic === 'string') return [...rollingValues(numbers, width, WINDOW_STATISTICS[statistic])];
  return [...rollingValues(numbers, width, (window) => statistic([...window]))];
}

/** Draws from the interpolated distribution of the values. `round` is the default for a typed array of integers. */
export function sampleEcdf(
  values: Values,
  count: number,
  options: MissingValueOptions & { seed?: number; round?: boolean } = {},
): number[] {
  const numbers = sampleOf(values, options, {
    ...MISSING,
    seed: z.int('should be a whole number'),
    round: z.boolean(),
  });
  if (!Number.isInteger(count) || count < 0 || count > MOST_DRAWS)
    throw new InputError('bad-argument', `count is ${String(count)}. Give a whole number from 0 to 100 million.`);
  const isIntegerArray = ArrayBuffer.isView(values) && !values.constructor.name.startsWith('Float');
  const { seed = 1, round = isIntegerArray } = options;
  const sorted = numbers.includes(Number.NaN) ? new Float64Array() : sortedValues(numbers);
  const draws = drawFromSorted(sorted, new Random(seed), new Float64Array(count));
  return [...(round ? draws.map(Math.round) : draws)];
}
