// Finding a table's columns by name, and reading them as numbers.
import { InputError } from '../errors.js';
import { range } from '../math/integers.js';
import { matchName } from '../names.js';
import { listed, quoted } from '../wording.js';
import { CellFaults } from './faults.js';
import { type DecimalMark, isMissing, markNeededBy, parseNumber } from './numbers.js';
import type { OpenTable, Table, TableOptions } from './read-table.js';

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

/** The mark of the first cell in these columns that tells. */
export function decimalMark({ path, delimiter, rows }: OpenTable, columns: readonly number[]): DecimalMark {
  let ambiguous: { cell: string; rowNumber: number } | undefined;
  let hint: DecimalMark | undefined;
  for (const { number, cells } of rows) {
    for (const column of columns) {
      const mark = markNeededBy(cells[column]);
      // A workbook's real numbers have points, whatever its text has.
      if (mark === '.' || (mark && !delimiter && cells[column].includes('.'))) return '.';
      if (mark === ',' && delimiter) return mark;
      if (mark === ',') hint = mark;
      // Where commas part the cells, a point is the decimal mark.
      else if (mark && !(delimiter === ',' && cells[column].includes('.')))
        ambiguous ??= { cell: cells[column], rowNumber: number };
    }
  }
  if (hint) return hint;
  if (!ambiguous) return '.';
  throw new InputError(
    'ambiguous-number',
    `${path}, row ${ambiguous.rowNumber}: in ${quoted(ambiguous.cell)} the mark could be a decimal mark or could part thousands. ` +
      'Pass --decimal . or --decimal , to say which mark is the decimal one.',
  );
}

/** The columns of numbers that have decimal commas. The mark of `known`, which hold numbers, speaks for the others. */
export function commaColumns(table: Table, known: readonly number[], options: TableOptions): number[] {
  const hasCommas = (options.decimal ?? decimalMark(table, known)) === ',';
  const mayHaveCommas = options.decimal === undefined && table.delimiter === ';';
  return range(table.columns.length).filter((column) => {
    const cells = table.rows.map((row) => row.cells[column]);
    const isMarked = (cell: string): boolean =>
      hasCommas ? cell.includes(',') : mayHaveCommas && markNeededBy(cell) === ',';
    return cells.some(isMarked) && cells.every((cell) => isMissing(cell) || parseNumber(cell, ',') !== undefined);
  });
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

export interface ColumnChoice {
  numbers?: readonly number[];
  texts?: readonly number[];
  /** Other rows are passed over, and take no memory. */
  keeps?: (cells: readonly string[]) => boolean;
}

/** Takes some columns as numbers and some as text, in one pass. The caller adds its own faults, and refuses them. */
export function readColumns(
  table: OpenTable,
  { numbers = [], texts = [], keeps }: ColumnChoice,
  options: TableOptions,
): Columns {
  const mark = options.decimal ?? decimalMark(table, numbers);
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
      const value = parseNumber(cell, mark) ?? Number.NaN;
      planes[i][count] = Number.isFinite(value) ? value : Number.NaN;
      if (!Number.isFinite(value) && !isMissing(cell))
        faults.add(table.columns[numbers[i]], 'has no number', number, cell);
    }
    for (let i = 0; i < texts.length; i++) codes[i][count] = dictionaries[i].codeOf(cells[texts[i]]);
    count++;
  }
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
