import { isMissing, isNumeric } from './numbers.js';

export type Cell = string | number;

function formatCell(cell: Cell): string {
  if (typeof cell === 'number') return Number.isNaN(cell) ? '' : String(cell);
  // A spreadsheet would run text that starts like a formula. The apostrophe is its own mark for plain text.
  const text = /^[=+\-@\t\r]./s.test(cell) && !isNumeric(cell) ? `'${cell}` : cell;
  return /[",\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One line of CSV. Numbers keep every digit, and NaN is an empty cell. */
export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(formatCell).join(',')}\n`;
}

/** Undoes the guard against formulas, for text that landsift wrote. */
export function unguardedText(cell: string): string {
  return cell.replace(/^'(?=[=+\-@])/, '');
}

/** Undefined if the cell holds none. "None" and "null" can be the names of classes. */
export function labelInCell(cell: string): string | undefined {
  return isMissing(cell) && !/^(none|null)$/i.test(cell) ? undefined : unguardedText(cell);
}
