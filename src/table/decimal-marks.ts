// Which mark is the decimal one. Each column has its own, since columns get pasted together from several sources.
import { InputError, warning } from '../errors.js';
import { range } from '../math/integers.js';
import { quoted } from '../wording.js';
import { type DecimalMark, isMissing, markNeededBy, parseNumber } from './numbers.js';
import type { OpenTable, Table, TableOptions } from './read-table.js';

const OTHER = { '.': ',', ',': '.' } as const;

function ambiguity(path: string, rowNumber: number, cell: string): InputError {
  return new InputError(
    'ambiguous-number',
    `${path}, row ${rowNumber}: in ${quoted(cell)} the mark could be a decimal mark or could part thousands. ` +
      'Pass --decimal . or --decimal , to say which mark is the decimal one.',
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
  throw ambiguity(path, ambiguous.rowNumber, ambiguous.cell);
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

/** Reads one column's numbers in a single pass. Those like 1,234 wait until the mark is known. */
export class NumberReader {
  /** From the first cell that tells. */
  mark?: DecimalMark;
  private readonly trustsPoints: boolean;
  /** By the mark in them, the indices of the cells that wait. They are read as thousands meanwhile. */
  private readonly waiting: Record<DecimalMark, number[]> = { '.': [], ',': [] };
  private first?: { cell: string; index: number };
  private hasPlainNumbers = false;

  /** With `trustsPoints`, 1.234 tells that the point is the decimal mark. */
  constructor(trustsPoints: boolean, mark?: DecimalMark) {
    this.trustsPoints = trustsPoints;
    this.mark = mark;
  }

  read(cell: string, index: number): number | undefined {
    if (this.mark) return parseNumber(cell, this.mark);
    const needed = markNeededBy(cell);
    if (needed === undefined) {
      const value = parseNumber(cell, '.');
      this.hasPlainNumbers ||= value !== undefined;
      return value;
    }
    const inCell = cell.includes('.') ? '.' : ',';
    if (needed !== 'either' || (inCell === '.' && this.trustsPoints)) {
      this.mark = needed === 'either' ? '.' : needed;
      return parseNumber(cell, this.mark);
    }
    this.first ??= { cell, index };
    this.waiting[inCell].push(index);
    return parseNumber(cell, OTHER[inCell]);
  }

  /** Mends the values that waited. `others` are the marks of the table's other columns. */
  settle(
    values: Float64Array,
    rowNumbers: Int32Array,
    table: OpenTable,
    others: readonly (DecimalMark | undefined)[],
    options: TableOptions,
  ): void {
    if (!this.first) return;
    const { cell, index } = this.first;
    const inCell = cell.includes('.') ? '.' : ',';
    const mark = this.mark ?? options.decimal ?? (others.includes(inCell) ? inCell : others.find(Boolean));
    if (!mark) throw ambiguity(table.path, rowNumbers[index], cell);
    for (const each of this.waiting[mark]) values[each] /= 1000;
    if (this.mark || options.decimal || mark === inCell || this.hasPlainNumbers || table.delimiter === ',') return;
    const reading = `${table.path}, row ${rowNumbers[index]}: ${quoted(cell)} and its like were read as thousands, by the other columns' marks`;
    options.onNotice?.(warning('thousands-guessed', `${reading}. If they are decimals, pass --decimal ${inCell}`));
  }
}
