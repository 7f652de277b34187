// Columns of numbers against time. A time is milliseconds from 1970 in UTC, and NaN is missing.
// No array is changed once it is in a series, so steps share those that they leave alone.
import { InputError } from '../../base/errors.js';
import { formatCount } from '../../base/wording.js';
import { formatTime } from '../../table/time-cells.js';

export interface Series {
  /** Distinct, in any order. */
  times: Float64Array;
  columns: Map<string, Float64Array>;
}

/** Nearly ten years of minutes. One slip in a year's digits must not fill the memory with empty rows. */
const MAX_GRID_ROWS = 5_000_000;

export function missingColumn(length: number): Float64Array {
  return new Float64Array(length).fill(Number.NaN);
}

export function columnOf({ times, columns }: Series, name: string): Float64Array {
  return columns.get(name) ?? missingColumn(times.length);
}

export function countPresent(values: Float64Array): number {
  let count = 0;
  for (let row = 0; row < values.length; row++) if (!Number.isNaN(values[row])) count++;
  return count;
}

export function rowsWhere(length: number, isWanted: (row: number) => boolean): Int32Array {
  const rows = new Int32Array(length);
  let count = 0;
  for (let row = 0; row < length; row++) if (isWanted(row)) rows[count++] = row;
  return rows.slice(0, count);
}

/** Row -1 gives a missing value. */
export function valuesAt(values: Float64Array, rows: Int32Array): Float64Array {
  const taken = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) taken[i] = rows[i] < 0 ? Number.NaN : values[rows[i]];
  return taken;
}

export function mapColumns(
  { times, columns }: Series,
  change: (values: Float64Array, name: string) => Float64Array,
  newTimes = times,
): Series {
  return { times: newTimes, columns: new Map([...columns].map(([name, values]) => [name, change(values, name)])) };
}

export function isSameTimes(a: Float64Array, b: Float64Array): boolean {
  return a === b || (a.length === b.length && a.every((time, row) => time === b[row]));
}

/** For each wanted time, the first row that has it, or -1. */
export function findRows(times: Float64Array, wanted: Float64Array): Int32Array {
  const rowByTime = new Map<number, number>();
  for (let row = times.length - 1; row >= 0; row--) rowByTime.set(times[row], row);
  return new Int32Array(wanted.length).map((_, i) => rowByTime.get(wanted[i]) ?? -1);
}

/** The series at other times, missing where it has no row. */
export function atTimes(series: Series, times: Float64Array): Series {
  if (isSameTimes(series.times, times)) return { ...series, times };
  const rows = findRows(series.times, times);
  return mapColumns(series, (values) => valuesAt(values, rows), times);
}

/** Distinct and in order. */
export function unionOfTimes(a: Float64Array, b: Float64Array = new Float64Array()): Float64Array {
  const all = new Float64Array(a.length + b.length);
  all.set(a);
  all.set(b, a.length);
  return all.sort().filter((time, i) => time !== all[i - 1]);
}

/** Each time once, in the order in which they first come. */
export function distinctTimes(times: Float64Array): Float64Array {
  const isRising = times.every((time, row) => row === 0 || time > times[row - 1]);
  return isRising ? times : Float64Array.from(new Set(times));
}

export function spanOf(times: Float64Array): [first: number, last: number] {
  return [times.reduce((a, b) => Math.min(a, b), Infinity), times.reduce((a, b) => Math.max(a, b), -Infinity)];
}

export function describeSpan(times: Float64Array): string {
  return spanOf(times).map(formatTime).join(' to ');
}

/** The commonest gap between neighbours in time, and the shortest of those that tie. `subject` is for the error. */
export function stepOf(times: Float64Array, subject: string): number {
  if (times.length < 2)
    throw new InputError('too-few-rows', `${subject} has only one time, so its time step is unknown. Give more rows.`);
  const sorted = times.toSorted();
  const counts = new Map<number, number>();
  for (let row = 1; row < sorted.length; row++) {
    const gap = sorted[row] - sorted[row - 1];
    counts.set(gap, (counts.get(gap) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0])[0][0];
}

/** The times `origin` + k `step` from `first` to `last`. */
export function regularTimes(first: number, last: number, step: number, origin = first): Float64Array {
  const start = origin + step * Math.ceil((first - origin) / step);
  const count = Math.max(0, Math.floor((last - start) / step) + 1);
  if (count > MAX_GRID_ROWS) {
    throw new InputError(
      'too-large',
      `Steps of ${step / 1000} s from ${formatTime(first)} to ${formatTime(last)} make ${formatCount(count)} rows, and the limit is ` +
        `${formatCount(MAX_GRID_ROWS)}. Check those two times, or take a shorter period with "landsift met subset".`,
    );
  }
  return new Float64Array(count).map((_, k) => start + k * step);
}

/** The times, with those that the regular grid adds. Times off the grid stay. */
export function paddedTimes(times: Float64Array, step: number): Float64Array {
  return unionOfTimes(times, regularTimes(...spanOf(times), step));
}
