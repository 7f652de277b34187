// Filters on time: a period, and choices of year, month, weekday and hour.
import { InputError } from '../../base/errors.js';
import { quoted } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import { HOUR, MONTHS, startOfDay } from '../../table/time-cells.js';
import { parseUtcPeriod } from '../wall-time.js';
import type { CalendarOptions, Choices } from './options.js';

interface Field {
  least: number;
  most: number;
  names?: string[];
  example: string;
}

const FIELDS = {
  year: { least: 1000, most: 9999, example: '2024 or 2020-2023' },
  month: {
    least: 1,
    most: 12,
    names: MONTHS,
    example: '6,7,8 or apr-sep',
  },
  weekday: {
    least: 1,
    most: 7,
    names: 'monday tuesday wednesday thursday friday saturday sunday'.split(' '),
    example: 'sat,sun or 1-5, where Monday is 1',
  },
  hour: { least: 0, most: 23, example: '7-19, from 0 to 23' },
} satisfies Record<string, Field>;

function numberOf(text: string, { least, most, names = [] }: Field): number | undefined {
  const named = 1 + names.findIndex((name) => text.length >= 3 && name.startsWith(text.toLowerCase())) || undefined;
  const value = /^\d+$/.test(text) ? Number(text) : named;
  return value !== undefined && value >= least && value <= most ? value : undefined;
}

/** A range may go round, as "nov-feb" does. */
function parseChoices(flag: keyof typeof FIELDS, choices: Choices | undefined): Set<number> | undefined {
  if (!choices) return undefined;
  const field: Field = FIELDS[flag];
  const size = field.most - field.least + 1;
  const values = (choices.length > 0 ? choices : ['']).flatMap((choice) => {
    const ends = String(choice)
      .split('-')
      .map((end) => numberOf(end.trim(), field));
    const [first, last] = [ends[0], ends.at(-1)];
    if (first === undefined || last === undefined || ends.length > 2 || (flag === 'year' && last < first))
      throw new InputError(
        'bad-option',
        `--${flag} has ${quoted(String(choice))}. Give values such as ${field.example}.`,
      );
    return range(((last - first + size) % size) + 1).map((step) => field.least + ((first - field.least + step) % size));
  });
  return new Set(values);
}

export class Calendar {
  readonly from: number | undefined;
  /** The last instant that is included. */
  readonly to: number | undefined;
  readonly hours: Set<number> | undefined;
  /** Whether it leaves any time out. */
  readonly isFilter: boolean;
  private readonly years: Set<number> | undefined;
  private readonly months: Set<number> | undefined;
  private readonly weekdays: Set<number> | undefined;
  private lastDay = Number.NaN;
  private isLastDayKept = false;

  constructor({ from, to, year, month, weekday, hour }: CalendarOptions) {
    const [first, last] = parseUtcPeriod({ from, to });
    this.from = from === undefined ? undefined : first;
    this.to = to === undefined ? undefined : last;
    this.years = parseChoices('year', year);
    this.months = parseChoices('month', month);
    this.weekdays = parseChoices('weekday', weekday);
    this.hours = parseChoices('hour', hour);
    this.isFilter = [from, to, year, month, weekday, hour].some((given) => given !== undefined);
  }

  readonly keeps = (time: number): boolean => {
    if (time < (this.from ?? time) || time > (this.to ?? time)) return false;
    const day = startOfDay(time);
    return this.keepsDay(day) && (this.hours?.has(Math.floor((time - day) / HOUR)) ?? true);
  };

  /** Times come in runs of one day, so the last answer is kept. */
  keepsDay(day: number): boolean {
    if (day === this.lastDay) return this.isLastDayKept;
    const date = new Date(day);
    this.lastDay = day;
    this.isLastDayKept =
      (this.years?.has(date.getUTCFullYear()) ?? true) &&
      (this.months?.has(date.getUTCMonth() + 1) ?? true) &&
      (this.weekdays?.has(date.getUTCDay() || 7) ?? true);
    return this.isLastDayKept;
  }
}
