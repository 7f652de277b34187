// The tables that the sensor jobs write, as rows of cells with a header. `stamps` has each row's time as text.
import { DAY, formatDate, formatTime } from '../../table/time-cells.js';
import { type Cell, csvLine } from '../../table/write-csv.js';
import type { SensorSeries } from './data.js';
import { type Correction, driftApplied } from './drift.js';
import { FLAG_WORDS, type Flags, TESTS } from './flags.js';
import { LEVELS, LIMIT_NAMES, type LimitsTable, type RuleSet } from './limits.js';
import { LEGACY_MULTIPLIER, LIMITS_COLUMNS } from './limits-file.js';
import { parameterNamed } from './parameters.js';
import type { Reviewed } from './replay.js';
import { CORRECTION_COLUMNS, REMOVAL_COLUMNS } from './side-files.js';

export type Rows = Iterable<Cell[]>;

export interface FlaggedSeries extends SensorSeries {
  flags: Flags;
}

export type ReviewedSeries = FlaggedSeries & Reviewed;

const FLAG_COLUMNS = [...REMOVAL_COLUMNS, ...TESTS.map((test) => `${test}_flag`)];

/** As `formatTime` gives them. A long series has few dates and times of day, and each is formatted once. */
export function stampsOf(times: Float64Array): string[] {
  const clocks = new Map<number, string>();
  let [day, date] = [Number.NaN, ''];
  return Array.from(times, (time) => {
    if (Math.floor(time / DAY) !== day) [day, date] = [Math.floor(time / DAY), formatDate(time)];
    const sinceMidnight = time - day * DAY;
    if (!clocks.has(sinceMidnight)) clocks.set(sinceMidnight, formatTime(time).slice(date.length));
    return date + clocks.get(sinceMidnight);
  });
}

export function* csvLines(rows: Rows): Generator<string> {
  for (const row of rows) yield csvLine(row);
}

/** After a review it has the reviewer's verdict too, and no removed value. */
export function* flagLines(
  stamps: readonly string[],
  series: readonly (FlaggedSeries | ReviewedSeries)[],
): Generator<string> {
  yield csvLine(series.some((each) => 'isRemoved' in each) ? [...FLAG_COLUMNS, 'review_flag'] : FLAG_COLUMNS);
  // There are millions of lines and no cell is the user's text, so they are joined by hand, with each ending made once.
  const endings: string[] = [];
  for (const each of series) {
    const { name, values, flags } = each;
    const { gross, spike, roc, flat } = flags;
    const review = 'isRemoved' in each ? each : undefined;
    for (let row = 0; row < values.length; row++) {
      const key = 27 * gross[row] + 9 * spike[row] + 3 * roc[row] + flat[row];
      endings[key] ??= TESTS.map((test) => FLAG_WORDS[flags[test][row]]).join();
      const value = review?.isRemoved[row] || Number.isNaN(values[row]) ? '' : values[row];
      const verdict = review ? `,${review.isRemoved[row] ? 'removed' : FLAG_WORDS[review.handFlags[row]]}` : '';
      yield `${name},${stamps[row]},${value},${endings[key]}${verdict}\n`;
    }
  }
}

export function* dataRows(stamps: readonly Cell[], series: readonly SensorSeries[]): Rows {
  yield ['DateTime', ...series.map(({ name }) => name)];
  for (let row = 0; row < stamps.length; row++) yield [stamps[row], ...series.map(({ values }) => values[row])];
}

export function* removalRows(stamps: readonly Cell[], series: readonly ReviewedSeries[]): Rows {
  yield FLAG_COLUMNS;
  for (const { name, values, flags, isRemoved } of series) {
    for (let row = 0; row < values.length; row++)
      if (isRemoved[row]) yield [name, stamps[row], values[row], ...TESTS.map((test) => FLAG_WORDS[flags[test][row]])];
  }
}

/** A parameter is spelt as in the data, or else as the rules spell it. */
export function* limitsRows(table: LimitsTable, series: readonly SensorSeries[], rules: RuleSet): Rows {
  const isLegacy = rules === 'legacy';
  yield LIMITS_COLUMNS.map((name) => (isLegacy && name === 'RoCStDv' ? LEGACY_MULTIPLIER : name));
  for (const [key, limits] of Object.entries(table)) {
    const inData = series.find(({ parameter }) => parameter.name === key);
    const name = inData?.name ?? (isLegacy ? parameterNamed(key)?.legacyName : undefined) ?? key;
    for (const level of LEVELS.filter((each) => limits[each]))
      yield [name, level, ...LIMIT_NAMES.map((limit) => limits[level]?.[limit] ?? Number.NaN)];
  }
}

export function* correctionRows(corrections: readonly Correction[], stampOf: (time: number) => Cell): Rows {
  yield CORRECTION_COLUMNS;
  for (const each of corrections)
    yield [each.parameter, stampOf(each.start), stampOf(each.end), each.reference, each.last, driftApplied(each)];
}

export interface CorrectedSeries extends SensorSeries {
  original: Float64Array;
  corrections: Correction[];
}

/** If there are several parameters, each row starts with its own. */
export function* driftRows(stamps: readonly string[], series: readonly CorrectedSeries[]): Rows {
  const lead = (name: string): string[] => (series.length > 1 ? [name] : []);
  yield [...lead('Parameter'), 'DateTime', 'original', 'corrected'];
  for (const { name, original, values } of series)
    for (let row = 0; row < values.length; row++) yield [...lead(name), stamps[row], original[row], values[row]];
}
