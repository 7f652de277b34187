// Dates and clock times as people type them and spreadsheets save them.
// A time is milliseconds from 1970, as in Date. A wall time is written as if it were in UTC.

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const EXCEL_EPOCH = Date.UTC(1899, 11, 30);

export const DATE_ORDERS = ['ymd', 'mdy', 'dmy'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export interface Clock {
  /** Since midnight. */
  time: number;
  /** Ahead of UTC, if the cell says. */
  offset?: number;
}

export interface DateCell {
  /** Its midnight under each order, or NaN. */
  days: Record<DateOrder, number>;
  clock?: Clock;
}

export const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
/** As numbers, Excel's days from 1927 to 2119. Smaller ones are more likely years or counts. */
const [FIRST_SERIAL, LAST_SERIAL] = [10_000, 80_000];

/** Those that mean one thing. CST, BST and IST do not. */
const ZONE_HOURS: Record<string, number> = {
  Z: 0,
  UTC: 0,
  GMT: 0,
  WET: 0,
  WEST: 1,
  CET: 1,
  CEST: 2,
  EET: 2,
  EEST: 3,
  EST: -5,
  EDT: -4,
  MST: -7,
  MDT: -6,
  PST: -8,
  PDT: -7,
};

const CLOCK =
  /^(\d\d?)(?::(\d\d?)(?::(\d\d?(?:[.,]\d+)?))?)?\s*(?:([ap])\.?\s?m\.?)?\s*([a-z]{1,4})??\s*(?:([+-])(\d\d?):?(\d\d)?)?$/i;
const DATE_THEN_CLOCK = /^(.*?\d)(?:T|,?\s+(?:at\s+)?)(\d\d?(?::\d|\s*[ap]\.?\s?m).*)$/i;
/** Loggers write millions of these, so they have a short way of their own. */
const ISO_STAMP = /^(\d{4})-(\d\d)-(\d\d)[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?(Z)?$/;
const PACKED = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T _]?(\d\d)(\d\d)?(\d\d)?(Z?))?$/;
const OTHER_SPELLINGS: [RegExp, string][] = [
  // An hour alone, dots in a time, and SAS's colon before one.
  [/^(\d{4}-\d\d-\d\d[T ]\d\d)$/, '$1:00'],
  [/^(\S{8,10} \d\d?)\.(\d\d)\.(\d\d)$/, '$1:$2:$3'],
  [/^(\S{8,10} \d\d?)\.(\d\d)$/, '$1:$2'],
  [/^(\d\d[A-Za-z]{3}\d{2,4}):/, '$1 '],
];
const NUMBERS = /^(\d{1,4})([-/. ])\s?(\d\d?)\2\s?(\d{1,4})\.?$/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i;

/** NaN unless the calendar has that day. */
export function dayOf(year: number, month: number, day: number): number {
  const time = Date.UTC(year, month - 1, day);
  const isReal = year >= 1000 && month >= 1 && month <= 12 && day >= 1 && time < Date.UTC(year, month);
  return isReal && [year, month, day].every(Number.isInteger) ? time : Number.NaN;
}

/** Two digits stand for 1969 to 2068, as in strptime. */
function dayOfTexts(year: string, month: string | number, day: string): number {
  if (day.length > 2) return Number.NaN;
  const century = year.length === 2 ? (Number(year) < 69 ? 2000 : 1900) : 0;
  return dayOf(century + Number(year), Number(month), Number(day));
}

function inAnyOrder(day: number): DateCell['days'] {
  return { ymd: day, mdy: day, dmy: day };
}

function dayWithMonthName(text: string): number {
  const words =
    text
      .replace(WEEKDAY, '')
      .replace(/(?<=\d)(st|nd|rd|th)\b/i, '')
      .toLowerCase()
      .match(/[a-z]+|\d+|[^-\s/.,]/g) ?? [];
  const [first, second] = words.filter((word) => /^\d/.test(word));
  const name = words.find((word) => /^[a-z]{3}/.test(word)) ?? '?';
  const month = 1 + MONTHS.findIndex((each) => each.startsWith(name));
  if (words.length !== 3 || second === undefined) return Number.NaN;
  return first.length === 4 ? dayOfTexts(first, month, second) : dayOfTexts(second, month, first);
}

