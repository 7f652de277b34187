// A results or accuracy file, as columns of text by their standard names. Records count from 0 here.
import { InputError, type Notify, warning } from '../../base/errors.js';
import { matchName } from '../../base/names.js';
import { counted, listed, quoted } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import { type Columns, readColumns, type TextColumn } from '../../table/columns.js';
import { isMissing } from '../../table/numbers.js';
import { type OpenTable, openTable, type TableOptions } from '../../table/read-table.js';
import { describeRows } from '../check-list.js';

export interface Layout<Key extends string> {
  headings: Readonly<Record<Key, string>>;
  /** For the columns that do not take every usual mark of a missing value. */
  missing: Partial<Record<Key, (cell: string) => boolean>>;
}

/** "None" is a unit of pH. */
export function isMissingUnit(cell: string): boolean {
  return cell !== 'None' && isMissing(cell);
}

export class Sheet<Key extends string> {
  readonly path: string;
  readonly headings: Readonly<Record<Key, string>>;
  readonly table: OpenTable;
  readonly columns: Columns;
  readonly records: number[];
  private readonly positions = new Map<Key, number>();

  constructor(path: string, { headings, missing }: Layout<Key>, options: TableOptions) {
    this.path = path;
    this.headings = headings;
    this.table = openTable(path, options, Object.values(headings));
    // Every cell is taken as text, so the decimal mark does not matter yet.
    this.columns = readColumns(this.table, { texts: range(this.table.columns.length) }, { decimal: '.' });
    this.records = range(this.columns.rowNumbers.length);
    if (this.records.length === 0)
      throw new InputError('empty-table', `${path} has no rows below its header. Check the path, and --sheet.`);
    for (const key of this.keys) {
      const [position] = matchName(this.table.columns, headings[key]);
      if (position === undefined) continue;
      this.positions.set(key, position);
      const column = this.columns.texts[position];
      const isEmpty = missing[key] ?? isMissing;
      column.values = column.values.map((cell) => (isEmpty(cell) ? '' : cell));
    }
  }

  get keys(): Key[] {
    return Object.keys(this.headings) as Key[];
  }

  /** The positions of those of the columns that the file has. */
  positionsOf(keys: readonly Key[]): number[] {
    return keys.flatMap((key) => this.positions.get(key) ?? []);
  }

  absentHeadings(keys: readonly Key[] = this.keys): string[] {
    return keys.filter((key) => !this.positions.has(key)).map((key) => this.headings[key]);
  }

  /** The columns that are none of the standard ones, or repeat one. An empty one with no name is only a margin. */
  strayColumns(): { name: string; position: number }[] {
    const known = new Set(this.positions.values());
    return this.columns.texts.flatMap(({ name, values }, position) =>
      known.has(position) || (name === '' && values.every((cell) => cell === '')) ? [] : { name, position },
    );
  }

  column(key: Key): TextColumn | undefined {
    const position = this.positions.get(key);
    return position === undefined ? undefined : this.columns.texts[position];
  }

  /** Empty where the value is missing, or the column absent. */
  cell(key: Key, record: number): string {
    const column = this.column(key);
    return column ? column.values[column.codes[record]] : '';
  }

  /** A column's values by record. Each distinct cell is parsed once. */
  parsed<Value>(key: Key, parse: (cell: string) => Value): (record: number) => Value {
    const column = this.column(key);
    const values = (column?.values ?? ['']).map((cell) => parse(cell));
    return (record) => values[column?.codes[record] ?? 0];
  }

  /** For a file that goes unchecked. */
  demandColumns(keys: readonly Key[]): void {
    const absent = this.absentHeadings(keys);
    if (absent.length === 0) return;
    throw new InputError(
      'no-such-field',
      `${this.path} lacks ${counted(absent.length, 'column')} that the analysis needs: ${listed(absent.map(quoted))}. Add them.`,
    );
  }

  /** Tells of the cells that hold something, but not the `wanted` thing that `read` looks for. */
  warnOfUnread(key: Key, read: (record: number) => unknown, wanted: string, notify: Notify): void {
    const unread = this.records.filter((record) => read(record) === null && this.cell(key, record) !== '');
    if (unread.length === 0) return;
    const rows = unread.map((record) => this.columns.rowNumbers[record]);
    const place = `${this.path}, ${describeRows(rows)}`;
    const found = `${quoted(this.headings[key])} holds text such as ${quoted(this.cell(key, unread[0]))}`;
    notify(warning('unread-cell', `${place}: ${found}, which counts as missing. Give ${wanted}.`));
  }
}
