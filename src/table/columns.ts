// Finding a table's columns by name, and reading them as numbers.
import { InputError } from '../base/errors.js';
import { matchName } from '../base/names.js';
import { listed, quoted } from '../base/wording.js';
import { decimalMark, NumberReader } from './decimal-marks.js';
import { CellFaults } from './faults.js';
import { isMissing, isNumeric } from './numbers.js';
import type { OpenTable, TableOptions } from './read-table.js';

export function describeColumns({ columns }: OpenTable): string {
  return listed(columns.filter(Boolean), 40);
}

/** `flag` is the option that gave the name. */
export function findColumn(table: OpenTable, name: string, flag: string): number {
  const matches = matchName(table.columns, name);
  if (matches.length === 1) return matches[0];
  if (matches.length > 1) {
    throw new InputError(
      'bad-table',
      `${table.path} has ${matches.length} columns named ${quoted(name)}. Give each its own name.`,
    );
  }
  throw new InputError(
    'no-such-field',
    `${table.path} has no column ${quoted(name)} (${flag}). It has: ${describeColumns(table)}.`,
  );
}

/** A column's distinct cells, and for each row the index of its own. A long table's names and dates repeat. */
export interface TextColumn {
  name: string;
  values: string[];
  codes: Int32Array;
}

export interface Columns {
  rowNumbers: Int32Array;
  /** With NaN for a missing value, and for a cell that is among the faults. */
  numbers: Float64Array[];
  texts: TextColumn[];
  faults: CellFaults;
}

function resized<Values extends Int32Array | Float64Array>(values: Values, length: number): Values {
  const copy = new (values.constructor as new (length: number) => Values)(length);
  copy.set(values.subarray(0, length));
  return copy;
}

/** Numbers a column's distinct cells in the order in which they come. */
class Dictionary {
  readonly values: string[] = [];
  private readonly codes = new Map<string, number>();
  private last = -1;

  codeOf(cell: string): number {
    // Sorted tables repeat a cell, or go through the same cells again. Comparing is quicker than hashing.
    if (this.last >= 0 && this.values[this.last] === cell) return this.last;
    if (this.last + 1 < this.values.length && this.values[this.last + 1] === cell) return ++this.last;
    this.last = this.codes.get(cell) ?? this.add(cell);
    return this.last;
  }

  private add(cell: string): number {
    // A cell is a slice of its piece of the file, which a copy does not keep alive.
    const copy = ` ${cell}`.slice(1);
    this.codes.set(copy, this.values.length);
    return this.values.push(copy) - 1;
  }
}

/** `value` is what the column's own mark made of the cell. */
function problemOf(cell: string, value: number): string {
  const hasOtherMark = Number.isNaN(value) && isNumeric(cell);
  return hasOtherMark ? 'has another decimal mark than its other cells (see --decimal), so no number' : 'has no number';
}

export interface ColumnChoice {
  numbers?: readonly number[];
  texts?: readonly number[];
  /** Other rows are passed over, and take no memory. */
  keeps?: (cells: readonly string[]) => boolean;
  /** The file's format has decimal points, so 12.345 needs no --decimal. A spreadsheet may still have saved commas. */
  hasPoints?: boolean;
}

/** Takes some columns as numbers and some as text, in one pass. The caller adds its own faults, and refuses them. */
export function readColumns(
  table: OpenTable,
  { numbers = [], texts = [], keeps, hasPoints = false }: ColumnChoice,
  options: TableOptions,
): Columns {
  // A workbook's real numbers come with the mark that --decimal names.
  const readers = numbers.map((column) =>
    table.delimiter
      ? new NumberReader(hasPoints || (table.delimiter === ',' && options.decimal !== ','))
      : new NumberReader(true, options.decimal ?? decimalMark(table, [column])),
  );
  const faults = new CellFaults();
  const dictionaries = texts.map(() => new Dictionary());
  let rowNumbers = new Int32Array();
  let planes = numbers.map(() => new Float64Array());
  let codes = texts.map(() => new Int32Array());
  const resize = (length: number): void => {
    rowNumbers = resized(rowNumbers, length);
    planes = planes.map((plane) => resized(plane, length));
    codes = codes.map((own) => resized(own, length));
  };
  let count = 0;
  for (const { number, cells } of table.rows) {
    if (keeps && !keeps(cells)) continue;
    if (count === rowNumbers.length) resize(Math.ceil(1.5 * count) + 1024);
    rowNumbers[count] = number;
    for (let i = 0; i < numbers.length; i++) {
      const cell = cells[numbers[i]];
      const value = readers[i].read(cell, count) ?? Number.NaN;
      planes[i][count] = Number.isFinite(value) ? value : Number.NaN;
      if (!Number.isFinite(value) && !isMissing(cell))
        faults.add(table.columns[numbers[i]], problemOf(cell, value), number, cell);
    }
    for (let i = 0; i < texts.length; i++) codes[i][count] = dictionaries[i].codeOf(cells[texts[i]]);
    count++;
  }
  const marks = readers.map(({ mark }) => mark);
  for (const [i, reader] of readers.entries()) reader.settle(planes[i], rowNumbers, table, marks, options);
  return {
    rowNumbers: rowNumbers.subarray(0, count),
    numbers: planes.map((plane) => plane.subarray(0, count)),
    texts: texts.map((column, i) => ({
      name: table.columns[column],
      values: dictionaries[i].values,
      codes: codes[i].subarray(0, count),
    })),
    faults,
  };
}

/** The columns as numbers, with NaN for missing values. Any other text is an error, to which `remedy` is added. */
export function numericColumns(
  table: OpenTable,
  columns: readonly number[],
  options: TableOptions,
  remedy: string,
): Float64Array[] {
  const { numbers, faults } = readColumns(table, { numbers: columns }, options);
  faults.refuse(table.path, remedy, 'not-a-number');
  return numbers;
}
