// What the checks of the data file and of the limits file share.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { warning } from '../../base/errors.js';
import { listed, quoted } from '../../base/wording.js';
import { firstRowFrom } from '../../math/sorted-series.js';
import type { Columns } from '../../table/columns.js';
import type { CellFault } from '../../table/faults.js';
import { type OpenTable, openTable, type TableOptions } from '../../table/read-table.js';
import { type CheckList, describeRows, type Finding, placeInRows, type Wording } from '../check-list.js';
import { type Check, type CheckedFile, checkedFile } from '../checks.js';
import { withSuggestion } from './parameters.js';

const ROWS_SHOWN = 8;

export const WORDING: Wording = { mostPlaces: 36, rest: 'and more', place: placeInRows(ROWS_SHOWN) };
export const NO_COLUMNS = 'The columns for it are absent.';

export function openInput(path: string, options: TableOptions, knownNames: readonly string[]): OpenTable {
  const locks = [`~$${basename(path)}`, `.~lock.${basename(path)}#`];
  if (locks.some((name) => existsSync(join(dirname(path), name)))) {
    const message = `${path} seems to be open in a spreadsheet program. Changes that are not saved are not read.`;
    options.onNotice?.(warning('file-open', message));
  }
  return openTable(path, options, knownNames);
}

export function describeFaults(faults: readonly CellFault[]): string {
  const describe = ({ column, problem, rowNumbers, example }: CellFault): string =>
    `${column} ${problem} in ${describeRows(rowNumbers, ROWS_SHOWN)} (${rowNumbers.length > 1 ? 'the first is ' : ''}${quoted(example)})`;
  return faults.map(describe).join('; ');
}

/** The records that have any of the faults. */
export function indicesOfFaults({ rowNumbers }: Columns, faults: readonly CellFault[]): number[] {
  const rows = faults.flatMap((fault) => fault.rowNumbers).sort((a, b) => a - b);
  return rows.map((row) => firstRowFrom(rowNumbers, row));
}

/** `meanings` has what each column stands for, if anything. A column that repeats another fails too. */
export function checkColumnsKnown(
  checks: CheckList,
  { columns }: OpenTable,
  meanings: readonly (string | undefined)[],
  known: readonly string[],
  remedy: string,
): void {
  const findings: Finding[] = [];
  const problems: string[] = [];
  for (const [index, meaning] of meanings.entries()) {
    const first = meanings.indexOf(meaning);
    if (meaning !== undefined && first === index) continue;
    const name = columns[index] || `column ${index + 1}`;
    findings.push({ name });
    if (meaning !== undefined) problems.push(`${quoted(name)} repeats column ${first + 1}`);
    else problems.push(columns[index] ? `${withSuggestion(name, known)} is not known` : `${name} has no name`);
  }
  const problem = (): string => `Of the columns, ${listed(problems)}`;
  checks.add({ id: 'columns-known', holds: 'Every column is known.', problem, remedy }, findings);
}

/** `names` are the columns of numbers, in order. */
export function checkNumeric(checks: CheckList, columns: Columns, names: readonly string[], remedy: string): void {
  const faults = names.flatMap((name) => columns.faults.list.filter(({ column }) => column === name));
  const findings = faults.map((fault) => ({ name: fault.column, indices: indicesOfFaults(columns, [fault]) }));
  const problem = (): string => describeFaults(faults);
  checks.add({ id: 'numeric', holds: 'Every filled cell is a number.', problem, remedy }, findings);
}

/** With `skipChecks`, errors become warnings, but for those of `vital` checks, without which nothing can be read. */
export function concluded({ path, result }: CheckList, skipChecks = false, vital: string[] = []): CheckedFile {
  const excused = (check: Check): Check =>
    skipChecks && check.status === 'error' && !vital.includes(check.id)
      ? { ...check, status: 'warning', message: `${check.message} With --skip-checks, this was left out.` }
      : check;
  return checkedFile(path, result.checks.map(excused));
}
