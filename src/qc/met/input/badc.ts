// BADC-CSV, the format of the CEDA archive: lines of metadata, a line that numbers the columns, and the data.
import { InputError, type Notice, warning } from '../../../base/errors.js';
import { counted, listed } from '../../../base/wording.js';
import { range } from '../../../math/integers.js';
import { isMissing, parseNumber } from '../../../table/numbers.js';
import { type OpenTable, openRows } from '../../../table/read-table.js';
import type { Row } from '../../../table/rows.js';
import { formatTime, parseDateCell } from '../../../table/time-cells.js';
import type { DatedTableOptions } from '../../../table/times.js';
import { TIMESTAMP } from '../dataset.js';
import { uniqueNames } from './unique-names.js';

const MISSING_VALUE = -9999;
const [FIRST_PACKED_TIME, LAST_PACKED_TIME] = [198001010000, 209912312359];

const numberIn = (cell: string): number | undefined => parseNumber(cell, '.') ?? parseNumber(cell, ',');
const isText = (cell: string): boolean => !isMissing(cell) && numberIn(cell) === undefined;

function numbersColumns({ cells }: Row): boolean {
  const filled = cells.filter(Boolean);
  return filled.length >= 2 && filled.every((cell, index) => numberIn(cell) === index + 1);
}

function columnNames(header: readonly Row[], count: number): string[] {
  const named = (key: string, column: number): string | undefined =>
    header.find(({ cells }) => cells[0].toLowerCase() === key && numberIn(cells[1] ?? '') === column)?.cells[2];
  const names = range(count).map((i) => named('short_name', i + 1) || named('long_name', i + 1) || `V${i + 1}`);
  return uniqueNames([TIMESTAMP, ...names.slice(1)]);
}

function holdsPackedTimes(rows: readonly Row[], column: number): boolean {
  const isPacked = (value = 0): boolean => value >= FIRST_PACKED_TIME && value <= LAST_PACKED_TIME;
  const filled = rows.map(({ cells }) => cells[column]).filter(Boolean);
  return filled.length > 0 && filled.every((cell) => isPacked(numberIn(cell)));
}

export function openBadc(path: string, options: DatedTableOptions & { keepFlags?: boolean }): OpenTable {
  // The format is Latin-1, so reading it that way is no guess.
  const onNotice = (notice: Notice): void =>
    notice.code === 'encoding-guessed' ? undefined : options.onNotice?.(notice);
  const { delimiter, rows: lines } = openRows(path, { ...options, onNotice });
  const all = [...lines];
  const end = all.findIndex(numbersColumns);
  if (end < 0) {
    throw new InputError(
      'bad-table',
      `${path} is not BADC-CSV: no line numbers its columns as 1,2,3 and so on. Check the file, or leave out --format.`,
    );
  }
  const names = columnNames(all.slice(0, end), all[end].cells.filter(Boolean).length);
  const rows: Row[] = [];
  const untimed: number[] = [];
  const withText: number[] = [];
  for (const { number, cells } of all.slice(end + 1)) {
    const date = parseDateCell(cells[0]);
    const time =
      (date?.days[options.dateOrder ?? 'dmy'] ?? Number.NaN) + (date?.clock?.time ?? 0) - (date?.clock?.offset ?? 0);
    const values = names.map((_, i) => ((numberIn(cells[i] ?? '') ?? MISSING_VALUE) === MISSING_VALUE ? '' : cells[i]));
    if (!Number.isNaN(time) && cells.slice(1, names.length).some(isText)) withText.push(number);
    if (!Number.isNaN(time))
      rows.push({ number, cells: values.with(0, formatTime(time).slice(0, -1).replace('T', ' ')) });
    else if (!/^end[ _]data$/i.test(cells[0])) untimed.push(number);
  }
  if (untimed.length > 0) {
    const message = `${path}: left out ${counted(untimed.length, 'row')} without a time (${listed(untimed, 5)}). If the month comes first, pass --date-order mdy.`;
    options.onNotice?.(warning('rows-without-time', message));
  }
  if (withText.length > 0) {
    const message = `${path}: text in place of a number was taken as missing in ${counted(withText.length, 'row')} (${listed(withText, 5)}).`;
    options.onNotice?.(warning('text-as-missing', message));
  }
  const isFlag = (name: string): boolean => !options.keepFlags && /^(Flag|FLAG)\b/.test(name);
  const kept = range(names.length).filter((i) => i === 0 || !(isFlag(names[i]) || holdsPackedTimes(rows, i)));
  return {
    path,
    delimiter,
    hasHeader: true,
    columns: kept.map((i) => names[i]),
    rows: rows.map(({ number, cells }) => ({ number, cells: kept.map((i) => cells[i]) })),
  };
}