function daysOf(text: string): DateCell['days'] {
  const [, a, separator, b, c] = NUMBERS.exec(text) ?? [];
  if (a === undefined) return inAnyOrder(dayWithMonthName(text));
  if (a.length > 2) return inAnyOrder(dayOfTexts(a, b, c));
  // A year of two digits leads only before dashes.
  return {
    ymd: separator === '-' ? dayOfTexts(a, b, c) : Number.NaN,
    mdy: dayOfTexts(c, a, b),
    dmy: dayOfTexts(c, b, a),
  };
}

function clockOfText(text: string): Clock | undefined {
  const [, hours, minutes, seconds = '0', half, zone, sign, zoneHours, zoneMinutes = '0'] = CLOCK.exec(text) ?? [];
  if (minutes === undefined && half === undefined) return undefined;
  const [minute, second] = [Number(minutes ?? 0), Number(seconds.replace(',', '.'))];
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const time = hour * HOUR + minute * MINUTE + Math.round(1000 * second);
  const zoneOffset = zone === undefined ? undefined : HOUR * ZONE_HOURS[zone.toUpperCase()];
  if (Number.isNaN(zoneOffset) || (sign && zoneOffset)) return undefined;
  if (minute > 59 || second >= 60 || time > DAY || (half && Number(hours) > 12)) return undefined;
  if (!sign) return { time, offset: zoneOffset };
  return { time, offset: Number(`${sign}1`) * (Number(zoneHours) * HOUR + Number(zoneMinutes) * MINUTE) };
}

/** Excel's days, to the nearest second. */
function serialTime(text: string): number {
  return /^\d+([.,]\d+(e-\d+)?)?$/i.test(text)
    ? 1000 * Math.round((Number(text.replace(',', '.')) * DAY) / 1000)
    : Number.NaN;
}

/** A date, with or without a clock time. Undefined if it is none in any order. */
export function parseDateCell(text: string): DateCell | undefined {
  const [, year, month, day, hour, minute, second = 0, utc] = ISO_STAMP.exec(text) ?? [];
  const midnight = year ? dayOf(Number(year), Number(month), Number(day)) : Number.NaN;
  if (Number.isNaN(midnight)) return parseAnyDateCell(text);
  const time = Number(hour) * HOUR + Number(minute) * MINUTE + 1000 * Number(second);
  return { days: inAnyOrder(midnight), clock: { time, offset: utc ? 0 : undefined } };
}

function parseAnyDateCell(text: string): DateCell | undefined {
  const serial = serialTime(text);
  if (serial >= FIRST_SERIAL * DAY && serial < LAST_SERIAL * DAY) {
    const time = serial % DAY;
    return { days: inAnyOrder(EXCEL_EPOCH + serial - time), clock: time > 0 ? { time } : undefined };
  }
  const unpacked = text.replace(PACKED, (_, year, month, day, hour, minute = '00', second = '00', zone) =>
    hour ? `${year}-${month}-${day} ${hour}:${minute}:${second}${zone}` : `${year}-${month}-${day}`,
  );
  const spelt = OTHER_SPELLINGS.reduce((cell, [pattern, usual]) => cell.replace(pattern, usual), unpacked);
  const [, date = spelt, clockText] = DATE_THEN_CLOCK.exec(spelt) ?? [];
  const [days, clock] = [daysOf(date), clockText === undefined ? undefined : clockOfText(clockText)];
  if (DATE_ORDERS.every((order) => Number.isNaN(days[order])) || (clockText !== undefined && !clock)) return undefined;
  return { days, clock };
}

/** A clock time, a share of a day, or a time behind a date, which is ignored. */
export function parseClockCell(text: string): Clock | undefined {
  const serial = serialTime(text);
  return serial < DAY ? { time: serial } : (clockOfText(text) ?? parseDateCell(text)?.clock);
}

/** 2024-06-01T16:30:00Z, with milliseconds only if it has any. Empty for NaN. */
export function formatTime(time: number): string {
  return Number.isNaN(time) ? '' : new Date(time).toISOString().replace('.000', '');
}

export function formatDate(time: number): string {
  return formatTime(time).slice(0, 10);
}

export function startOfDay(time: number): number {
  return Math.floor(time / DAY) * DAY;
}
