// The 12 checks of an accuracy file.

import { groupedBy } from '../../base/lists.js';
import { quoted } from '../../base/wording.js';
import type { Finding } from '../check-list.js';
import type { CheckedFile } from '../checks.js';
import { type AccuracyFile, type AccuracyKey, RULE_KEYS, ruleNumberText, tidyRule } from './accuracy.js';
import { shortName } from './parameters.js';
import { knownParameters, noAbsentColumn, noUnknownColumn, runRules, type SheetRule, unitRules } from './rules.js';
import { coverageOf, parseRange, type ValueRange } from './value-range.js';

/** A finding for a column that has cells at fault, showing the first of them. */
function faultyColumn(
  { sheet }: AccuracyFile,
  key: AccuracyKey,
  wanted: string,
  isFaulty: (cell: string, record: number) => boolean,
): Finding[] {
  const records = sheet.records.filter(
    (record) => sheet.cell(key, record) !== '' && isFaulty(sheet.cell(key, record), record),
  );
  if (records.length === 0) return [];
  const heading = sheet.headings[key];
  const label = `${quoted(heading)} needs ${wanted}, but has ${records.length > 1 ? 'cells like ' : ''}${quoted(sheet.cell(key, records[0]))}`;
  return [{ name: heading, indices: records, label }];
}

function rangeAt(file: AccuracyFile, record: number): ValueRange | undefined {
  return parseRange(tidyRule(file, 'valueRange', record));
}

function columnTypes(file: AccuracyFile): SheetRule<AccuracyKey> {
  const findIn = (key: AccuracyKey): Finding[] =>
    key === 'mdl' || key === 'uql'
      ? faultyColumn(file, key, 'a number', (cell) => file.numberIn(cell) === null)
      : faultyColumn(file, key, 'text', (cell) => file.numberIn(cell) !== null);
  return {
    needs: [],
    holds: '"MDL" and "UQL" hold numbers, and the other columns text.',
    problem: 'Cells of the wrong type',
    remedy: 'Write a limit as a bare number, and a rule with its sign, such as <= 0.5.',
    find: () => file.sheet.keys.flatMap(findIn),
  };
}

function readableRules(file: AccuracyFile): SheetRule<AccuracyKey> {
  const isRule = (cell: string): boolean => ruleNumberText(cell) === '' || file.numberIn(ruleNumberText(cell)) !== null;
  // "na" and bare numbers have checks of their own.
  const isRange = (cell: string, record: number): boolean =>
    rangeAt(file, record) !== undefined || cell === 'na' || file.numberIn(cell) !== null;
  const findIn = (key: AccuracyKey): Finding[] =>
    key === 'valueRange'
      ? faultyColumn(file, key, 'all or a comparison', (cell, record) => !isRange(cell, record))
      : faultyColumn(file, key, 'a rule', (cell) => !isRule(cell));
  return {
    needs: [],
    holds: 'Every rule can be read.',
    problem: 'Rules that cannot be read',
    remedy: 'Beside one number, use only <=, <, >=, >, ≤, ≥, ±, %, AQL, BDL, log and all.',
    find: () => RULE_KEYS.flatMap(findIn),
  };
}

function findCoverage(file: AccuracyFile, fault: 'overlap' | 'gap'): Finding[] {
  const { sheet } = file;
  const byParameter = groupedBy(sheet.records, (record) => shortName(sheet.cell('parameter', record)));
  return [...byParameter].flatMap(([name, records]) => {
    const cells = records.map((record) => sheet.cell('valueRange', record)).filter(Boolean);
    const ranges = records.flatMap((record) => rangeAt(file, record) ?? []);
    // A range that cannot be read is an error already.
    if (ranges.length < cells.length || coverageOf(ranges) !== fault) return [];
    return { name, indices: records, label: `${name} has ${cells.map(quoted).join(' and ') || 'no range'}` };
  });
}

export function checkAccuracy(file: AccuracyFile): CheckedFile {
  const { sheet } = file;
  const units = unitRules(sheet, (record) => shortName(sheet.cell('parameter', record)));
  const isEmpty = (key: AccuracyKey): boolean => sheet.column(key)?.values.every((cell) => cell === '') ?? false;
  return runRules(sheet, {
    A1: noUnknownColumn(sheet),
    A2: noAbsentColumn(sheet),
    A3: columnTypes(file),
    A4: {
      needs: ['valueRange'],
      holds: '"Value Range" is never na.',
      problem: '"Value Range" is na',
      remedy: 'Give all, or a comparison such as < 4.',
      find: () => [{ indices: sheet.records.filter((record) => sheet.cell('valueRange', record) === 'na') }],
    },
    A5: readableRules(file),
    A6: {
      needs: ['parameter', 'valueRange'],
      holds: "No parameter's ranges overlap.",
      problem: 'Ranges that overlap',
      remedy: 'Let each value fall in one range, as with < 4 and >= 4.',
      find: () => findCoverage(file, 'overlap'),
    },
    A7: {
      level: 'warning',
      needs: ['parameter', 'valueRange'],
      holds: "No parameter's ranges leave a gap.",
      problem: 'Ranges that leave a gap',
      remedy: 'Cover every value, with all or as with < 4 and >= 4.',
      find: () => findCoverage(file, 'gap'),
    },
    A8: knownParameters(sheet),
    A9: units.present,
    A10: units.single,
    A11: units.allowed,
    A12: {
      level: 'warning',
      needs: [],
      holds: 'No column is empty.',
      problem: 'Empty columns',
      remedy: 'Fill them in where they apply.',
      find: () => sheet.keys.filter(isEmpty).map((key) => ({ name: sheet.headings[key] })),
    },
  });
}
