// Rules on a sheet's columns, and the checks that both files have.

import { groupedBy } from '../../base/lists.js';
import { matchName, nearestName } from '../../base/names.js';
import { listed, quoted } from '../../base/wording.js';
import { CheckList, type Finding, placeInRows, type Rule } from '../check-list.js';
import type { CheckedFile } from '../checks.js';
import { PARAMETERS, PH, parameterNamed } from './parameters.js';
import type { Sheet } from './sheet.js';

export interface SheetRule<Key extends string> extends Omit<Rule, 'id'> {
  /** It is skipped if one of these columns is absent. */
  needs: readonly Key[];
  problem: string;
  find(): Finding[];
}

const MOST_SHOWN = 18;
const PARAMETER_NAMES = PARAMETERS.flatMap(({ name, wqxName }) => [name, wqxName]);

export function runRules<Key extends string>(sheet: Sheet<Key>, rules: Record<string, SheetRule<Key>>): CheckedFile {
  const checks = new CheckList(sheet.path, sheet.columns.rowNumbers, { mostPlaces: MOST_SHOWN, place: placeInRows() });
  for (const [id, rule] of Object.entries(rules)) {
    // "In row 2" carries the sentence on, and takes no colon.
    const problem = (places: string): string => `${rule.problem}${places.startsWith('in ') ? '' : ':'} ${places}`;
    const absent = sheet.absentHeadings(rule.needs);
    if (absent.length > 0) checks.skip([id], `Needs ${listed(absent.map(quoted))}.`);
    else checks.add({ ...rule, id, problem }, rule.find());
  }
  return checks.result;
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
    name: cell,
    indices: own,
    label: cell === '' ? 'no value' : withHint(cell, index < MOST_SHOWN ? meant : []),
  }));
}

function withHint(name: string, meant: readonly string[]): string {
  const nearest = nearestName(meant, name);
  return nearest === undefined ? quoted(name) : `${quoted(name)} (perhaps ${quoted(nearest)})`;
}

export function noUnknownColumn<Key extends string>(sheet: Sheet<Key>): SheetRule<Key> {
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
    find: () => sheet.strayColumns().map(({ name, position }) => ({ name, label: describe(name, position) })),
  };
}

export function noAbsentColumn<Key extends string>(sheet: Sheet<Key>): SheetRule<Key> {
  return {
    needs: [],
    holds: `All ${sheet.keys.length} columns are present.`,
    problem: 'Absent columns',
    remedy: 'Add them, even if they stay empty.',
    find: () => sheet.absentHeadings().map((name) => ({ name })),
  };
}

type UnitKey = 'parameter' | 'unit';

export function knownParameters<Key extends string>(sheet: Sheet<Key | UnitKey>): SheetRule<UnitKey> {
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
): Record<'present' | 'single' | 'allowed', SheetRule<UnitKey>> {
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
    const label = `${name} has ${shownUnits([usual])}, but ${shownUnits(others.map(([unit]) => unit))}`;
    return [{ name: `${name}: ${shownUnits(byUnit.keys())}`, indices: records, label }];
  };
  const findForeign = ({ name, byUnit }: (typeof parameters)[number]): Finding[] => {
    const allowed = parameterNamed(name)?.units;
    if (!allowed) return [];
    return [...byUnit]
      .filter(([unit]) => !allowed.includes(unit))
      .map(([unit, records]) => ({
        name: `${name}: ${unit}`,
        indices: records,
        label: `${name} (${shownUnits(allowed)}) has ${quoted(unit)}`,
      }));
  };
  return {
    present: {
      needs,
      holds: 'Every row has a unit, except for pH.',
      problem: `${quoted(sheet.headings.unit)} is missing`,
      remedy: 'Give the unit. Only pH needs none.',
      find: () => [{ indices: sheet.records.filter(lacksUnit) }],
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
