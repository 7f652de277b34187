// What the checks of the data file and of the limits file share.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { warning } from '../../base/errors.js';
import { listed, quoted } from '../../base/wording.js';
import { firstRowFrom } from '../../math/sorted-series.js';
import type { Columns } from '../../table/columns.js';
import type { CellFault } from '../../table/faults.js';
import { type OpenTable, openTable, type TableOptions } from '../../table/read-table.js';
import { type Check, type CheckedFile, type CheckItem, checkedFile, itemAt } from '../checks.js';
import { withSuggestion } from './parameters.js';

const ROWS_SHOWN = 8;
const ITEMS_SHOWN = 36;

export function openInput(path: string, options: TableOptions, knownNames: readonly string[]): OpenTable {
  const locks = [`~$${basename(path)}`, `.~lock.${basename(path)}#`];
  if (locks.some((name) => existsSync(join(dirname(path), name)))) {
    const message = `${path} seems to be open in a spreadsheet program. Changes that are not saved are not read.`;
    options.onNotice?.(warning('file-open', message));
  }
  return openTable(path, options, knownNames);
}

export function passed(id: string, message: string): Check {
  return { id, status: 'passed', message, items: [] };
}

export function failed(id: string, message: string): Check {
  return { id, status: 'error', message, items: [] };
}

export function skipped(id: string): Check {
  return { id, status: 'skipped', message: 'The columns for it are absent.', items: [] };
}

/** It fails if anything was found. */
export function verdict(
  id: string,
  items: CheckItem[],
  success: string,
  failure: string,
  status: Check['status'] = 'error',
): Check {
  return items.length === 0 ? passed(id, success) : { id, status, message: failure, items };
}

export function describeRows(rows: readonly number[] = []): string {
  return `${rows.length === 1 ? 'row' : 'rows'} ${listed(rows, ROWS_SHOWN)}`;
}

export function describeItems(items: readonly CheckItem[], nameOf = (name: string): string => name): string {
  const told = items.slice(0, ITEMS_SHOWN).map(({ name = '', rows }) => `${nameOf(name)} in ${describeRows(rows)}`);
  return `${told.join('; ')}${items.length > told.length ? '; and more' : ''}`;
}

export function describeFaults(faults: readonly CellFault[]): string {
  const describe = ({ column, problem, rowNumbers, example }: CellFault): string =>
    `${column} ${problem} in ${describeRows(rowNumbers)} (${rowNumbers.length > 1 ? 'the first is ' : ''}${quoted(example)})`;
  return faults.map(describe).join('; ');
}

export function itemOfFaults({ rowNumbers }: Columns, faults: readonly CellFault[], name?: string): CheckItem {
  const rows = faults.flatMap((fault) => fault.rowNumbers).sort((a, b) => a - b);
  return itemAt(
    rowNumbers,
    rows.map((row) => firstRowFrom(rowNumbers, row)),
    name,
  );
}

/** `meanings` has what each column stands for, if anything. A column that repeats another fails too. */
export function columnsKnown(
  { columns }: OpenTable,
  meanings: readonly (string | undefined)[],
  known: readonly string[],
  remedy: string,
): Check {
  const [items, problems]: [CheckItem[], string[]] = [[], []];
  for (const [index, meaning] of meanings.entries()) {
    const first = meanings.indexOf(meaning);
    if (meaning !== undefined && first === index) continue;
    const name = columns[index] || `column ${index + 1}`;
    items.push({ name });
    if (meaning !== undefined) problems.push(`${quoted(name)} repeats column ${first + 1}`);
    else problems.push(columns[index] ? `${withSuggestion(name, known)} is not known` : `${name} has no name`);
  }
  return verdict('columns-known', items, 'Every column is known.', `Of the columns, ${listed(problems)}. ${remedy}`);
}

/** `names` are the columns of numbers, in order. */
export function numeric(columns: Columns, names: readonly string[], remedy: string): Check {
  const faults = names.flatMap((name) => columns.faults.list.filter(({ column }) => column === name));
  const items = faults.map((fault) => itemOfFaults(columns, [fault], fault.column));
  return verdict('numeric', items, 'Every filled cell is a number.', `${describeFaults(faults)}. ${remedy}`);
}

/** With `skipChecks`, errors become warnings, but for those of `vital` checks, without which nothing can be read. */
export function concluded(path: string, checks: Check[], skipChecks = false, vital: string[] = []): CheckedFile {
  const excused = (check: Check): Check =>
    skipChecks && check.status === 'error' && !vital.includes(check.id)
      ? { ...check, status: 'warning', message: `${check.message} With --skip-checks, this was left out.` }
      : check;
  return checkedFile(path, checks.map(excused));
}
