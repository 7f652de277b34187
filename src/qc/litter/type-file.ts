// The type file: which litter types count, and the groups that each belongs to.

import { quoted } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import { describeColumns } from '../../table/columns.js';
import { readTable, type Table, type TableOptions } from '../../table/read-table.js';
import type { CheckList, Finding } from '../check-list.js';
import type { CheckedFile } from '../checks.js';
import { duplicatesAmong } from './lists.js';
import { columnsNamed, plainName } from './names.js';
import { startChecks, TYPE_RULES } from './rules.js';

/** The group of all included types. */
const TOTAL = 'TC';
const REQUIRED = ['type_name', 'included'];
/** R writes an empty cell as NA. */
const UNMARKED = ['', 'na'];

export interface LitterTypes {
  /** The included types, in lower case. */
  names: string[];
  /** In upper case, and in the file's order after TC. */
  groups: { name: string; types: string[] }[];
}

function checkCells(checks: CheckList, { columns, rows }: Table, nameColumn: number): void {
  const records = range(rows.length);
  const markColumns = range(columns.length).filter((column) => column !== nameColumn);
  const cellAt = (index: number, column: number): string => rows[index].cells[column].toLowerCase();
  const isFilled = (index: number, column: number): boolean => !UNMARKED.includes(cellAt(index, column));

  const namelessColumns = markColumns.filter((column) => columns[column] === '');
  checks.add(TYPE_RULES['missing-name'], [
    { label: 'an empty type_name', indices: records.filter((index) => cellAt(index, nameColumn) === '') },
    ...namelessColumns.map((column) => ({
      label: `column ${column + 1}`,
      indices: records.filter((index) => isFilled(index, column)),
    })),
  ]);

  const named = records.filter((index) => cellAt(index, nameColumn) !== '');
  const repeats = duplicatesAmong(named, (index) => cellAt(index, nameColumn).normalize().replace(/\s+/g, ' '));
  checks.add(
    TYPE_RULES['duplicate-type'],
    repeats.map((indices) => {
      const name = cellAt(indices[0], nameColumn);
      return { name, label: quoted(name), indices };
    }),
  );

  const badMarks = markColumns.flatMap((column): Finding[] => {
    const indices = records.filter((index) => isFilled(index, column) && cellAt(index, column) !== 'x');
    if (indices.length === 0) return [];
    const example = quoted(rows[indices[0]].cells[column]);
    return [{ name: columns[column], label: `column ${quoted(columns[column])}, such as ${example},`, indices }];
  });
  checks.add(TYPE_RULES['bad-mark'], badMarks);
}

/** Gives the types as far as they can be told, even beside errors, so that the data can be checked at the same time. */
export function readTypeFile(path: string, options: TableOptions): { checked: CheckedFile; types?: LitterTypes } {
  const table = readTable(path, options, REQUIRED);
  const rowNumbers = table.rows.map(({ number }) => number);
  const checks = startChecks(path, TYPE_RULES, rowNumbers);
  const headings = table.columns.map((heading) => plainName(heading).toUpperCase());
  const [nameColumn, includedColumn] = REQUIRED.map((name) => columnsNamed(headings, name).at(0));
  const missing = REQUIRED.filter((name) => columnsNamed(headings, name).length === 0);
  checks.add(
    TYPE_RULES['missing-column'],
    missing.map((name) => ({ name, label: `${name} is not among ${describeColumns(table)}` })),
  );
  checks.add(
    TYPE_RULES['repeated-column'],
    duplicatesAmong(headings.filter(Boolean), String).map(([name]) => ({ name })),
  );
  if (nameColumn === undefined || includedColumn === undefined) return { checked: checks.result };

  checkCells(checks, table, nameColumn);
  const included = table.rows
    .map(({ cells }) => cells.map((cell) => plainName(cell).toLowerCase()))
    .filter((cells) => cells[includedColumn] === 'x' && cells[nameColumn] !== '');
  checks.add(TYPE_RULES['nothing-included'], included.length === 0 ? [{ name: 'included' }] : []);
  checks.add(TYPE_RULES['reserved-group'], headings.includes(TOTAL) ? [{ name: TOTAL }] : []);
  if (included.length === 0) return { checked: checks.result };

  const typesMarkedIn = (column: number): string[] => [
    ...new Set(included.filter((cells) => cells[column] === 'x').map((cells) => cells[nameColumn])),
  ];
  const names = typesMarkedIn(includedColumn);
  const groups = range(headings.length)
    .filter((column) => column !== nameColumn && column !== includedColumn && !['', TOTAL].includes(headings[column]))
    .map((column) => ({ name: headings[column], types: typesMarkedIn(column) }));
  return { checked: checks.result, types: { names, groups: [{ name: TOTAL, types: names }, ...groups] } };
}
