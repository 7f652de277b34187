// The arrays of old Campbell loggers: interleaved lines that start with an id, and are labelled in the .dld program.
import { basename } from 'node:path';
import { InputError, warning } from '../../../base/errors.js';
import { counted, listed } from '../../../base/wording.js';
import { readWholeFile } from '../../../formats/byte-source.js';
import { decodeText } from '../../../formats/text.js';
import { range } from '../../../math/integers.js';
import { CellFaults } from '../../../table/faults.js';
import { type OpenTable, openRows, type TableOptions } from '../../../table/read-table.js';
import { commonest, filledWidth, type Row } from '../../../table/rows.js';
import { DAY, dayOf, formatTime, HOUR, MINUTE } from '../../../table/time-cells.js';
import { TIMESTAMP } from '../dataset.js';
import { uniqueNames } from './unique-names.js';

export interface ArrayOptions extends TableOptions {
  /** The logger's program, which labels the arrays. */
  dld?: string;
  /** The id of the one array that is wanted. */
  array?: number;
  /** Of the first line. By default it comes from YYYY_MM_DD in the file's name. */
  year?: number;
}

/** A day of the year that drops by more than this starts a new year. */
const NEW_YEAR_DROP = 200;
const WHOLE_NUMBER = /^\d+(\.0)?$/;

/** The labels of each output table, by its id. */
function readLabels(path: string): Map<number, string[]> {
  const section =
    decodeText(readWholeFile(path))
      .replace(/\r\n?/g, '\n')
      .split(/^\s*;%.*$/m)[1] ?? '';
  const tables = new Map<number, string[]>();
  let labels: string[] = [];
  for (const line of section.split('\n')) {
    const [, id, kind] = /^\s*;\s*(\d+)\s+(Output_Table|Input_Storage)\b/i.exec(line) ?? [];
    const [, label] = /^\s*;\s*\d+\s+(\S.*?)\s+[LH]\s*$/.exec(line) ?? [];
    if (kind) labels = [];
    else if (label) labels.push(label);
    if (kind?.toLowerCase() === 'output_table') tables.set(Number(id), labels);
  }
  if (tables.size > 0) return tables;
  throw new InputError(
    'bad-labels',
    `${path} labels no Output_Table between two ";%" lines. Give the logger's .dld program as --dld.`,
  );
}

/** A file that is named early in a year may start late in the one before. */
function firstYear(path: string, firstDay: number, { year }: ArrayOptions): number {
  if (year !== undefined && year >= 1000 && year <= 9999) return year;
  if (year !== undefined) throw new InputError('bad-option', `--year is ${year}. Give its four digits.`);
  const [, named, month] = /(\d{4})_(\d\d)_\d\d/.exec(basename(path)) ?? [];
  if (named) return Number(named) - Number(firstDay > 300 && Number(month) <= 3);
  throw new InputError(
    'no-year',
    `${path} does not hold the year, and its name has no date like 2026_01_05. Pass --year with the year of its first line.`,
  );
}

interface LabelledArray {
  id: number;
  labels: string[];
  rows: Row[];
  /** The columns of the day of the year, and of hhmm. */
  clock: number[];
}

function timedRows(path: string, { labels, rows, clock }: LabelledArray, startYear: number, startDay: number): Row[] {
  const faults = new CellFaults();
  let [year, lastDay] = [startYear, startDay];
  const timed = rows.map(({ number, cells }) => {
    const [day, hhmm] = clock.map((column) =>
      WHOLE_NUMBER.test(cells[column] ?? '') ? Number(cells[column]) : Number.NaN,
    );
    const isDay = day >= 1 && day <= 366;
    if (!isDay) faults.add('day', 'has no day of the year', number, cells[clock[0]] ?? '');
    if (!(hhmm <= 2400 && hhmm % 100 < 60)) faults.add('hhmm', 'has no time of day', number, cells[clock[1]] ?? '');
    if (isDay && lastDay - day > NEW_YEAR_DROP) year++;
    if (isDay) lastDay = day;
    const time = dayOf(year, 1, 1) + (day - 1) * DAY + Math.floor(hhmm / 100) * HOUR + (hhmm % 100) * MINUTE;
    const stamp = faults.list.length > 0 ? '' : formatTime(time).slice(0, -1).replace('T', ' ');
    return { number, cells: [stamp, ...labels.map((_, column) => cells[column] ?? '')] };
  });
  faults.refuse(path, 'Mend or remove those lines, or check that the .dld is the one that the logger ran.');
  return timed;
}

function labelArrays(path: string, lines: Iterable<Row>, dld: string, { onNotice }: ArrayOptions): LabelledArray[] {
  const definitions = readLabels(dld);
  const rowsById = new Map<string, Row[]>();
  for (const row of lines) {
    if (!rowsById.has(row.cells[0])) rowsById.set(row.cells[0], []);
    rowsById.get(row.cells[0])?.push(row);
  }
  const skipped: Row[][] = [];
  const arrays = [...rowsById].flatMap(([id, rows]) => {
    const width = commonest(rows.map(({ cells }) => filledWidth(cells))).value;
    const labels =
      definitions.get(Number(id)) ?? [...definitions.values()].find(({ length }) => length === width) ?? [];
    const clock = range(labels.length).filter((i) => labels[i].endsWith('_RTM') && !/^year/i.test(labels[i]));
    if (WHOLE_NUMBER.test(id) && clock.length >= 2) return { id: Number(id), labels, rows, clock };
    skipped.push(rows);
    return [];
  });
  if (skipped.length > 0) {
    const places = skipped.map(
      (rows) => `${rows[0].cells[0]} (${counted(rows.length, 'line')} from row ${rows[0].number})`,
    );
    onNotice?.(
      warning(
        'array-skipped',
        `${path}: ${dld} has no labels with a day and a time for array ${listed(places, 5)}. Skipped.`,
      ),
    );
  }
  return arrays;
}

/** A table for each array, or for the one asked for. */
export function openArrays(path: string, options: ArrayOptions): { id: number; table: OpenTable }[] {
  const { dld, array } = options;
  if (dld === undefined)
    throw new InputError('bad-option', `The arrays of ${path} have no header. Give the logger's program as --dld.`);
  const { delimiter, rows: lines } = openRows(path, options);
  const arrays = labelArrays(path, lines, dld, options);
  const wanted = arrays.filter(({ id }) => array === undefined || id === array);
  if (wanted.length === 0) {
    const remedy =
      arrays.length > 0 ? `Give --array one of ${listed(arrays.map(({ id }) => id))}.` : 'Check both files.';
    throw new InputError(
      'no-such-array',
      `${path} has no array ${array === undefined ? '' : `${array} `}that ${dld} labels. ${remedy}`,
    );
  }
  const firstDay = Number(arrays[0].rows[0].cells[arrays[0].clock[0]]);
  const year = firstYear(path, firstDay, options);
  return wanted.map((each) => {
    const { id, labels } = each;
    const measured = range(labels.length).filter((i) => i > 0 && !/^\d+$|_RTM$/.test(labels[i]));
    const rows = timedRows(path, each, year, firstDay).map(({ number, cells: [stamp, ...cells] }) => ({
      number,
      cells: [stamp, ...measured.map((i) => cells[i])],
    }));
    const columns = uniqueNames([TIMESTAMP, ...measured.map((i) => labels[i])]);
    return { id, table: { path, delimiter, hasHeader: true, columns, rows } };
  });
}
