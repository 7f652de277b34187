// From a network as read to the sites that are evaluated: the term, the averaging, and data capture.

import { InputError, type Notify, note, warning } from '../../base/errors.js';
import { refuseFlags } from '../../base/flags.js';
import { counted, formatPercent, listed } from '../../base/wording.js';
import { meanOf, withoutNaN } from '../../math/columns.js';
import { DAY, formatDate } from '../../table/time-cells.js';
import { Averaging } from './averaging.js';
import { Calendar } from './calendar.js';
import type { SiteType, Term } from './default-parameters.js';
import { completePairs } from './indicators.js';
import type { Network, Station } from './network.js';
import type { RunOptions } from './options.js';
import { pollutantKey } from './pollutants.js';
import { type AlignedSeries, align, filterSeries, LONGEST_SPAN, type Series, yearOf } from './series.js';
import type { Site } from './tables.js';

/** The guidance asks this of a site. */
export const USUAL_CAPTURE = 0.75;
const PAIRED_SHARE = 0.9;
const OZONE_SEASON = ['4-9'];

export interface PreparedSite extends Site {
  /** The values behind its pairs, with their gaps. */
  series: AlignedSeries;
  /** How many of those are complete pairs. */
  n: number;
}

export interface SiteCapture {
  site: string;
  type: SiteType;
  n: number;
  expected_steps: number;
  capture: number;
  /** Whether it counts in the result. */
  kept: boolean;
}

export interface Prepared {
  term: Term;
  sites: PreparedSite[];
  /** Also of the sites that were left out. */
  capture: SiteCapture[];
  /** Of the series. Undefined if they are yearly. */
  step?: number;
  /** What is compared, in words. */
  description: string;
}

type Period = [first: number, last: number];

function periodOf(all: readonly { times: Float64Array }[]): Period {
  const period: Period = [Infinity, -Infinity];
  for (const { times } of all) {
    period[0] = Math.min(period[0], times[0] ?? Infinity);
    period[1] = Math.max(period[1], times.at(-1) ?? -Infinity);
  }
  return period;
}

function describePeriod([first, last]: Period): string {
  return first <= last ? `${formatDate(first)} to ${formatDate(last)}` : 'no time';
}

function chooseTerm({ guess, isModelMean }: Network, { term, model }: RunOptions, notify: Notify): Term {
  if (term === 'short' && isModelMean)
    throw new InputError(
      'bad-option',
      `${model} gives one band, and the short term needs one for each time step. Pass --term long.`,
    );
  if (term) return term;
  const other = guess.term === 'short' ? 'long' : 'short';
  notify(
    note('term-guessed', `Evaluating the ${guess.term} term, since ${guess.reason}. Otherwise pass --term ${other}.`),
  );
  return guess.term;
}

/** Yearly values, repeated at the other side's times in their years. */
function spread(yearly: Series, other: Series): Series {
  const byYear = new Map(Array.from(yearly.times, (time, i) => [yearOf(time), yearly.values[i]]));
  return { times: other.times, values: other.times.map((time) => byYear.get(yearOf(time)) ?? Number.NaN) };
}

/** Where only one side is yearly, it is made a series, and the other is cut to its years. */
function withOneResolution({ stations, isYearly }: Network): Station[] {
  if (isYearly.obs === isYearly.mod) return stations;
  const [yearlySide, otherSide] = isYearly.obs ? (['obs', 'mod'] as const) : (['mod', 'obs'] as const);
  return stations.map((station) => {
    const years = new Set(Array.from(station[yearlySide].times, yearOf));
    const other = filterSeries(station[otherSide], (time) => years.has(yearOf(time)));
    return { ...station, [otherSide]: other, [yearlySide]: spread(station[yearlySide], other) };
  });
}

interface Averaged extends Pick<Prepared, 'step' | 'description'> {
  series: AlignedSeries[];
  expectedSteps: number;
}

function yearlyValues({ stations }: Network, options: RunOptions, term: Term): Averaged {
  const unusable = ['month', 'weekday', 'hour', 'rolling', 'daily', 'coverage', 'minCapture'] as const;
  refuseFlags(options, unusable, 'needs a series of hours or days, and the data has one value a year.');
  const { keeps } = new Calendar(options);
  const series = stations.map(({ obs, mod }) => align(filterSeries(obs, keeps), filterSeries(mod, keeps)));
  const years = [...new Set(series.flatMap(({ times }) => Array.from(times, yearOf)))].sort();
  if (term === 'long' && series.some(({ times }) => times.length > 1)) {
    const problem = `${options.data} has several years for a site (${listed(years, 10)}), and the long term takes one`;
    throw new InputError('several-years', `${problem}. Pass --year ${years.at(-1)}, for instance.`);
  }
  return { series, expectedSteps: term === 'long' ? 1 : years.length, description: 'yearly values' };
}

function warnOfOtherSpan(period: Period, isSeasonal: boolean, notify: Notify): void {
  const days = (period[1] - period[0]) / DAY;
  const problem = `The means span ${describePeriod(period)}, and the objective is for one ${isSeasonal ? 'season' : 'year'}`;
  if (days > 366) notify(warning('several-years', `${problem}. Pass --year.`));
  else if (days >= 0 && days < USUAL_CAPTURE * (isSeasonal ? 183 : 365)) notify(warning('short-period', `${problem}.`));
}

