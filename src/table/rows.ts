export interface Row {
  /** As a spreadsheet numbers it. */
  number: number;
  /** Trimmed. */
  cells: string[];
}

/** A file's rows that have cells. They can be gone through more than once. */
export interface Rows {
  /** Undefined for a workbook. */
  delimiter?: string;
  rows: Iterable<Row>;
}

/** The rows by which a table's form is judged. */
export const PREVIEW_ROWS = 200;

export function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex(Boolean) + 1;
}

/** Neither empty nor a comment. */
export function hasContent({ cells }: Row): boolean {
  if (cells[1]) return true;
  const width = filledWidth(cells);
  return width > 1 || (width === 1 && !/^#(\s|$)/.test(cells[0]));
}

export function commonest(values: readonly number[]): { value: number; share: number } {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const [value, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  return { value, share: count / values.length };
}

export function firstRows({ rows }: Rows, count = PREVIEW_ROWS): Row[] {
  const first: Row[] = [];
  for (const row of rows) if (first.push(row) === count) break;
  return first;
}
