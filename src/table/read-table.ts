// The one reader of users' tables: a workbook, or delimited text in whatever form a spreadsheet or a program saved it.

import { InputError, type Notify, warning } from '../base/errors.js';
import { counted, listed } from '../base/wording.js';
import { WHOLE_FILE_LIMIT_BYTES } from '../formats/byte-source.js';
import { CONTENT, describeContent } from '../formats/signature.js';
import { delimitedRows } from './delimited.js';
import { firstRowOfTable, lacksRowNames, unitsRowOf } from './header.js';
import { isMissing, isNumeric } from './numbers.js';
import type { TableOptions } from './options.js';
import { filledWidth, firstRows, type Row, type Rows } from './rows.js';
import { openBytes, type ReadBytes, textPieces } from './text-pieces.js';
import { workbookRows } from './workbook.js';

export type { TableOptions };

/** Its rows have a cell for each column. They may be parsed anew each time that they are gone through. */
export interface OpenTable extends Rows {
  path: string;
  /** False when the first row is all numbers. Columns are then named column1, column2 and so on. */
  hasHeader: boolean;
  columns: string[];
}

export interface Table extends OpenTable {
  rows: Row[];
}

function checkFitsInMemory(path: string, read: ReadBytes): void {
  if (read(WHOLE_FILE_LIMIT_BYTES, 1).length === 0) return;
  throw new InputError(
    'too-large',
    `${path} is over 500 MB, the limit for a table that is held in memory. Split it or cut it down.`,
  );
}

function rowsIn(path: string, read: ReadBytes, options: TableOptions, delimiter?: string): Rows {
  const isWorkbook = describeContent(read(0, 64)) === CONTENT.zip;
  if (isWorkbook) checkFitsInMemory(path, read);
  const opened = isWorkbook
    ? workbookRows(path, read(0, WHOLE_FILE_LIMIT_BYTES), options)
    : delimitedRows(path, textPieces(path, read, options.encoding, options.onNotice), delimiter);
  const [first] = opened.rows;
  if (!first) throw new InputError('empty-file', `${path} is empty. Check the path.`);
  return opened;
}

/** Every row that has cells, for a file that is not laid out as a table. A format that fixes its delimiter passes that. */
export function openRows(path: string, options: TableOptions, delimiter?: string): Rows {
  return rowsIn(path, openBytes(path), options, delimiter);
}

/** Spreadsheets pad rows with empty cells. A last column with data but no name still counts. */
function widthOf(rows: Iterable<Row>, first: Row): number {
  let width = filledWidth(first.cells);
  for (const { number, cells } of rows) {
    if (width === first.cells.length) break;
    if (number > first.number) width = Math.max(width, filledWidth(cells.slice(0, first.cells.length)));
  }
  return width;
}

/** How many columns at the left are wholly empty. */
function marginOf(rows: Iterable<Row>, first: Row): number {
  let margin = first.cells.findIndex(Boolean);
  for (const { number, cells } of rows) {
    if (margin === 0) break;
    if (number > first.number) margin = Math.min(margin, cells.findIndex(Boolean));
  }
  return margin;
}

/** Makes a table of rows that are open. `knownNames` are columns that it may have, by which its header is found. */
export function tableOf(
  path: string,
  { delimiter, rows: all }: Rows,
  knownNames: readonly string[] = [],
  notify?: Notify,
): OpenTable {
  const preview = firstRows({ rows: all });
  const found = firstRowOfTable(preview, knownNames);
  const body = preview.filter(({ number }) => number > found.number);
  // Between commas, a decimal comma would give a cell too many as well.
  const first = delimiter !== ',' && lacksRowNames(found, body) ? { ...found, cells: ['', ...found.cells] } : found;
  const hasHeader = !first.cells.every((cell) => isMissing(cell) || isNumeric(cell));
  const units = hasHeader ? unitsRowOf(body) : undefined;
  if (units)
    notify?.(
      warning(
        'units-row',
        `${path}: passed over row ${units.number} (${listed(units.cells.filter(Boolean), 5)}), which seems to hold units.`,
      ),
    );
  const start = (units ?? first).number + Number(hasHeader);
  const [width, margin] = [widthOf(all, first), marginOf(all, first)];
  const fitted = ({ number, cells }: Row): Row => {
    if (filledWidth(cells) > width) {
      throw new InputError(
        'bad-table',
        `${path}, row ${number}: found ${counted(filledWidth(cells), 'cell')}, but row ${first.number} has ${width}. ` +
          'Give every column a name, and put quotation marks round cells that hold the delimiter.',
      );
    }
    return { number, cells: Array.from({ length: width - margin }, (_, column) => cells[margin + column] ?? '') };
  };
  function* rows(): Generator<Row> {
    for (const row of all)
      if (row.number >= start) yield row.cells.length === width && margin === 0 ? row : fitted(row);
  }
  const columns = fitted(first).cells.map((cell, index) => (hasHeader ? cell : `column${index + 1}`));
  return { path, delimiter, hasHeader, columns, rows: { [Symbol.iterator]: rows } };
}

/** For a table that may be long: `readColumns` then takes what is wanted of it. */
export function openTable(path: string, options: TableOptions = {}, knownNames?: readonly string[]): OpenTable {
  return tableOf(path, openRows(path, options), knownNames, options.onNotice);
}

/** Holds every cell. */
export function readTable(path: string, options: TableOptions = {}, knownNames?: readonly string[]): Table {
  const read = openBytes(path);
  checkFitsInMemory(path, read);
  const table = tableOf(path, rowsIn(path, read, options), knownNames, options.onNotice);
  return { ...table, rows: [...table.rows] };
}