function timedValues(network: Network, options: RunOptions, term: Term, notify: Notify): Averaged {
  if (term === 'short' && (network.isYearly.obs || network.isYearly.mod))
    throw new InputError('bad-option', 'The observations or the model have one value a year. Pass --term long.');
  if (network.isYearly.obs) refuseFlags(options, ['minCapture'], 'needs observations by the hour or the day.');
  const stations = withOneResolution(network);
  const observed = periodOf(stations.map(({ obs }) => obs));
  const [first, last] = periodOf(stations.flatMap(({ obs, mod }) => [obs, mod]));
  if (last - first > LONGEST_SPAN)
    throw new InputError(
      'too-large',
      `${options.data} runs from ${describePeriod([first, last])}, and the limit is 100 years. Check its dates.`,
    );

  const isAveraged = term === 'long';
  const isSeasonal = isAveraged && pollutantKey(options.pollutant) === 'o3' && options.month === undefined;
  const calendar = new Calendar(isSeasonal ? { ...options, month: OZONE_SEASON } : options);
  const averaging = new Averaging(stations, options, calendar, notify);
  const series = stations.map((station) => averaging.apply(station));
  const period = periodOf(series);
  const season = isSeasonal ? ', April to September only' : '';
  const description = `${isAveraged ? 'means of ' : ''}${averaging.description}, ${describePeriod(period)}${season}`;
  if (isSeasonal)
    notify(
      note('ozone-season', 'For the long term, O3 is averaged over April to September. --month chooses other months.'),
    );
  if (isAveraged) warnOfOtherSpan(period, isSeasonal, notify);
  return { series, expectedSteps: averaging.expectedSteps(...observed), step: averaging.step, description };
}

/** Without the sites that have no pair. `advice` is for when none has. */
export function keepPaired<Each extends { site: string; n: number }>(
  sites: Each[],
  notify: Notify,
  advice = '',
): Each[] {
  const empty = sites.flatMap(({ site, n }) => (n === 0 ? site : []));
  const problem = 'both an observed and a modelled value';
  if (empty.length === sites.length) throw new InputError('no-pairs', `No site has ${problem}${advice}.`);
  if (empty.length > 0)
    notify(
      warning(
        'no-pairs',
        `Left out ${counted(empty.length, 'site')} with no time that has ${problem}: ${listed(empty, 10)}.`,
      ),
    );
  return sites.filter(({ n }) => n > 0);
}

function keepCaptured(
  sites: PreparedSite[],
  expectedSteps: number,
  least: number | undefined,
  notify: Notify,
): PreparedSite[] {
  const isLow = ({ n }: PreparedSite): boolean => n / expectedSteps < (least ?? USUAL_CAPTURE);
  const low = sites.filter(isLow).map(({ site, n }) => `${site} (${formatPercent(n / expectedSteps)})`);
  if (low.length === 0) return sites;
  const share = `under ${formatPercent(least ?? USUAL_CAPTURE).replace('.0%', '%')} of the period's ${counted(expectedSteps, 'step')}`;
  const found = `${counted(low.length, 'site')} with pairs at ${share}: ${listed(low, 10)}`;
  if (least === undefined) {
    notify(warning('low-capture', `Kept ${found}. To leave such sites out, pass --min-capture ${USUAL_CAPTURE}.`));
    return sites;
  }
  if (low.length === sites.length)
    throw new InputError(
      'no-pairs',
      `No site is left without the ${found}. Lower --min-capture, or narrow the period.`,
    );
  notify(note('low-capture', `Left out ${found}.`));
  return sites.filter((site) => !isLow(site));
}

function meanAlone(values: Float64Array): Float64Array {
  return Float64Array.of(meanOf(withoutNaN(values)));
}

/** Each side's mean is over its own times, so a winter without observations would count against the model. */
function warnOfUnpaired(sites: readonly PreparedSite[], notify: Notify): void {
  const countOf = (values: Float64Array): number => withoutNaN(values).length;
  const uneven = sites.filter(({ series, n }) => n < PAIRED_SHARE * Math.max(countOf(series.obs), countOf(series.mod)));
  if (uneven.length === 0) return;
  const problem = `The observed and modelled means are over quite different times at ${listed(
    uneven.map(({ site }) => site),
    10,
  )}`;
  notify(warning('unpaired-means', `${problem}. To average only the times that both have, pass --pairs-only.`));
}

export function prepare(network: Network, options: RunOptions, notify: Notify): Prepared {
  const { stations, isYearly } = network;
  const term = chooseTerm(network, options, notify);
  const hasOneRow = stations.every(({ obs, mod }) => obs.times.length <= 1 && mod.times.length <= 1);
  const isUntimed = (isYearly.obs && isYearly.mod) || (term === 'long' && hasOneRow);
  const { series, expectedSteps, ...rest } = isUntimed
    ? yearlyValues(network, options, term)
    : timedValues(network, options, term, notify);
  const all = stations.map(({ site, type }, index): PreparedSite => {
    const { obs, mod } = series[index];
    const pairs = term === 'long' ? { obs: meanAlone(obs), mod: meanAlone(mod) } : { obs, mod };
    return { site, type, ...pairs, series: series[index], n: completePairs({ obs, mod }).obs.length };
  });
  const [observed, modelled] = (['obs', 'mod'] as const).map((side) =>
    describePeriod(periodOf(stations.map((station) => station[side]))),
  );
  const advice = ` at one time. The observations cover ${observed}, and the model ${modelled}. ${options.daily ? 'A daily value needs 75% of its hours (--coverage). ' : ''}Check the filters and the files`;
  const sites = keepCaptured(keepPaired(all, notify, advice), expectedSteps, options.minCapture, notify);
  if (term === 'long' && !isUntimed) warnOfUnpaired(sites, notify);
  const kept = new Set(sites);
  const capture = all.map((each) => {
    const { site, type, n } = each;
    return { site, type, n, expected_steps: expectedSteps, capture: n / expectedSteps, kept: kept.has(each) };
  });
  return { term, sites, capture, ...rest };
}
