// DELTA's text layouts: a folder of hourly or yearly station files, and one yearly file for all stations.
import { readdirSync } from 'node:fs';
import { join, parse } from 'node:path';
import { InputError, withFile } from '../../../base/errors.js';
import { matchName } from '../../../base/names.js';
import { counted, listed, quoted } from '../../../base/wording.js';
import { describeColumns, readColumns } from '../../../table/columns.js';
import { type OpenTable, tableOf } from '../../../table/read-table.js';
import { filledWidth, firstRows, type Row, type Rows } from '../../../table/rows.js';
import { gatheringProblems } from '../network.js';
import type { InputOptions } from '../options.js';
import { indexOfPollutant } from '../pollutants.js';
import type { Series } from '../series.js';
import { openDeltaRows } from './delta-rows.js';
import { type DeltaSource, stationFinder, yearlySeries } from './delta-source.js';
import { gathered, sortByTime, TIME_PARTS, timesFromParts, wholeNumber } from './rows.js';
import type { DeltaStation } from './startup.js';

const STATION_FILE = /\.(csv|tsv|txt|xlsx)$/i;

function yearlyHeader(opened: Rows): Row | undefined {
  return firstRows(opened).find(({ cells }) => /^yearly\s*avg$/i.test(cells[0]));
}

/** Each line's name, if lines have names, and its value of the pollutant. Undefined if the file lacks that. */
function readYearly(
  path: string,
  opened: Rows,
  header: Row,
  hasNames: boolean,
  options: InputOptions,
): [string, Series][] | undefined {
  const [, yearCell = '', ...species] = header.cells.slice(0, filledWidth(header.cells));
  const year = wholeNumber(yearCell, 1000, 9999);
  if (Number.isNaN(year))
    throw new InputError(
      'bad-table',
      `${path}, row ${header.number}: ${quoted(yearCell)} is not a year. The line should read YearlyAvg;YEAR;SPECIES.`,
    );
  const columns = hasNames ? ['station', ...species] : species;
  const rows = [...opened.rows].filter(({ number }) => number > header.number);
  const misfit = rows.find(({ cells }, index) => filledWidth(cells) > columns.length || (!hasNames && index > 0));
  if (misfit) {
    const wanted = `${hasNames ? "on each line a station's name and" : 'one line of'} ${counted(species.length, 'value')}`;
    throw new InputError(
      'bad-table',
      `${path}, row ${misfit.number} is too much: below YearlyAvg, this file should have ${wanted}.`,
    );
  }
  if (indexOfPollutant(species, options.pollutant) < 0) return undefined;
  const numbers = [indexOfPollutant(species, options.pollutant) + Number(hasNames)];
  const padded = rows.map(({ number, cells }) => ({ number, cells: columns.map((_, column) => cells[column] ?? '') }));
  const table: OpenTable = { path, delimiter: opened.delimiter, hasHeader: true, columns, rows: padded };
  const {
    faults,
    numbers: [values],
  } = readColumns(table, { numbers, hasPoints: true }, options);
  const seen = new Set<string>();
  for (const {
    number,
    cells: [name],
  } of rows) {
    if (seen.has(name.toLowerCase())) faults.add(columns[0], 'repeats a station', number, name);
    seen.add(name.toLowerCase());
  }
  faults.refuse(path, 'Mend those rows.');
  return rows.map(({ cells }, index) => [cells[0], yearlySeries(year, values[index])]);
}

function readHourly(path: string, opened: Rows, options: InputOptions): Series | undefined {
  const table = tableOf(path, opened, TIME_PARTS, options.onNotice);
  const texts = TIME_PARTS.flatMap((part) => matchName(table.columns, part)[0] ?? []);
  if (texts.length < TIME_PARTS.length) {
    const problem = `${path} should start with year;month;day;hour;SPECIES, or with YearlyAvg;YEAR;SPECIES`;
    throw new InputError('bad-table', `${problem}. It has: ${describeColumns(table)}.`);
  }
  const numbers = [indexOfPollutant(table.columns, options.pollutant)];
  if (numbers[0] < 0) return undefined;
  const columns = readColumns(table, { numbers, texts, hasPoints: true }, options);
  const [year, month, day, hour] = columns.texts;
  const times = timesFromParts(columns, { year, month, day, hour });
  const rows = columns.rowNumbers.map((_, row) => row);
  sortByTime(rows, times, columns, hour.name);
  columns.faults.refuse(path, 'Mend those rows.');
  return { times: gathered(times, rows), values: gathered(columns.numbers[0], rows) };
}

export async function readStationFolder(
  folder: string,
  stations: readonly DeltaStation[],
  options: InputOptions,
): Promise<DeltaSource> {
  // Where a station has several, the CSV file comes last, and is taken.
  const names = withFile('read', folder, () => readdirSync(folder))
    .filter((name) => STATION_FILE.test(name))
    .sort((a, b) => Number(/\.csv$/i.test(a)) - Number(/\.csv$/i.test(b)));
  const paths = stations.map(stationFinder(names.map((name) => [parse(name).name, join(folder, name)])));
  const series: DeltaSource['series'] = stations.map(() => undefined);
  const kinds = new Map<boolean, string>();
  const read = async (path: string, index: number): Promise<void> => {
    const opened = openDeltaRows(path, options);
    const header = yearlyHeader(opened);
    kinds.set(header !== undefined, path);
    series[index] = header
      ? readYearly(path, opened, header, false, options)?.[0]?.[1]
      : readHourly(path, opened, options);
    // A signal is heard only between turns of the event loop.
    await new Promise(setImmediate);
    options.signal?.throwIfAborted();
  };
  await gatheringProblems(paths.flatMap((path, index) => (path === undefined ? [] : () => read(path, index))));
  if (kinds.size > 1)
    throw new InputError(
      'bad-table',
      `${folder} mixes hourly and yearly files, such as ${listed([...kinds.values()])}. Keep each kind in its own folder.`,
    );
  return { series, isYearly: kinds.has(true), paths: paths.flatMap((path) => path ?? []) };
}

export function readYearlyFile(path: string, stations: readonly DeltaStation[], options: InputOptions): DeltaSource {
  const opened = openDeltaRows(path, options);
  const header = yearlyHeader(opened);
  if (!header)
    throw new InputError(
      'bad-table',
      `${path} is not a CDF, and has no line YearlyAvg;YEAR;SPECIES. For hourly station files, give their folder.`,
    );
  const find = stationFinder(readYearly(path, opened, header, true, options) ?? []);
  return { series: stations.map(find), isYearly: true, paths: [path] };
}
