// Reads and checks a file of data quality objectives: a row for each parameter and level.

import { matchName } from '../../base/names.js';
import { listed, quoted } from '../../base/wording.js';
import type { Columns, TextColumn } from '../../table/columns.js';
import { readColumns } from '../../table/columns.js';
import { type Check, type CheckedFile, type CheckItem, itemAt } from '../checks.js';
import * as checking from './input-checks.js';
import { LEVELS, type Level, LIMIT_NAMES, type Limits, type LimitsTable } from './limits.js';
import type { SensorReadOptions } from './options.js';
import { parameterNamed, withSuggestion } from './parameters.js';

export const LIMITS_COLUMNS = ['Parameter', 'Flag', ...LIMIT_NAMES];
export const LEGACY_MULTIPLIER = 'RoCN';
const KNOWN_NAMES = [...LIMITS_COLUMNS, LEGACY_MULTIPLIER];
const NAMES_ADVICE = '"landsift sensor params" lists the names, whose letter case matters.';

interface LimitsRow {
  name: string;
  /** The current spelling, if the name is known. */
  parameter?: string;
  flag: string;
  level?: Level;
  limits: Limits;
}

function rowsOf(columns: Columns, textNames: readonly string[], limitNames: readonly string[]): LimitsRow[] {
  const cellOf = (wanted: string, row: number): string => {
    const column: TextColumn | undefined = columns.texts[textNames.indexOf(wanted)];
    return column?.values[column.codes[row]] ?? '';
  };
  return Array.from(columns.rowNumbers, (_, row) => {
    const [name, flag] = [cellOf('Parameter', row), cellOf('Flag', row)];
    const cells = limitNames.map((limit, index) => [limit, columns.numbers[index][row]] as const);
    const limits = Object.fromEntries(cells.filter(([, value]) => !Number.isNaN(value)));
    return { name, parameter: parameterNamed(name)?.name, flag, level: LEVELS.find((each) => each === flag), limits };
  });
}

/** An item for each distinct complaint that `complain` has of a row. */
type Finder = (complain: (row: LimitsRow) => string | false) => CheckItem[];

function finderOver(rows: readonly LimitsRow[], rowNumbers: Int32Array): Finder {
  return (complain) => {
    const indices = new Map<string, number[]>();
    for (const [index, row] of rows.entries()) {
      const name = complain(row);
      if (name === false) continue;
      if (!indices.has(name)) indices.set(name, []);
      indices.get(name)?.push(index);
    }
    return [...indices].map(([name, own]) => itemAt(rowNumbers, own, name));
  };
}

function parameterChecks(rows: readonly LimitsRow[], find: Finder): Check[] {
  const unknown = find(({ name, parameter }) => !parameter && name);
  return [
    rows.some(({ parameter }) => parameter)
      ? checking.passed('has-parameter', 'Some row names a parameter.')
      : checking.failed('has-parameter', `No row names a parameter; ${NAMES_ADVICE}`),
    checking.verdict(
      'parameter-known',
      unknown,
      'Every parameter is known.',
      `Not a parameter: ${checking.describeItems(unknown, (name) => withSuggestion(name))}. ${NAMES_ADVICE}`,
    ),
  ];
}

function flagLevel(find: Finder): Check {
  const items = find(({ flag, level }) => !level && flag);
  const failure = `Flag is ${checking.describeItems(items, quoted)}. Write Suspect or Fail, in just that letter case.`;
  return checking.verdict('flag-level', items, 'Every Flag is Suspect or Fail.', failure);
}

function rocOnFail(find: Finder): Check {
  const items = find(
    ({ level, limits }) => level === 'Fail' && (limits.RoCStDv ?? limits.RoCHours) !== undefined && '',
  );
  return checking.verdict(
    'roc-on-fail',
    items.map(({ rows, records }) => ({ rows, records })),
    'No Fail row has rate-of-change limits.',
    `The legacy rules take no rate-of-change limits for Fail, as in ${checking.describeRows(items[0]?.rows)}. ` +
      'Empty those cells, or use --rules current.',
  );
}

function levelUnique(find: Finder): Check {
  const all = find(({ parameter, level }) => Boolean(parameter && level) && `${parameter} ${level}`);
  const items = all.filter(({ rows = [] }) => rows.length > 1);
  const failure = `Limits are given more than once: ${checking.describeItems(items)}. Keep one row of each.`;
  return checking.verdict('level-unique', items, 'No parameter has a level twice.', failure);
}

function limitsSensible(find: Finder): Check {
  const items = find(({ limits: { GrMin = -Infinity, GrMax = Infinity, ...sizes } }) => {
    if (GrMin > GrMax) return 'GrMin is above GrMax';
    const [negative] = Object.entries(sizes).find(([, value]) => value < 0) ?? [];
    return negative !== undefined && `${negative} is negative`;
  });
  const failure = `${checking.describeItems(items)}. Such a test flags everything or nothing.`;
  return checking.verdict('limits-sensible', items, 'No limit is reversed or negative.', failure, 'warning');
}

/** The limits are of use only if the file is accepted. */
export function readLimitsFile(
  path: string,
  options: SensorReadOptions & { dqoSheet?: string },
): { file: CheckedFile; limits: LimitsTable } {
  const table = checking.openInput(path, { ...options, sheet: options.dqoSheet }, KNOWN_NAMES);
  const meanings = table.columns
    .map((name) => KNOWN_NAMES[matchName(KNOWN_NAMES, name)[0]])
    .map((name) => (name === LEGACY_MULTIPLIER ? 'RoCStDv' : name));
  const has = (name: string): boolean => meanings.includes(name);
  const indexOf = (name: string): number => meanings.indexOf(name);
  const absent = LIMITS_COLUMNS.filter((name) => !has(name));
  const [textNames, limitNames] = [['Parameter', 'Flag'].filter(has), LIMIT_NAMES.filter(has)];
  const numbers = limitNames.map(indexOf);
  const columns = readColumns(table, { texts: textNames.map(indexOf), numbers }, options);
  const rows = rowsOf(columns, textNames, limitNames);
  const find = finderOver(rows, columns.rowNumbers);

  const checks = [
    checking.columnsKnown(table, meanings, KNOWN_NAMES, `Keep only ${listed(LIMITS_COLUMNS)}.`),
    checking.verdict(
      'columns-complete',
      absent.map((name) => ({ name })),
      'All nine columns are there.',
      `Columns are absent: ${listed(absent)}. Add them; a limit's cells may be empty.`,
    ),
    ...(has('Parameter') ? parameterChecks(rows, find) : ['has-parameter', 'parameter-known'].map(checking.skipped)),
    has('Flag') ? flagLevel(find) : checking.skipped('flag-level'),
    ...(options.rules === 'legacy' ? [rocOnFail(find)] : []),
    checking.numeric(
      columns,
      numbers.map((index) => table.columns[index]),
      'Give a number, or leave the cell empty to turn that test off.',
    ),
    levelUnique(find),
    limitsSensible(find),
  ];

  const limits: LimitsTable = {};
  for (const { parameter, level, limits: own } of rows)
    if (parameter && level) limits[parameter] = { [level]: own, ...limits[parameter] };
  return { file: checking.concluded(path, checks, options.skipChecks && textNames.length === 2), limits };
}
