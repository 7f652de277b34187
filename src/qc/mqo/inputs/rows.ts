import type { Columns, TextColumn } from '../../../table/columns.js';
import { isMissing, parseNumber } from '../../../table/numbers.js';
import { dayOf, formatTime, HOUR, parseClockCell } from '../../../table/time-cells.js';

export const TIME_PARTS = ['year', 'month', 'day', 'hour'] as const;
export type TimeParts = Partial<Record<(typeof TIME_PARTS)[number], TextColumn>>;

/** NaN unless the cell is a whole number in that range. */
export function wholeNumber(cell: string, least: number, most: number): number {
  const value = parseNumber(cell, '.') ?? parseNumber(cell, ',') ?? Number.NaN;
  return Number.isInteger(value) && value >= least && value <= most ? value : Number.NaN;
}

/** Since midnight. Hour 24 is the next day's hour 0. */
function clockOfHour(cell: string): number {
  return cell.includes(':') ? (parseClockCell(cell)?.time ?? Number.NaN) : HOUR * wholeNumber(cell, 0, 24);
}

/** Each row's value, or `usual` where the table lacks the column. Cells that `parse` makes NaN are faults. */
function partReader(
  { rowNumbers, faults }: Columns,
  column: TextColumn | undefined,
  usual: number,
  parse: (cell: string) => number,
  problem: string,
): (row: number) => number {
  if (!column) return () => usual;
  const { name, values, codes } = column;
  const parsed = values.map(parse);
  return (row) => {
    if (Number.isNaN(parsed[codes[row]])) faults.add(name, problem, rowNumbers[row], values[codes[row]]);
    return parsed[codes[row]];
  };
}

export function hourReader(columns: Columns, hour: TextColumn | undefined): (row: number) => number {
  // Daily data may leave the whole column empty.
  const used = hour?.values.every(isMissing) ? undefined : hour;
  return partReader(columns, used, 0, clockOfHour, 'has no hour from 0 to 24');
}

/** NaN for a row that is among the faults. */
export function timesFromParts(columns: Columns, parts: TimeParts): Float64Array {
  const yearAt = partReader(
    columns,
    parts.year,
    1970,
    (cell) => wholeNumber(cell, 1000, 9999),
    'has no year of four digits',
  );
  const monthAt = partReader(columns, parts.month, 1, (cell) => wholeNumber(cell, 1, 12), 'has no month from 1 to 12');
  const dayAt = partReader(columns, parts.day, 1, (cell) => wholeNumber(cell, 1, 31), 'has no day from 1 to 31');
  const clockAt = hourReader(columns, parts.hour);
  const midnights = new Map<number, number>();
  const times = new Float64Array(columns.rowNumbers.length);
  for (let row = 0; row < times.length; row++) {
    const year = yearAt(row);
    const month = monthAt(row);
    const day = dayAt(row);
    const key = 10_000 * year + 100 * month + day;
    if (!midnights.has(key)) midnights.set(key, dayOf(year, month, day));
    times[row] = (midnights.get(key) as number) + clockAt(row);
    if (Number.isNaN(midnights.get(key)) && !Number.isNaN(key))
      columns.faults.add(
        parts.day?.name ?? 'day',
        'has a day that its month lacks',
        columns.rowNumbers[row],
        `${year}-${month}-${day}`,
      );
  }
  return times;
}

/** Puts one site's rows in order of time, in place. Rows that repeat a time are added to the faults. */
export function sortByTime(
  rows: Int32Array,
  times: Float64Array,
  columns: Columns,
  columnName: string,
  site?: string,
): void {
  const isSorted = rows.every((row, i) => i === 0 || times[row] > times[rows[i - 1]]);
  if (isSorted || rows.some((row) => Number.isNaN(times[row]))) return;
  rows.sort((a, b) => times[a] - times[b] || a - b);
  for (let i = 1; i < rows.length; i++) {
    if (times[rows[i]] !== times[rows[i - 1]]) continue;
    const when = formatTime(times[rows[i]]).replace('T', ' ').slice(0, 16);
    const example = `${site ? `${site} at ` : ''}${when}, as in row ${columns.rowNumbers[rows[i - 1]]}`;
    columns.faults.add(
      columnName,
      site ? 'repeats a site and time' : 'repeats a time',
      columns.rowNumbers[rows[i]],
      example,
    );
  }
}

export function gathered(values: Float64Array, rows: Int32Array): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
  return picked;
}
