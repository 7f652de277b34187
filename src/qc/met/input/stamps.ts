// A column of time stamps: by the metadata's strptime pattern where that fits, and otherwise as any table's times.
import { warning } from '../../../base/errors.js';
import { quoted } from '../../../base/wording.js';
import type { Columns, TextColumn } from '../../../table/columns.js';
import { CellFaults } from '../../../table/faults.js';
import { DAY, type DateOrder, dayOf, formatTime, HOUR, MINUTE } from '../../../table/time-cells.js';
import { type DatedTableOptions, readTimes } from '../../../table/times.js';
import { Zone } from '../../../table/zone.js';

export interface StampOptions extends DatedTableOptions {
  /** The zone of times that name none. By default, UTC. */
  tz?: string;
}

const FIELDS = 'YymdHMS';
/** Tried before the general reader, which is slower. */
const ISO_PATTERNS = ['%Y-%m-%dT%H:%M:%SZ', '%Y-%m-%d %H:%M:%S'];

/** A parser that gives NaN for text that does not fit. */
export function stampParser(pattern: string): (text: string) => number {
  const parts: string[] = pattern.replace('%F', '%Y-%m-%d').replace('%T', '%H:%M:%S').match(/%.|./g) ?? [];
  const isField = (part = ''): boolean => part.length === 2 && FIELDS.includes(part[1]);
  const pieces = parts.map((part, i) => {
    if (!isField(part)) return part === ' ' ? '\\s+' : part.replace(/[^\w%]/g, '\\$&');
    if (part === '%Y') return '(\\d{4})';
    // Only separators can tell where a field of one digit ends.
    return part === '%y' || isField(parts[i - 1]) || isField(parts[i + 1]) ? '(\\d\\d)' : '(\\d\\d?)';
  });
  const expression = new RegExp(`^${pieces.join('')}$`);
  const fields = parts.filter(isField);
  const [year, shortYear, month, day, hour, minute, second] = [...FIELDS].map(
    (field) => fields.indexOf(`%${field}`) + 1,
  );
  return (text) => {
    const match = expression.exec(text);
    if (!match) return Number.NaN;
    const at = (group: number, otherwise = Number.NaN): number => (group > 0 ? Number(match[group]) : otherwise);
    const fullYear = at(year, at(shortYear) + (at(shortYear) < 69 ? 2000 : 1900));
    const clock = at(hour, 0) * HOUR + at(minute, 0) * MINUTE + at(second, 0) * 1000;
    if (at(minute) > 59 || at(second) > 59 || clock > DAY) return Number.NaN;
    return dayOf(fullYear, at(month), at(day)) + clock;
  };
}

function orderOf(pattern: string): DateOrder | undefined {
  const order = (pattern.match(/(?<=%)[Yymd]/g) ?? []).join('').toLowerCase();
  return order === 'dmy' || order === 'mdy' || order === 'ymd' ? order : undefined;
}

const countFaults = (times: Float64Array): number => times.filter(Number.isNaN).length;

/** `date` is one of `columns`, to whose faults the cells without a time are added. */
export function readStamps(
  path: string,
  columns: Columns,
  date: TextColumn,
  pattern: string,
  options: StampOptions,
): Float64Array {
  const zone = options.tz === undefined ? undefined : new Zone(options.tz);
  const usualOrder = orderOf(pattern);
  const byPattern = (each: string): Float64Array => {
    const parse = stampParser(each);
    const wallTimes = new Float64Array(date.values.length).map((_, i) => parse(date.values[i]));
    return new Float64Array(date.codes.length).map((_, row) => wallTimes[date.codes[row]]);
  };
  const inZone = (each: string): Float64Array => {
    const parse = stampParser(each);
    const values = date.values.map((text) => formatTime(parse(text)).slice(0, each.endsWith('Z') ? undefined : -1));
    return readTimes(path, columns, { date: { ...date, values }, zone }, options).times;
  };
  const isOverruled = options.dateOrder !== undefined && options.dateOrder !== usualOrder && !pattern.startsWith('%Y');
  const own = isOverruled ? '' : pattern;
  for (const each of [own, ...ISO_PATTERNS]) {
    if (Number.isNaN(stampParser(each)(date.values[0] ?? ''))) continue;
    const times = byPattern(each);
    if (countFaults(times) === 0) return zone ? inZone(each) : times;
  }

  // A spreadsheet may have spelt the times anew. The reading that leaves fewer cells unread is taken.
  const declared = byPattern(own);
  const trial = readTimes(
    path,
    { ...columns, faults: new CellFaults() },
    { date, zone: 'as written', usualOrder },
    options,
  ).times;
  if (countFaults(declared) < date.codes.length && countFaults(declared) <= countFaults(trial)) {
    for (const [row, time] of declared.entries()) {
      if (Number.isNaN(time))
        columns.faults.add(
          date.name,
          `has no time like ${pattern}`,
          columns.rowNumbers[row],
          date.values[date.codes[row]],
        );
    }
    return declared;
  }
  const other = declared.findIndex((time, row) => !Number.isNaN(time) && time !== trial[row]);
  if (other >= 0) {
    const misfit = declared.findIndex(Number.isNaN);
    const message =
      `${path}, row ${columns.rowNumbers[misfit]}: ${quoted(date.values[date.codes[misfit]])} does not fit ${pattern}, so all dates were read ` +
      `in another order, and ${quoted(date.values[date.codes[other]])} as ${formatTime(trial[other])}. If that is wrong, mend that row.`;
    options.onNotice?.(warning('time-format', message));
  }
  return readTimes(path, columns, { date, zone, usualOrder }, { ...options, onNotice: undefined }).times;
}
