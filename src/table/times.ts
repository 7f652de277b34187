// A table's column of dates, with or without one of clock times, as instants.
import { InputError, type Notify, warning } from '../base/errors.js';
import { quoted } from '../base/wording.js';
import type { Columns, TextColumn } from './columns.js';
import { isMissing } from './numbers.js';
import type { TableOptions } from './options.js';
import {
  DATE_ORDERS,
  DAY,
  type DateCell,
  type DateOrder,
  formatDate,
  parseClockCell,
  parseDateCell,
} from './time-cells.js';
import type { Zone } from './zone.js';

export interface DatedTableOptions extends TableOptions {
  /** For dates like 01/02/2024, if no row tells the day from the month. */
  dateOrder?: DateOrder;
}

export interface TimeSource {
  date: TextColumn;
  clock?: TextColumn;
  /** The zone of the wall times: UTC by default. A cell's own offset goes before it, but for 'as written', which ignores all. */
  zone?: Zone | 'as written';
  /** A missing cell gives NaN, and is no fault. */
  mayBeMissing?: boolean;
  /** Where the rows leave the order open, this one is taken with a warning. Without it that is an error. */
  usualOrder?: DateOrder;
}

export interface Times {
  /** NaN where a row has none. */
  times: Float64Array;
  /** Whether any row has a clock time. */
  hasClock: boolean;
}

/** One mistyped date would otherwise swap day and month in all the others. */
function warnOfLoneWitness(
  path: string,
  cells: readonly (DateCell | undefined)[],
  order: DateOrder,
  date: TextColumn,
  rowNumbers: Int32Array,
  notify?: Notify,
): void {
  const other = order === 'mdy' ? 'dmy' : 'mdy';
  const readings = cells.flatMap((cell, index) =>
    cell && Number.isFinite(cell.days[order]) && cell.days[order] !== cell.days[other] ? index : [],
  );
  const witnesses = readings.filter((index) => Number.isNaN(cells[index]?.days[other]));
  if (order === 'ymd' || witnesses.length !== 1 || readings.length < 4) return;
  const [witness] = witnesses;
  const problem = `${path}: the dates were read as ${order} only because of row ${rowNumbers[date.codes.indexOf(witness)]} (${quoted(date.values[witness])})`;
  notify?.(warning('ambiguous-date', `${problem}. Check that row, or pass --date-order.`));
}

/** One order for the whole column: the one that reads the most of it. */
function chooseOrder(
  path: string,
  cells: readonly (DateCell | undefined)[],
  { date, usualOrder }: TimeSource,
  { rowNumbers }: Columns,
  { dateOrder, onNotice }: DatedTableOptions,
): DateOrder {
  if (dateOrder && DATE_ORDERS.includes(dateOrder)) return dateOrder;
  if (dateOrder) throw new InputError('bad-option', `--date-order is ${quoted(dateOrder)}. Give dmy, mdy or ymd.`);
  const counts = DATE_ORDERS.map((order) => cells.filter((cell) => cell && !Number.isNaN(cell.days[order])).length);
  const best = DATE_ORDERS.filter((_, index) => counts[index] === Math.max(...counts));
  const readings = (cell?: DateCell): number[] => best.map((order) => cell?.days[order] ?? Number.NaN);
  const open = cells.findIndex((cell) => new Set(readings(cell).filter(Number.isFinite)).size > 1);
  if (open < 0) {
    warnOfLoneWitness(path, cells, best[0], date, rowNumbers, onNotice);
    return best[0];
  }
  // Wherever dates have dots, the day comes first.
  if (best.includes('dmy') && /^\d\d?\./.test(date.values[open])) return 'dmy';
  const choices = readings(cells[open])
    .map((day, index) => `${formatDate(day)} (${best[index]})`)
    .join(' or ');
  const problem = `${path}, row ${rowNumbers[date.codes.indexOf(open)]}: ${quoted(date.values[open])} could be ${choices}, and ${Math.max(...counts) < cells.filter(Boolean).length ? 'other rows disagree' : 'no row tells'}`;
  if (!usualOrder || !best.includes(usualOrder))
    throw new InputError('ambiguous-date', `${problem}. Pass --date-order to say which.`);
  onNotice?.(
    warning('ambiguous-date', `${problem}. It was read as ${usualOrder}; if that is wrong, pass --date-order.`),
  );
  return usualOrder;
}

