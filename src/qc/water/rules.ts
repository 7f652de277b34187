// How a check is stated and run, and the checks that both files have.

import { groupedBy } from '../../base/lists.js';
import { matchName, nearestName } from '../../base/names.js';
import { listed, quoted } from '../../base/wording.js';
import { type Check, type CheckedFile, type CheckItem, checkedFile } from '../checks.js';
import { PARAMETERS, PH, parameterNamed } from './parameters.js';
import { describeRows, type Sheet } from './sheet.js';

export interface Finding {
  item: CheckItem;
  /** How the message shows it, before its rows. By default, as its name in quotation marks. */
  shown?: string;
}

export interface Rule<Key extends string> {
  /** An error by default. */
  level?: 'warning';
  /** It is skipped if one of these columns is absent. */
  needs: readonly Key[];
  holds: string;
  problem: string;
  remedy: string;
  find(): Finding[];
}

const MOST_SHOWN = 18;
const PARAMETER_NAMES = PARAMETERS.flatMap(({ name, wqxName }) => [name, wqxName]);

function describeFinding({ item: { name, rows }, shown = name && quoted(name) }: Finding): string {
  return [shown, rows && `in ${describeRows(rows)}`].filter(Boolean).join(' ');
}

function runRule<Key extends string>(sheet: Sheet<Key>, id: string, rule: Rule<Key>): Check {
  const absent = sheet.absentHeadings(rule.needs);
  if (absent.length > 0) return { id, status: 'skipped', message: `Needs ${listed(absent.map(quoted))}.`, items: [] };
  const findings = rule.find();
  if (findings.length === 0) return { id, status: 'passed', message: rule.holds, items: [] };
  const places = findings.slice(0, MOST_SHOWN).map(describeFinding);
  if (findings.length > MOST_SHOWN) places.push(`and ${findings.length - MOST_SHOWN} more`);
  const message = `${rule.problem}${places[0].startsWith('in ') ? '' : ':'} ${places.join('; ')}. ${rule.remedy}`;
  return { id, status: rule.level ?? 'error', message, items: findings.map(({ item }) => item) };
}

export function runRules<Key extends string>(sheet: Sheet<Key>, rules: Record<string, Rule<Key>>): CheckedFile {
  const checks = Object.entries(rules).map(([id, rule]) => runRule(sheet, id, rule));
  return checkedFile(sheet.path, checks);
}

/** One finding for all the records at fault, if there are any. */
export function faultyRows<Key extends string>(
  sheet: Sheet<Key>,
  isFaulty: (record: number) => boolean,
  name?: string,
  shown?: string,
): Finding[] {
  const records = sheet.records.filter(isFaulty);
  return records.length > 0 ? [{ item: sheet.item(records, name), shown }] : [];
}

/** A finding for each distinct cell at fault. One that is near to a name among `meant` gets a hint. */
export function faultyValues<Key extends string>(
  sheet: Sheet<Key>,
  key: Key,
  isFaulty: (cell: string, record: number) => boolean,
  meant: readonly string[] = [],
): Finding[] {
  const records = sheet.records.filter((record) => isFaulty(sheet.cell(key, record), record));
  return [...groupedBy(records, (record) => sheet.cell(key, record))].map(([cell, own], index) => ({
    item: sheet.item(own, cell),
    shown: cell === '' ? 'no value' : withHint(cell, index < MOST_SHOWN ? meant : []),
  }));
}

function withHint(name: string, meant: readonly string[]): string {
  const nearest = nearestName(meant, name);
  return nearest === undefined ? quoted(name) : `${quoted(name)} (perhaps ${quoted(nearest)})`;
}

