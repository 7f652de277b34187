// The 16 checks of a results file.
import { listed, quoted } from '../../base/wording.js';
import type { CheckedFile } from '../checks.js';
import {
  FIELD_TYPES,
  RESULT_HEADINGS,
  type ResultKey,
  type ResultsFile,
  SUBSURFACE_DEPTHS,
  SURFACE_LIMITS,
} from './results.js';
import {
  faultyValues,
  knownParameters,
  noAbsentColumn,
  noUnknownColumn,
  runRules,
  type SheetRule,
  unitRules,
} from './rules.js';

const LAB_SPIKE = 'Quality Control Sample-Lab Spike';
const ACTIVITY_TYPES = [
  ...FIELD_TYPES,
  'Quality Control Sample-Field Blank',
  'Quality Control Sample-Lab Blank',
  'Quality Control Sample-Lab Duplicate',
  LAB_SPIKE,
  'Quality Control-Calibration Check',
  'Quality Control-Meter Lab Duplicate',
  'Quality Control-Meter Lab Blank',
];
const RECOVERY_UNITS = ['%', '% recovery'];

type Presence = 'required' | 'optional';

/** A rule on each cell of one column. `wanted` says what they should be. */
function cellRule(
  { sheet }: ResultsFile,
  key: ResultKey,
  presence: Presence,
  wanted: string,
  isGood: (cell: string, record: number) => boolean,
): SheetRule<ResultKey> {
  const heading = quoted(RESULT_HEADINGS[key]);
  const isFaulty = (cell: string, record: number): boolean =>
    cell === '' ? presence === 'required' : !isGood(cell, record);
  return {
    needs: [key],
    holds: `${heading} is ${wanted}${presence === 'optional' ? ', or is missing' : ''}.`,
    problem: `${heading} cannot be used`,
    remedy: `Give ${wanted}${presence === 'optional' ? ', or leave the cell empty' : ''}.`,
    find: () => faultyValues(sheet, key, isFaulty),
  };
}

function fieldRowsHaveDepth({ sheet }: ResultsFile): SheetRule<ResultKey> {
  const lacksDepth = (record: number): boolean =>
    FIELD_TYPES.includes(sheet.cell('activityType', record)) &&
    sheet.cell('depth', record) === '' &&
    sheet.cell('relativeDepth', record) === '';
  return {
    needs: ['activityType', 'depth', 'relativeDepth'],
    holds: 'Every field row has a depth or a relative depth.',
    problem: 'Field results have no depth',
    remedy: `Fill in ${quoted(RESULT_HEADINGS.depth)} or ${quoted(RESULT_HEADINGS.relativeDepth)}.`,
    find: () => [{ indices: sheet.records.filter(lacksDepth) }],
  };
}

function allAtSurface({ sheet, depth }: ResultsFile): SheetRule<ResultKey> {
  const isDeep = (record: number): boolean =>
    sheet.cell('relativeDepth', record) === '' &&
    (depth(record) ?? 0) > (SURFACE_LIMITS.get(sheet.cell('depthUnit', record)) ?? Number.POSITIVE_INFINITY);
  const deep = 'deeper than 1 m or 3.3 ft';
  return {
    level: 'warning',
    needs: ['depth', 'depthUnit', 'relativeDepth'],
    holds: 'No row is from below the surface.',
    problem: 'Results from below the surface',
    remedy: 'The outlier analysis leaves them out, unless their relative depth is set to Surface.',
    find: () => [
      { name: deep, label: deep, indices: sheet.records.filter(isDeep) },
      ...faultyValues(sheet, 'relativeDepth', (cell) => SUBSURFACE_DEPTHS.includes(cell)),
    ],
  };
}

export function checkResults(file: ResultsFile): CheckedFile {
  const { sheet } = file;
  const readable = (
    key: Exclude<keyof ResultsFile, 'sheet'>,
    presence: Presence,
    wanted: string,
  ): SheetRule<ResultKey> => cellRule(file, key, presence, wanted, (_, record) => file[key](record) !== null);
  const among = (key: ResultKey, presence: Presence, choices: readonly string[]): SheetRule<ResultKey> =>
    cellRule(file, key, presence, `one of ${listed(choices)}`, (cell) => choices.includes(cell));
  const isRecovery = (record: number): boolean =>
    sheet.cell('activityType', record) === LAB_SPIKE && RECOVERY_UNITS.includes(sheet.cell('unit', record));
  const units = unitRules(sheet, (record) => (isRecovery(record) ? undefined : sheet.cell('parameter', record)));
  return runRules(sheet, {
    R1: noUnknownColumn(sheet),
    R2: noAbsentColumn(sheet),
    R3: { ...among('activityType', 'required', ACTIVITY_TYPES), holds: 'Every activity type is known.' },
    R4: readable('date', 'required', 'a day of the calendar, such as 2024-06-13'),
    R5: fieldRowsHaveDepth(file),
    R6: readable('depth', 'optional', 'a number'),
    R7: among('depthUnit', 'optional', [...SURFACE_LIMITS.keys()]),
    R8: { ...among('relativeDepth', 'optional', ['Surface', ...SUBSURFACE_DEPTHS]), level: 'warning' },
    R9: allAtSurface(file),
    R10: { ...knownParameters(sheet), level: 'warning' },
    R11: readable('value', 'required', 'a number, BDL or AQL'),
    R12: readable('quantitationLimit', 'optional', 'a number'),
    R13: readable('qcReference', 'optional', 'a number, BDL or AQL'),
    R14: units.present,
    R15: units.single,
    R16: units.allowed,
  });
}