interface Repeated {
  row: number;
  wallTime: number;
  earlier: number;
}

/** A repeated wall time has its later instant, unless the rows go through that hour twice: the first pass is the earlier. */
function placeFirstPasses(repeated: readonly Repeated[], times: Float64Array): void {
  const isNewestFirst = (times.find(Number.isFinite) ?? 0) > (times.findLast(Number.isFinite) ?? 0);
  const nights: Repeated[][] = [];
  for (const each of isNewestFirst ? repeated.toReversed() : repeated) {
    const night = nights.at(-1);
    if (night && Math.abs(each.wallTime - night[0].wallTime) < DAY) night.push(each);
    else nights.push([each]);
  }
  for (const night of nights) {
    const steps = night.map(({ wallTime }, index) => (index > 0 ? wallTime - night[index - 1].wallTime : 1));
    const least = steps.reduce((a, b) => Math.min(a, b));
    // Rows that were sorted by the clock have each time twice running.
    const firstPass =
      least < 0 ? night.slice(0, steps.indexOf(least)) : night.filter((_, index) => steps[index + 1] === 0);
    for (const { row, earlier } of firstPass) times[row] = earlier;
  }
}

/** `columns` is where the source's columns come from. Cells that hold no time are added to its faults. */
export function readTimes(path: string, columns: Columns, source: TimeSource, options: DatedTableOptions): Times {
  const { rowNumbers, faults } = columns;
  const { date, clock, zone, mayBeMissing } = source;
  const dates = date.values.map(parseDateCell);
  const clocks = clock?.values.map(parseClockCell);
  const order = chooseOrder(path, dates, source, columns, options);
  const times = new Float64Array(rowNumbers.length).fill(Number.NaN);
  const repeated: Repeated[] = [];
  const addFault = ({ name, values, codes }: TextColumn, problem: string, row: number): void => {
    if (!mayBeMissing || !isMissing(values[codes[row]])) faults.add(name, problem, rowNumbers[row], values[codes[row]]);
  };
  for (let row = 0; row < times.length; row++) {
    const cell = dates[date.codes[row]];
    const day = cell?.days[order] ?? Number.NaN;
    const ownClock = clock ? clocks?.[clock.codes[row]] : cell?.clock;
    if (Number.isNaN(day)) addFault(date, 'has no date', row);
    if (clock && !ownClock) addFault(clock, 'has no time of day', row);
    if (Number.isNaN(day) || (clock && !ownClock)) continue;
    const wallTime = day + (ownClock?.time ?? 0);
    if (zone === 'as written' || zone === undefined || ownClock?.offset !== undefined) {
      times[row] = wallTime - (zone === 'as written' ? 0 : (ownClock?.offset ?? 0));
      continue;
    }
    const instants = zone.instantsOf(wallTime);
    times[row] = instants.at(-1) ?? Number.NaN;
    if (instants.length === 0) addFault(clock ?? date, `has a time that the clocks of ${zone.name} skip`, row);
    if (instants.length > 1) repeated.push({ row, wallTime, earlier: instants[0] });
  }
  placeFirstPasses(repeated, times);
  return { times, hasClock: clock !== undefined || dates.some((cell) => cell?.clock) };
}

/** One time that the user gave to `flag`, with the year first or the month by name. */
export function parseTimeOption(text: string, flag: string, zone?: Zone): { time: number; hasClock: boolean } {
  const { days, clock } = parseDateCell(String(text).trim()) ?? {};
  const wallTime = days && days.ymd === days.dmy && days.ymd === days.mdy ? days.ymd + (clock?.time ?? 0) : Number.NaN;
  if (Number.isNaN(wallTime))
    throw new InputError(
      'bad-option',
      `${flag} is ${quoted(text)}. Give a time such as 2024-06-01 or "2024-06-01 16:30".`,
    );
  const time = zone && clock?.offset === undefined ? zone.instantsOf(wallTime).at(-1) : wallTime - (clock?.offset ?? 0);
  if (time === undefined)
    throw new InputError(
      'bad-option',
      `${flag} is ${text}, which the clocks of ${zone?.name} skip. Give another time.`,
    );
  return { time, hasClock: clock !== undefined };
}
