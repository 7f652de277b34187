// Reads and checks a file of data quality objectives: a row for each parameter and level.

import { groupedBy } from '../../base/lists.js';
import { matchName } from '../../base/names.js';
import { listed, quoted } from '../../base/wording.js';
import type { Columns, TextColumn } from '../../table/columns.js';
import { readColumns } from '../../table/columns.js';
import { CheckList, type Finding, type Rule } from '../check-list.js';
import type { CheckedFile } from '../checks.js';
import * as checking from './input-checks.js';
import { LEVELS, type Level, LIMIT_NAMES, type Limits, type LimitsTable } from './limits.js';
import type { SensorReadOptions } from './options.js';
import { parameterNamed, withSuggestion } from './parameters.js';

export const LIMITS_COLUMNS = ['Parameter', 'Flag', ...LIMIT_NAMES];
export const LEGACY_MULTIPLIER = 'RoCN';
const KNOWN_NAMES = [...LIMITS_COLUMNS, LEGACY_MULTIPLIER];
const NAMES_ADVICE = '"landsift sensor params" lists the names, whose letter case matters.';

const PARAMETER_KNOWN: Rule = {
  id: 'parameter-known',
  holds: 'Every parameter is known.',
  problem: 'Not a parameter',
  remedy: NAMES_ADVICE,
};
const FLAG_LEVEL: Rule = {
  id: 'flag-level',
  holds: 'Every Flag is Suspect or Fail.',
  problem: (places) => `Flag is ${places}`,
  remedy: 'Write Suspect or Fail, in just that letter case.',
};
const ROC_ON_FAIL: Rule = {
  id: 'roc-on-fail',
  holds: 'No Fail row has rate-of-change limits.',
  problem: (places) => `The legacy rules take no rate-of-change limits for Fail, as ${places}`,
  remedy: 'Empty those cells, or use --rules current.',
};
const LEVEL_UNIQUE: Rule = {
  id: 'level-unique',
  holds: 'No parameter has a level twice.',
  problem: 'Limits are given more than once',
  remedy: 'Keep one row of each.',
};
const LIMITS_SENSIBLE: Rule = {
  id: 'limits-sensible',
  level: 'warning',
  holds: 'No limit is reversed or negative.',
  problem: (places) => places,
  remedy: 'Such a test flags everything or nothing.',
};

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

/** A finding for each distinct complaint that `complain` has of a row. */
function complaints(
  rows: readonly LimitsRow[],
  complain: (row: LimitsRow) => string | false,
  labelOf = (name: string): string => name,
): Finding[] {
  const groups = groupedBy(rows.keys(), (index) => complain(rows[index]));
  const found = [...groups].flatMap(([name, indices]) => (name === false ? [] : { name, indices }));
  // A label can be slow to make, so only those that are shown get one.
  return found.map((each, index) =>
    index < checking.WORDING.mostPlaces ? { ...each, label: labelOf(each.name) } : each,
  );
}

function checkParameters(checks: CheckList, rows: readonly LimitsRow[]): void {
  if (rows.some(({ parameter }) => parameter)) checks.set('has-parameter', 'passed', 'Some row names a parameter.');
  else checks.set('has-parameter', 'error', `No row names a parameter; ${NAMES_ADVICE}`);
  const unknown = complaints(rows, ({ name, parameter }) => !parameter && name, withSuggestion);
  checks.add(PARAMETER_KNOWN, unknown);
}

function unknownFlags(rows: readonly LimitsRow[]): Finding[] {
  return complaints(rows, ({ flag, level }) => !level && flag, quoted);
}

function failRowsWithRates(rows: readonly LimitsRow[]): Finding[] {
  const isFaulty = ({ level, limits }: LimitsRow): boolean =>
    level === 'Fail' && (limits.RoCStDv ?? limits.RoCHours) !== undefined;
  return [{ indices: [...rows.keys()].filter((index) => isFaulty(rows[index])) }];
}

function repeatedLevels(rows: readonly LimitsRow[]): Finding[] {
  const all = complaints(rows, ({ parameter, level }) => Boolean(parameter && level) && `${parameter} ${level}`);
  return all.filter(({ indices = [] }) => indices.length > 1);
}

function senselessLimit({ limits: { GrMin = -Infinity, GrMax = Infinity, ...sizes } }: LimitsRow): string | false {
  if (GrMin > GrMax) return 'GrMin is above GrMax';
  const [negative] = Object.entries(sizes).find(([, value]) => value < 0) ?? [];
  return negative !== undefined && `${negative} is negative`;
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

  const checks = new CheckList(path, columns.rowNumbers, checking.WORDING);
  checking.checkColumnsKnown(checks, table, meanings, KNOWN_NAMES, `Keep only ${listed(LIMITS_COLUMNS)}.`);
  const completeRule = {
    id: 'columns-complete',
    holds: 'All nine columns are there.',
    problem: () => `Columns are absent: ${listed(absent)}`,
    remedy: "Add them; a limit's cells may be empty.",
  };
  checks.add(
    completeRule,
    absent.map((name) => ({ name })),
  );
  if (has('Parameter')) checkParameters(checks, rows);
  else checks.skip(['has-parameter', PARAMETER_KNOWN.id], checking.NO_COLUMNS);
  if (has('Flag')) checks.add(FLAG_LEVEL, unknownFlags(rows));
  else checks.skip([FLAG_LEVEL.id], checking.NO_COLUMNS);
  if (options.rules === 'legacy') checks.add(ROC_ON_FAIL, failRowsWithRates(rows));
  const headings = numbers.map((index) => table.columns[index]);
  checking.checkNumeric(checks, columns, headings, 'Give a number, or leave the cell empty to turn that test off.');
  checks.add(LEVEL_UNIQUE, repeatedLevels(rows));
  checks.add(LIMITS_SENSIBLE, complaints(rows, senselessLimit));

  const limits: LimitsTable = {};
  for (const { parameter, level, limits: own } of rows)
    if (parameter && level) limits[parameter] = { [level]: own, ...limits[parameter] };
  return { file: checking.concluded(checks, options.skipChecks && textNames.length === 2), limits };
}
