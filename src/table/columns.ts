// Finding a table's columns by name, and reading them as numbers.
import { InputError } from '../errors.js';
import { range } from '../math/integers.js';
import { matchName } from '../names.js';
import { counted, listed, quoted } from '../wording.js';
import { type DecimalMark, isMissing, markNeededBy, parseNumber } from './numbers.js';
import type { Table, TableOptions } from './read-table.js';

export function describeColumns({ columns }: Table): string {
  return listed(columns.filter(Boolean), 40);
}

/** `flag` is the option that gave the name. */
export function findColumn(table: Table, name: string, flag: string): number {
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

function decimalMark({ path, delimiter, rows }: Table, columns: readonly number[]): DecimalMark {
  let ambiguous: { cell: string; rowNumber: number } | undefined;
  for (const { number, cells } of rows) {
    for (const column of columns) {
      const mark = markNeededBy(cells[column]);
      if (mark === '.' || mark === ',') return mark;
      // Where commas part the cells, a point is the decimal mark.
      if (mark && !(delimiter === ',' && cells[column].includes('.')))
        ambiguous ??= { cell: cells[column], rowNumber: number };
    }
  }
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

/** The columns as numbers, with NaN for missing values. Any other text is an error, to which `remedy` is added. */
export function numericColumns(
  table: Table,
  columns: readonly number[],
  options: TableOptions,
  remedy: string,
): Float64Array[] {
  const mark = options.decimal ?? decimalMark(table, columns);
  const problems: string[] = [];
  const planes = columns.map((column) => {
    const values = new Float64Array(table.rows.length);
    const badRows: number[] = [];
    let example = '';
    for (const [index, { number, cells }] of table.rows.entries()) {
      const value = parseNumber(cells[column], mark);
      values[index] = value !== undefined && Number.isFinite(value) ? value : Number.NaN;
      if (Number.isNaN(values[index]) && !isMissing(cells[column]) && badRows.push(number) === 1)
        example = cells[column];
    }
    if (badRows.length > 0) {
      const others = badRows.length > 1 ? ` and in ${counted(badRows.length - 1, 'more row')}` : '';
      problems.push(
        `column ${quoted(table.columns[column])} has no number in row ${badRows[0]} (${quoted(example)})${others}`,
      );
    }
    return values;
  });
  if (problems.length > 0) throw new InputError('not-a-number', `${table.path}: ${listed(problems, 4)}. ${remedy}`);
  return planes;
}
