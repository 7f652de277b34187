// Opens a logger's file, in any of the four formats, as tables with one header row.

import { InputError } from '../../../base/errors.js';
import { quoted } from '../../../base/wording.js';
import { type OpenTable, openRows, tableOf } from '../../../table/read-table.js';
import type { Row, Rows } from '../../../table/rows.js';
import { firstRows } from '../../../table/rows.js';
import { parseDateCell } from '../../../table/time-cells.js';
import { TIMESTAMP } from '../dataset.js';
import { openBadc } from './badc.js';
import { type ArrayOptions, openArrays } from './campbell-arrays.js';
import type { StampOptions } from './stamps.js';

export interface LoggerOptions extends ArrayOptions, StampOptions {
  /** TOA5 and plain tables are told apart without it, and `dld` implies "campbell". */
  format?: 'campbell' | 'badc';
  /** For BADC-CSV: keeps the columns of flags. */
  keepFlags?: boolean;
}

export interface LoggerTable {
  format: 'table' | 'toa5' | 'campbell' | 'badc';
  /** Of an old Campbell array. */
  id?: number;
  table: OpenTable;
}

/** Rows of titles that may have been put above a logger's own first line. */
const TITLE_ROWS = 5;

/** `header` starts with the names. The lines of units and statistics follow, unless they are empty. */
function toa5Table(path: string, { delimiter, rows: all }: Rows, [names, ...next]: readonly Row[]): OpenTable {
  if (!names)
    throw new InputError('bad-table', `${path} ends after the first line of its TOA5 header. Collect it again.`);
  const lastOfHeader = next.slice(0, 2).findLast(({ cells }) => !parseDateCell(cells[0])) ?? names;
  function* rows(): Generator<Row> {
    yield names;
    for (const row of all) {
      if (row.number <= lastOfHeader.number) continue;
      // Loggers write INF for a reading that overflows.
      const hasInfinity = row.cells.includes('INF') || row.cells.includes('-INF');
      yield hasInfinity ? { ...row, cells: row.cells.map((cell) => cell.replace(/^-?INF$/, '')) } : row;
    }
  }
  return tableOf(path, { delimiter, rows: { [Symbol.iterator]: rows } }, names.cells.slice(0, 2));
}

function checkFormat({ format, dld, array, year, keepFlags }: LoggerOptions): void {
  if (format !== undefined && format !== 'campbell' && format !== 'badc')
    throw new InputError(
      'bad-option',
      `--format is ${quoted(format)}. Give campbell or badc; tables and TOA5 need none.`,
    );
  if (format === 'badc' && dld !== undefined)
    throw new InputError('bad-option', '--dld is for old Campbell arrays, not BADC-CSV. Leave one out.');
  if (dld === undefined && (array ?? year) !== undefined)
    throw new InputError(
      'bad-option',
      "--array and --year are for old Campbell arrays. Give the logger's program as --dld.",
    );
  if (keepFlags && format !== 'badc') throw new InputError('bad-option', '--keep-flags needs --format badc.');
}

/** `knownNames` are columns that a plain table may have, by which its header is found. */
export function openLogger(path: string, options: LoggerOptions, knownNames: readonly string[]): LoggerTable[] {
  checkFormat(options);
  if (options.format === 'badc') return [{ format: 'badc', table: openBadc(path, options) }];
  if (options.format === 'campbell' || options.dld !== undefined)
    return openArrays(path, options).map((array) => ({ format: 'campbell', ...array }));
  const opened = openRows(path, options);
  const head = firstRows(opened, TITLE_ROWS + 4);
  const start = head.findIndex(({ cells }) => cells[0].toUpperCase() === 'TOA5');
  if (start >= 0) return [{ format: 'toa5', table: toa5Table(path, opened, head.slice(start + 1)) }];
  if (head.some(({ cells }) => cells[0].toLowerCase() === 'conventions' && cells.includes('BADC-CSV')))
    throw new InputError('bad-table', `${path} is BADC-CSV. Pass --format badc.`);
  const table = tableOf(path, opened, [TIMESTAMP, ...knownNames]);
  if (table.hasHeader) return [{ format: 'table', table }];
  throw new InputError(
    'bad-table',
    `${path} has no header. Name its columns in the first row or, if it holds old Campbell arrays, give the logger's program as --dld.`,
  );
}
