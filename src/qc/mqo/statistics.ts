// Every statistic on plain arrays, exported as `mqo`. Null, undefined and NaN are missing, and incomplete pairs are dropped.

import { InputError } from '../../base/errors.js';
import { meanOf, withoutNaN } from '../../math/columns.js';
import { range } from '../../math/integers.js';
import { formatTime, HOUR } from '../../table/time-cells.js';
import type { Values } from '../arrays.js';
import type { Term } from './default-parameters.js';
import {
  agreementOf,
  completePairs,
  type PairIndicators,
  type Pairs,
  pairIndicatorsOf,
  percentileOf,
  rmsuOf,
  type SpatialIndicators,
  spatialIndicatorsOf,
  standardDeviation,
  stringency,
  type TemporalIndicators,
  temporalIndicatorsOf,
  uncertaintyAt,
} from './indicators.js';
import { checkParameters, type MqoParameters } from './parameters.js';
import {
  dailySummaryOf,
  LONGEST_SPAN,
  neededCount,
  rollingMeanOf,
  type Series,
  stepOf,
  USUAL_COVERAGE,
  USUAL_WINDOW,
} from './series.js';
import { alignedNumbers, checkShare, numbersOf } from './values.js';

function pairsOf(obs: Values, mod: Values): Pairs {
  return completePairs(alignedNumbers(obs, mod));
}

function present(values: Values): Float64Array {
  return withoutNaN(numbersOf(values));
}

export function mean(values: Values): number {
  return meanOf(present(values));
}

/** With divisor n for the short term, and n - 1 for the long term. */
export function sd(values: Values, term: Term = 'short'): number {
  return standardDeviation(present(values), term);
}

/** The modelled mean less the observed one. */
export function bias(obs: Values, mod: Values): number {
  return agreementOf(pairsOf(obs, mod), 'short').bias;
}

export function rmse(obs: Values, mod: Values): number {
  return agreementOf(pairsOf(obs, mod), 'short').rmse;
}

export function crmse(obs: Values, mod: Values): number {
  return agreementOf(pairsOf(obs, mod), 'short').crmse;
}

/** Pearson's r. NaN if either is constant. */
export function correlation(obs: Values, mod: Values): number {
  return agreementOf(pairsOf(obs, mod), 'short').r;
}

/** The accepted measurement uncertainty at each observation. */
export function uncertainty(obs: Values, parameters: MqoParameters): number[] {
  checkParameters(parameters);
  return Array.from(numbersOf(obs), (value) => uncertaintyAt(value, parameters));
}

export function rmsu(obs: Values, parameters: MqoParameters): number {
  checkParameters(parameters);
  return rmsuOf(present(obs), parameters);
}

/** The greatest RMSE that is accepted. */
export function rmsuStar(obs: Values, parameters: MqoParameters): number {
  return rmsu(obs, parameters) * stringency(parameters);
}

/** All short-term statistics of one site's series. */
export function temporalIndicators(obs: Values, mod: Values, parameters: MqoParameters): TemporalIndicators {
  checkParameters(parameters);
  return temporalIndicatorsOf(pairsOf(obs, mod), parameters);
}

export function shortTermMqi(obs: Values, mod: Values, parameters: MqoParameters): number {
  return temporalIndicators(obs, mod, parameters).mqi;
}

/** For each site's long-term pair: its uncertainty, acceptability range and MQI. */
export function siteIndicators(obs: Values, mod: Values, parameters: MqoParameters): PairIndicators[] {
  checkParameters(parameters);
  const pairs = alignedNumbers(obs, mod);
  return Array.from(pairs.obs, (value, i) => pairIndicatorsOf(value, pairs.mod[i], parameters));
}

/** One for each site. */
export function longTermMqi(obs: Values, mod: Values, parameters: MqoParameters): number[] {
  return siteIndicators(obs, mod, parameters).map(({ mqi }) => mqi);
}

/** Across the long-term pairs of sites of one type. */
export function spatialIndicators(obs: Values, mod: Values, parameters: MqoParameters): SpatialIndicators {
  checkParameters(parameters);
  return spatialIndicatorsOf(pairsOf(obs, mod), parameters);
}

/** Of the absolute values, by Hyndman and Fan's type 4. */
export function percentile(values: Values, q = 0.9): number {
  checkShare('q', q);
  return percentileOf(numbersOf(values), q);
}

/** Whether the 90th percentile of the sites' MQIs is at most 1. */
export function meetsObjective(mqis: Values): boolean {
  return percentile(mqis) <= 1;
}

/** The share of the expected steps that have both values. */
export function capture(obs: Values, mod: Values, expectedSteps = obs.length): number {
  return pairsOf(obs, mod).obs.length / expectedSteps;
}

/** In any order. Days are those of UTC. */
type Times = ArrayLike<number | Date>;

interface TimedValues {
  /** In milliseconds from 1970. */
  times: number[];
  values: number[];
}

function hourlySeries(times: Times, values: Values): Series {
  const given = alignedNumbers(Array.from(times, Number), values);
  const order = range(times.length).sort((a, b) => given.obs[a] - given.obs[b]);
  const series = {
    times: Float64Array.from(order, (i) => given.obs[i]),
    values: Float64Array.from(order, (i) => given.mod[i]),
  };
  const isInSpan = series.times.every((time) => time - series.times[0] <= LONGEST_SPAN);
  if (!isInSpan || stepOf([series]) % HOUR !== 0)
    throw new InputError('bad-option', 'Times must be Dates or milliseconds, whole hours apart and within a century.');
  const repeated = series.times.find((time, i) => time === series.times[i + 1]);
  if (repeated !== undefined) throw new InputError('bad-option', `The time ${formatTime(repeated)} is given twice.`);
  return series;
}

function plain({ times, values }: Series): TimedValues {
  return { times: [...times], values: [...values] };
}

/** For every hour from the first to the last. Each window ends at its own hour. */
export function rollingMean(
  times: Times,
  values: Values,
  { window = USUAL_WINDOW, coverage = USUAL_COVERAGE }: { window?: number; coverage?: number } = {},
): TimedValues {
  checkShare('coverage', coverage);
  if (!Number.isInteger(window) || window < 1)
    throw new InputError('bad-option', `The window is ${window}. Give a whole number of hours.`);
  return plain(rollingMeanOf(hourlySeries(times, values), window, coverage));
}

/** From hourly values. `max8h` is the day's greatest 8-hour rolling mean. */
export function dailySummary(
  times: Times,
  values: Values,
  { statistic = 'mean', coverage = USUAL_COVERAGE }: { statistic?: 'mean' | 'max' | 'max8h'; coverage?: number } = {},
): TimedValues {
  checkShare('coverage', coverage);
  if (!['mean', 'max', 'max8h'].includes(statistic))
    throw new InputError('bad-option', `The statistic is ${statistic}. Give mean, max or max8h.`);
  const hourly = hourlySeries(times, values);
  const series = statistic === 'max8h' ? rollingMeanOf(hourly, USUAL_WINDOW, coverage) : hourly;
  return plain(dailySummaryOf(series, statistic === 'mean' ? 'mean' : 'max', neededCount(coverage, 24)));
}
