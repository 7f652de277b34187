// The times of a table's rows: from dates, from years, or from mqor's columns for each part.

import { warning } from '../../../base/errors.js';
import { refuseFlags } from '../../../base/flags.js';
import type { Columns, TextColumn } from '../../../table/columns.js';
import { isMissing } from '../../../table/numbers.js';
import { DAY, parseClockCell, parseDateCell } from '../../../table/time-cells.js';
import { readTimes } from '../../../table/times.js';
import { Zone } from '../../../table/zone.js';
import type { InputOptions } from '../options.js';
import { yearOf } from '../series.js';
import { hourReader, timesFromParts, wholeNumber } from './rows.js';
import type { Part } from './table-layout.js';

export type TextColumns = Partial<Record<Part, TextColumn>>;

export interface TableTimes {
  times: Float64Array;
  isYearly: boolean;
}

/** Instants as the wall times of a zone that never moves its clocks. In place. */
function toStandardTime(times: Float64Array, zone: Zone): void {
  const first = times.find(Number.isFinite);
  if (first === undefined) return;
  // Local midnights are days, also in summer.
  if (times.every((time) => Number.isNaN(time) || zone.wallTimeOf(time) % DAY === 0)) {
    times.set(times.map((time) => (Number.isNaN(time) ? time : zone.wallTimeOf(time))));
    return;
  }
  const offsets = [0, 6].map((month) => Date.UTC(yearOf(first), month)).map((time) => zone.wallTimeOf(time) - time);
  const offset = Math.min(...offsets);
  for (let row = 0; row < times.length; row++) times[row] += offset;
}

function timesFromDates(columns: Columns, date: TextColumn, texts: TextColumns, options: InputOptions): Float64Array {
  const clocks = date.values.map((cell) => parseDateCell(cell)?.clock);
  const hasOwnClock = clocks.some((clock) => clock !== undefined && clock.time % DAY !== 0);
  // A column of that name may hold something else, such as "daily".
  const holdsClocks =
    options.remap?.time !== undefined ||
    texts.time?.values.some((cell) => /^\d\d?$/.test(cell) || parseClockCell(cell));
  const separate = hasOwnClock ? undefined : ((holdsClocks ? texts.time : undefined) ?? texts.hour);
  const holdsHours = separate?.values.every(
    (cell) => isMissing(cell) || /^\d+([.,]0+)?$/.test(cell) || !parseClockCell(cell),
  );
  if (separate && holdsHours) {
    refuseFlags(options, ['tz'], `is for times such as 16:00. The hours in ${separate.name} are taken as written.`);
    const clockAt = hourReader(columns, separate);
    return readTimes(options.data, columns, { date, zone: 'as written' }, options).times.map(
      (day, row) => day + clockAt(row),
    );
  }
  const zone = options.tz === undefined ? undefined : new Zone(options.tz);
  // Dates alone are days, whatever the clocks do.
  const isShifted = zone !== undefined && (hasOwnClock || separate !== undefined);
  const { times } = readTimes(
    options.data,
    columns,
    { date, clock: separate, zone: isShifted ? zone : 'as written' },
    options,
  );
  if (isShifted) toStandardTime(times, zone);
  if (!zone && new Set(clocks.flatMap((clock) => clock?.offset ?? [])).size > 1)
    options.onNotice?.(
      warning(
        'offsets-ignored',
        `${options.data} has times with different offsets from UTC, and they are taken as written. To apply the offsets, pass --tz.`,
      ),
    );
  return times;
}

/** Cells that hold no time are added to the faults. */
export function readTableTimes(columns: Columns, texts: TextColumns, options: InputOptions): TableTimes {
  const { date } = texts;
  const yearCount = date?.values.filter((cell) => wholeNumber(cell, 1000, 9999) > 0).length ?? 0;
  if (date && 2 * yearCount < date.values.length) {
    const times = timesFromDates(columns, date, texts, options);
    // Yearly means are often dated 1 January.
    return { times, isYearly: times.every((time) => time === Date.UTC(yearOf(time), 0)) };
  }
  refuseFlags(
    options,
    ['tz'],
    'is for a column of dates and times. Years, months, days and hours are taken as written.',
  );
  if (!date && texts.month && !texts.day && texts.month.values.length > 1)
    options.onNotice?.(
      warning(
        'monthly-rows',
        `${options.data} has months but no days. Its rows are taken as daily values; for their mean, pass --term long.`,
      ),
    );
  const parts = date ? { year: date } : { ...texts, hour: texts.day && (texts.hour ?? texts.time) };
  return { times: timesFromParts(columns, parts), isYearly: date !== undefined || !texts.month };
}
