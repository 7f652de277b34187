// From a station's series as read to the values that are compared: rolling means, filters on time, and daily values.
// Observations and model are averaged apart, so either may come by the hour or by the day.
import { InputError, type Notify, note } from '../../base/errors.js';
import { refuseFlags } from '../../base/flags.js';
import { DAY, HOUR, MINUTE, startOfDay } from '../../table/time-cells.js';
import type { Calendar } from './calendar.js';
import type { Station } from './network.js';
import type { AveragingOptions } from './options.js';
import {
  type AlignedSeries,
  align,
  dailySummaryOf,
  filterSeries,
  neededCount,
  rollingMeanOf,
  type Series,
  stepOf,
  USUAL_COVERAGE,
  USUAL_WINDOW,
} from './series.js';

type Side = 'obs' | 'mod';

const SIDE_NAMES = { obs: 'observations', mod: 'modelled values' };
const DAILY_NAMES = { mean: 'daily means', max: 'daily maxima', max8h: 'daily maxima of 8-hour means' };

export function describeStep(step: number): string {
  if (step === DAY || step === HOUR) return step === DAY ? 'daily' : 'hourly';
  return step % HOUR === 0 ? `${step / HOUR}-hourly` : `${step / MINUTE} minutes apart`;
}

/** The time of day of all of a series' values, or NaN if they have several. */
function onlyClock({ times, values }: Series): number | undefined {
  let clock: number | undefined;
  for (let i = 0; i < times.length; i++) {
    if (Number.isNaN(values[i])) continue;
    clock ??= times[i] - startOfDay(times[i]);
    if ((times[i] - clock) % DAY !== 0) return Number.NaN;
  }
  return clock;
}

/** A table of hourly rows may have one side's daily values in it, at one hour of each day. Undefined without values. */
function sideStep(all: readonly Series[]): number | undefined {
  const clocks = new Set(all.flatMap((series) => onlyClock(series) ?? []));
  if (clocks.size === 0) return undefined;
  // Lone rows have no step, but only a day's value is dated midnight.
  if (all.every(({ times }) => times.length <= 1)) return [...clocks].some(Boolean) ? HOUR : DAY;
  const hasSeveralDays = all.some(
    ({ values }) => values.findIndex(Number.isFinite) < values.findLastIndex(Number.isFinite),
  );
  return clocks.size === 1 && !clocks.has(Number.NaN) && hasSeveralDays ? DAY : stepOf(all);
}

/** With each day's one value at its midnight. */
function byDay(series: Series): Series {
  return dailySummaryOf(series, 'max', 1);
}

export class Averaging {
  /** Of the values that come out. */
  readonly step: number;
  /** What those are, in words. */
  readonly description: string;
  private readonly options: AveragingOptions;
  private readonly calendar: Calendar;
  private readonly steps: Record<Side, number>;
  private readonly window: number | undefined;
  /** Windows run to here at every site, so that absent rows count as blank ones do. */
  private readonly end: number;

  constructor(stations: readonly Station[], options: AveragingOptions, calendar: Calendar, notify: Notify) {
    const { rolling, daily } = options;
    this.options = options;
    this.calendar = calendar;
    const [obs, mod] = (['obs', 'mod'] as const).map((side) => sideStep(stations.map((station) => station[side])));
    this.steps = { obs: obs ?? mod ?? DAY, mod: mod ?? obs ?? DAY };
    this.window = rolling === true || daily === 'max8h' ? USUAL_WINDOW : rolling || undefined;
    const last = stations.reduce((latest, { obs }) => Math.max(latest, obs.times.at(-1) ?? latest), -Infinity);
    this.end = daily ? startOfDay(last) + DAY - 1 : last;
    this.step = daily ? DAY : Math.max(this.steps.obs, this.steps.mod);
    this.check();
    const rolled = this.window ? `${this.window}-hour rolling means` : `${describeStep(this.step)} values`;
    const ofRolled = rolling && daily !== 'max8h' ? ` of ${rolled}` : '';
    this.description = daily ? DAILY_NAMES[daily] + ofRolled : rolled;
    for (const side of ['obs', 'mod'] as const) {
      if (daily && this.steps[side] === DAY)
        notify(
          note('already-daily', `The ${SIDE_NAMES[side]} have one value a day, and are taken as ${this.description}.`),
        );
    }
  }

  apply(station: Station): AlignedSeries {
    let { obs, mod } = station;
    if (this.options.pairsOnly) {
      const aligned = align(obs, mod);
      const blanked = (own: Float64Array, other: Float64Array): Series => ({
        times: aligned.times,
        values: own.map((value, i) => (Number.isNaN(other[i]) ? Number.NaN : value)),
      });
      [obs, mod] = [blanked(aligned.obs, aligned.mod), blanked(aligned.mod, aligned.obs)];
    }
    return align(this.averaged(obs, this.steps.obs), this.averaged(mod, this.steps.mod));
  }

  /** How many values a site without gaps would have. `first` and `last` are of the observations as read. */
  expectedSteps(first: number, last: number): number {
    const { calendar } = this;
    const step = Math.max(this.step, MINUTE);
    const origin = step === DAY ? startOfDay(first) : first;
    const start = origin + step * Math.ceil(((calendar.from ?? origin) - origin) / step);
    let count = 0;
    for (let time = start; time <= (calendar.to ?? last); time += step)
      if (step === DAY ? calendar.keepsDay(time) : calendar.keeps(time)) count++;
    return count;
  }

  private averaged(given: Series, step: number): Series {
    const { daily, coverage = USUAL_COVERAGE } = this.options;
    const { calendar, window } = this;
    let series = step === DAY ? byDay(given) : given;
    // Before the filters, so that a period's first windows reach back past its start.
    if (window && step !== DAY) series = rollingMeanOf(series, window, coverage, this.end);
    if (calendar.isFilter) series = filterSeries(series, calendar.keeps);
    if (!daily || step === DAY) return series;
    const stepsInDay = ((calendar.hours?.size ?? 24) * HOUR) / step;
    return dailySummaryOf(series, daily === 'mean' ? 'mean' : 'max', neededCount(coverage, stepsInDay));
  }

  private check(): void {
    const { options, steps, window } = this;
    const found = `The observations are ${describeStep(steps.obs)} and the modelled values ${describeStep(steps.mod)}`;
    if (options.daily === 'max8h' && options.rolling !== USUAL_WINDOW && typeof options.rolling === 'number')
      throw new InputError('bad-option', '--daily max8h has a window of 8 hours. With --rolling, pass --daily max.');
    if (!window && !options.daily)
      refuseFlags(options, ['coverage'], 'is for --rolling and --daily. For sites, pass --min-capture.');
    if (steps.obs === DAY || steps.mod === DAY)
      refuseFlags(options, ['rolling', 'hour'], `needs hourly data. ${found}.`);
    if (window && [steps.obs, steps.mod].some((step) => step !== HOUR && step !== DAY))
      throw new InputError('bad-option', `${found}, and rolling means need hourly data. Average them to hours first.`);
    if ((steps.obs === DAY) === (steps.mod === DAY)) return;
    refuseFlags(options, ['pairsOnly'], `needs one time step for both. ${found}.`);
    if (!options.daily)
      throw new InputError(
        'unlike-steps',
        `${found}. Pass --daily mean, max or max8h, whichever the daily values are.`,
      );
  }
}
