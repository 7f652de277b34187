// Which mark is the decimal one. Each column has its own, since columns get pasted together from several sources.
import { InputError, type Notify, warning } from '../base/errors.js';
import { quoted } from '../base/wording.js';
import { range } from '../math/integers.js';
import { type DecimalMark, isMissing, markNeededBy, parseDigits, parseNumber } from './numbers.js';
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

/** `cell` is like 1.234, and was read as over a thousand with little to go by. */
export function warnOfThousands(path: string, rowNumber: number, cell: string, notify?: Notify): void {
  const reading = `${path}, row ${rowNumber}: ${quoted(cell)} and its like were read as thousands, since other cells have the other decimal mark`;
  notify?.(
    warning(
      'thousands-guessed',
      `${reading}. If they are decimals, use one mark, or pass --decimal for a whole column of them.`,
    ),
  );
}

/** Reads one column's numbers in a single pass. Those like 1,234 wait until the mark is known. */
export class NumberReader {
  /** From the first cell that tells. */
  mark?: DecimalMark;
  private readonly trustsPoints: boolean;
  /** By the mark in them, the indices of the cells that wait. They are read as thousands meanwhile. */
  private readonly waiting: Record<DecimalMark, number[]> = { '.': [], ',': [] };
  /** By the mark in it, the first cell like 1,234. */
  private readonly doubtful: Partial<Record<DecimalMark, { cell: string; index: number }>> = {};
  /** Of the other cells. Thousands are no surprise among hundreds. */
  private largest = 0;

  /** With `trustsPoints`, 1.234 tells that the point is the decimal mark. */
  constructor(trustsPoints: boolean, mark?: DecimalMark) {
    this.trustsPoints = trustsPoints;
    this.mark = mark;
  }

  read(cell: string, index: number): number | undefined {
    const digits = parseDigits(cell);
    if (digits !== undefined) {
      this.largest = Math.max(this.largest, digits);
      return digits;
    }
    const usual = this.mark && parseNumber(cell, this.mark);
    const needed = this.mark && !(Math.abs(usual ?? 0) >= 1000) ? this.mark : markNeededBy(cell);
    const inCell = needed === 'either' && cell.includes('.') ? '.' : ',';
    if (needed === 'either' && (this.mark || inCell === ',' || !this.trustsPoints)) {
      this.doubtful[inCell] ??= { cell, index };
      if (!this.mark) this.waiting[inCell].push(index);
      return usual ?? parseNumber(cell, OTHER[inCell]);
    }
    if (needed) this.mark ??= needed === 'either' ? '.' : needed;
    const value = usual ?? parseNumber(cell, this.mark ?? '.');
    this.largest = Math.max(this.largest, Math.abs(value ?? 0));
    return value;
  }

  /** Mends the values that waited. `others` are the marks of the table's other columns. */
  settle(
    values: Float64Array,
    rowNumbers: Int32Array,
    table: OpenTable,
    others: readonly (DecimalMark | undefined)[],
    options: TableOptions,
  ): void {
    const inCell = this.doubtful['.'] ? '.' : ',';
    const first = this.doubtful[inCell];
    if (!first) return;
    const mark = this.mark ?? options.decimal ?? (others.includes(inCell) ? inCell : others.find(Boolean));
    if (!mark) throw ambiguity(table.path, rowNumbers[first.index], first.cell);
    for (const index of this.waiting[mark]) values[index] /= 1000;
    const guess = this.doubtful[OTHER[mark]];
    if (guess && mark !== options.decimal && this.largest < 100)
      warnOfThousands(table.path, rowNumbers[guess.index], guess.cell, options.onNotice);
  }
}
