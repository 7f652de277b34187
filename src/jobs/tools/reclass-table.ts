import { describeTwoNames } from '../../base/class-names.js';
import { InputError, type Notify, warning } from '../../base/errors.js';
import { matchName } from '../../base/names.js';
import { quoted } from '../../base/wording.js';
import { describeColumns, numericColumns } from '../../table/columns.js';
import { readTable, type Table, type TableOptions } from '../../table/read-table.js';
import type { ReclassRule } from './operations.js';

/** A rule whose `to` is NaN gives nodata. */
export type NamedRule = ReclassRule & { name?: string };

/** `min` and `max` are one column in a table of single values. */
interface Columns {
  min: number;
  max: number;
  to: number;
  name?: number;
}

function findColumns(table: Table): Columns {
  const column = (...names: string[]): number | undefined => names.flatMap((name) => matchName(table.columns, name))[0];
  const from = column('from', 'old', 'value');
  const named = [column('min') ?? from, column('max') ?? from, column('to', 'new')];
  const [min, max, to] = table.hasHeader ? named : ({ 2: [0, 0, 1], 3: [0, 1, 2] }[table.columns.length] ?? []);
  if (min === undefined || max === undefined || to === undefined || table.rows.length === 0) {
    throw new InputError(
      'bad-table',
      `${table.path} needs rows under the columns from and to, or min, max and to. It has: ${describeColumns(table)}.`,
    );
  }
  // Other programs call the ends of a range "from" and "to".
  const result = column('new', 'becomes', 'value', 'out', 'output', 'new value', 'new_value');
  if (result !== undefined && min === column('from') && to === column('to')) {
    throw new InputError(
      'bad-table',
      `${table.path} has the column ${quoted(table.columns[result])}, so from and to may be the ends of a range. ` +
        'If they are, name the three min, max and to. If not, remove that column.',
    );
  }
  return { min, max, to, name: column('name', 'class', 'label') };
}

/** Empties the cells that say in words what an empty cell means. */
function withoutWords(table: Table, { min, max, to }: Columns): Table {
  const words = new Map([
    [min, /^-inf(inity)?$/i],
    [max, /^\+?inf(inity)?$/i],
    [to, /^no ?data$/i],
  ]);
  const rows = table.rows.map((row) => ({
    ...row,
    cells: row.cells.map((cell, column) => (words.get(column)?.test(cell) ? '' : cell)),
  }));
  return { ...table, rows };
}

export function warnOfRenaming(rules: readonly NamedRule[], path: string, notify: Notify): void {
  const names = rules.flatMap(({ to, name }): [number, string][] => (name && !Number.isNaN(to) ? [[to, name]] : []));
  const clash = describeTwoNames([{ source: path, names }]);
  if (clash) notify(warning('two-names', `${clash}. The last name is used. Give each new value one name.`));
}

export function readRules(path: string, options: TableOptions): NamedRule[] {
  const table = readTable(path, options);
  const columns = findColumns(table);
  const isRange = columns.min !== columns.max;
  const numeric = [columns.to, ...new Set([columns.min, columns.max])];
  const [targets, mins, maxes = mins] = numericColumns(
    withoutWords(table, columns),
    numeric,
    options,
    'Mend the cells.',
  );
  const rowsByValue = new Map<number, number>();
  return table.rows.map(({ number, cells }, row) => {
    const fault = (cause: string): InputError =>
      new InputError('bad-table', `${path}, row ${number}: ${cause}. Mend or remove that row.`);
    const [min, max, to] = [mins[row], maxes[row], targets[row]];
    // Read as a rule, such a row would turn every pixel to nodata.
    if ([min, max, to].every(Number.isNaN)) throw fault('it has no number');
    if (!isRange && Number.isNaN(min)) throw fault('the value to change is missing');
    if (min > max) throw fault('its min is above its max');
    if (!isRange && rowsByValue.has(min)) throw fault(`${min} is also in row ${rowsByValue.get(min)}`);
    rowsByValue.set(min, number);
    return {
      min: Number.isNaN(min) ? -Infinity : min,
      max: Number.isNaN(max) ? Infinity : max,
      to,
      name: columns.name === undefined ? undefined : cells[columns.name] || undefined,
    };
  });
}