export function noUnknownColumn<Key extends string>(sheet: Sheet<Key>): Rule<Key> {
  const describe = (name: string, position: number): string => {
    if (name === '') return `column ${position + 1}, which has no name`;
    const isRepeat = matchName(Object.values(sheet.headings), name).length > 0;
    return isRepeat ? `a second ${quoted(name)}` : withHint(name, sheet.absentHeadings());
  };
  return {
    needs: [],
    holds: 'No column is unknown.',
    problem: 'Unknown columns',
    remedy: 'Rename or remove them.',
    find: () => sheet.strayColumns().map(({ name, position }) => ({ item: { name }, shown: describe(name, position) })),
  };
}

export function noAbsentColumn<Key extends string>(sheet: Sheet<Key>): Rule<Key> {
  return {
    needs: [],
    holds: `All ${sheet.keys.length} columns are present.`,
    problem: 'Absent columns',
    remedy: 'Add them, even if they stay empty.',
    find: () => sheet.absentHeadings().map((name) => ({ item: { name } })),
  };
}

type UnitKey = 'parameter' | 'unit';

export function knownParameters<Key extends string>(sheet: Sheet<Key | UnitKey>): Rule<UnitKey> {
  return {
    needs: ['parameter'],
    holds: 'Every parameter is known.',
    problem: 'Unknown parameters',
    remedy: 'Use a name that "landsift water params" lists, in the same letter case.',
    find: () => faultyValues(sheet, 'parameter', (cell) => !parameterNamed(cell), PARAMETER_NAMES),
  };
}

/** `nameOf` gives the name under which a record's unit is judged, or undefined if the record is exempt. */
export function unitRules<Key extends string>(
  sheet: Sheet<Key | UnitKey>,
  nameOf: (record: number) => string | undefined,
): Record<'present' | 'single' | 'allowed', Rule<UnitKey>> {
  const needs: UnitKey[] = ['parameter', 'unit'];
  const unitOf = (record: number): string => sheet.cell('unit', record);
  const lacksUnit = (record: number): boolean => unitOf(record) === '' && sheet.cell('parameter', record) !== PH;
  const shownUnits = (units: Iterable<string>): string => listed([...units].map((unit) => unit || 'blank'));
  const judged = sheet.records.filter((record) => nameOf(record) && !lacksUnit(record));
  const parameters = [...groupedBy(judged, (record) => nameOf(record) ?? '')].map(([name, records]) => ({
    name,
    byUnit: groupedBy(records, unitOf),
  }));
  const findMixed = ({ name, byUnit }: (typeof parameters)[number]): Finding[] => {
    if (byUnit.size === 1) return [];
    const [[usual], ...others] = [...byUnit].sort(([, a], [, b]) => b.length - a.length);
    const records = others.flatMap(([, own]) => own).sort((a, b) => a - b);
    const shown = `${name} has ${shownUnits([usual])}, but ${shownUnits(others.map(([unit]) => unit))}`;
    return [{ item: sheet.item(records, `${name}: ${shownUnits(byUnit.keys())}`), shown }];
  };
  const findForeign = ({ name, byUnit }: (typeof parameters)[number]): Finding[] => {
    const allowed = parameterNamed(name)?.units;
    if (!allowed) return [];
    return [...byUnit]
      .filter(([unit]) => !allowed.includes(unit))
      .map(([unit, records]) => ({
        item: sheet.item(records, `${name}: ${unit}`),
        shown: `${name} (${shownUnits(allowed)}) has ${quoted(unit)}`,
      }));
  };
  return {
    present: {
      needs,
      holds: 'Every row has a unit, except for pH.',
      problem: `${quoted(sheet.headings.unit)} is missing`,
      remedy: 'Give the unit. Only pH needs none.',
      find: () => faultyRows(sheet, lacksUnit),
    },
    single: {
      needs,
      holds: 'Each parameter has one unit.',
      problem: 'Mixed units',
      remedy: 'Convert each parameter to one unit.',
      find: () => parameters.flatMap(findMixed),
    },
    allowed: {
      needs,
      holds: 'Each unit is allowed for its parameter.',
      problem: 'Units that are not allowed',
      remedy: 'Use one of those in brackets, spelt just so.',
      find: () => parameters.flatMap(findForeign),
    },
  };
}
