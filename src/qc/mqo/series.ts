// Time series and their averaging. Times are wall times in milliseconds, ascending and distinct. NaN is missing.
import { DAY, HOUR, startOfDay } from '../../table/time-cells.js';
import type { Pairs } from './indicators.js';

export interface Series {
  times: Float64Array;
  values: Float64Array;
}

export interface AlignedSeries extends Pairs {
  times: Float64Array;
}

export const USUAL_WINDOW = 8;
export const USUAL_COVERAGE = 0.75;
/** Rolling means fill in every hour, so a slip in a year must not make a series endless. */
export const LONGEST_SPAN = 100 * 366 * DAY;

export const NO_SERIES: Series = { times: new Float64Array(), values: new Float64Array() };

export function yearOf(time: number): number {
  return new Date(time).getUTCFullYear();
}

/** How many of `count` values give that coverage. The margin keeps 0.7 of 10 at 7. */
export function neededCount(coverage: number, count: number): number {
  return Math.max(1, Math.ceil(coverage * count - 1e-9));
}

export function stepsFrom(start: number, step: number, count: number): Float64Array {
  return new Float64Array(count).map((_, index) => start + index * step);
}

export function filterSeries({ times, values }: Series, keeps: (time: number) => boolean): Series {
  const isKept = Uint8Array.from(times, (time) => Number(keeps(time)));
  if (!isKept.includes(0)) return { times, values };
  return { times: times.filter((_, i) => isKept[i]), values: values.filter((_, i) => isKept[i]) };
}

/** Side by side, at every time that either has. */
export function align(obs: Series, mod: Series): AlignedSeries {
  if (obs.times === mod.times) return { times: obs.times, obs: obs.values, mod: mod.values };
  const [times, left, right] = [0, 1, 2].map(() => new Float64Array(obs.times.length + mod.times.length));
  let count = 0;
  for (let i = 0, j = 0; i < obs.times.length || j < mod.times.length; count++) {
    const time = Math.min(
      i < obs.times.length ? obs.times[i] : Infinity,
      j < mod.times.length ? mod.times[j] : Infinity,
    );
    times[count] = time;
    left[count] = obs.times[i] === time ? obs.values[i++] : Number.NaN;
    right[count] = mod.times[j] === time ? mod.values[j++] : Number.NaN;
  }
  return { times: times.slice(0, count), obs: left.slice(0, count), mod: right.slice(0, count) };
}

/** For times that are whole hours apart. Each window ends at its own hour, and absent hours are missing,
 * those up to `until` too. */
export function rollingMeanOf({ times, values }: Series, window: number, coverage: number, until = -Infinity): Series {
  if (times.length === 0) return NO_SERIES;
  const length = Math.floor((Math.max(times[times.length - 1], until) - times[0]) / HOUR) + 1;
  const hourly = new Float64Array(length).fill(Number.NaN);
  for (let i = 0; i < times.length; i++) hourly[(times[i] - times[0]) / HOUR] = values[i];
  const needed = neededCount(coverage, window);
  const means = new Float64Array(length).fill(Number.NaN);
  for (let end = window - 1; end < length; end++) {
    let total = 0;
    let count = 0;
    for (let i = end - window + 1; i <= end; i++) {
      if (Number.isNaN(hourly[i])) continue;
      total += hourly[i];
      count++;
    }
    if (count >= needed) means[end] = total / count;
  }
  return { times: length === times.length ? times : stepsFrom(times[0], HOUR, length), values: means };
}

/** A value for each calendar day that has rows. It is missing unless the day has `needed` values. */
export function dailySummaryOf({ times, values }: Series, statistic: 'mean' | 'max', needed: number): Series {
  const [days, results]: number[][] = [[], []];
  for (let i = 0; i < times.length; ) {
    const day = startOfDay(times[i]);
    let total = 0;
    let most = -Infinity;
    let count = 0;
    for (; i < times.length && times[i] < day + DAY; i++) {
      if (Number.isNaN(values[i])) continue;
      total += values[i];
      most = Math.max(most, values[i]);
      count++;
    }
    days.push(day);
    if (count < needed) results.push(Number.NaN);
    else results.push(statistic === 'mean' ? total / count : most);
  }
  return { times: Float64Array.from(days), values: Float64Array.from(results) };
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** The longest step, of a day or a whole part of one, on which the times within each series lie. */
export function stepOf(all: readonly Series[]): number {
  let step = DAY;
  for (const { times } of all) {
    for (let i = 1; i < times.length; i++) {
      const gap = times[i] - times[i - 1];
      if (gap !== step) step = greatestCommonDivisor(gap, step);
    }
  }
  return step;
}
