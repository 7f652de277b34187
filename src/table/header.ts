// Finds a table's header among the titles and notes above it, from its first rows.
import { matchName } from '../base/names.js';
import { isMissing, isNumeric } from './numbers.js';
import { commonest, filledWidth, type Row } from './rows.js';
import { parseDateCell } from './time-cells.js';

function filledCount({ cells }: Row): number {
  return cells.filter(Boolean).length;
}

function isWord(cell: string): boolean {
  return !isMissing(cell) && !isNumeric(cell) && !parseDateCell(cell);
}

function hasOnlyWords({ cells }: Row): boolean {
  return cells.every((cell) => cell === '' || isWord(cell));
}

/** The row with the most of the names, if that is telling. */
function rowWithNames(preview: readonly Row[], knownNames: readonly string[], usualCount: number): Row | undefined {
  const counts = preview.map(({ cells }) => {
    // Matching is slow, and most cells are numbers.
    const words = cells.filter((cell) => !isNumeric(cell) || knownNames.includes(cell));
    return words.length > 0 ? knownNames.filter((name) => matchName(words, name).length > 0).length : 0;
  });
  const most = Math.max(...counts);
  const row = preview[counts.indexOf(most)];
  return most > 1 || (most === 1 && filledCount(row) >= usualCount && hasOnlyWords(row)) ? row : undefined;
}

/** Titles and notes fill fewer cells than the table's rows do. So may its header, whose first column can lack a name. */
export function firstRowOfTable(preview: readonly Row[], knownNames: readonly string[]): Row {
  const usual = commonest(preview.map(filledCount)).value;
  const named = rowWithNames(preview, knownNames, usual);
  if (named) return named;
  const full = preview.findIndex((row) => filledCount(row) >= usual);
  if (hasOnlyWords(preview[full]) && preview[full + 1]?.cells.some(isNumeric)) return preview[full];
  const isTitle = (row: Row): boolean =>
    !row.cells.every((cell) => cell === '' || isNumeric(cell)) &&
    (filledCount(row) === 1 ? usual > 1 && row.cells[0] !== '' : filledCount(row) < usual - 1);
  return preview.find((row) => !isTitle(row)) ?? preview[0];
}

/** The first of the rows under a header, if it has words where all others have numbers or dates. */
export function unitsRowOf([first, ...others]: readonly Row[]): Row | undefined {
  if (others.length === 0 || !hasOnlyWords(first)) return undefined;
  const columns = first.cells.flatMap((cell, column) => (cell === '' ? [] : column));
  const hasValues = (column: number): boolean =>
    others.some(({ cells }) => isNumeric(cells[column] ?? '')) &&
    !others.some(({ cells }) => isWord(cells[column] ?? ''));
  const isDates = (column: number): boolean => others.every(({ cells }) => parseDateCell(cells[column] ?? ''));
  return columns.some(hasValues) && columns.every((column) => hasValues(column) || isDates(column)) ? first : undefined;
}

/** R's write.table numbers the rows in a first column that the header leaves out. */
export function lacksRowNames(header: Row, body: readonly Row[]): boolean {
  const isNumbered = body.every(
    ({ cells }, index) => cells[0] === String(index + 1) && cells.length === header.cells.length + 1,
  );
  return isNumbered && body.some(({ cells }) => filledWidth(cells) > header.cells.length);
}
