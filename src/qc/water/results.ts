// The results file: its columns, what its cells mean, and its tidied rows.

import type { Notify } from '../../base/errors.js';
import { decimalMark, warnOfThousands } from '../../table/decimal-marks.js';
import { type DecimalMark, markNeededBy, parseNumber } from '../../table/numbers.js';
import { formatDate, MINUTE, parseClockCell, startOfDay } from '../../table/time-cells.js';
import { type DatedTableOptions, readTimes } from '../../table/times.js';
import { shortName, tidyUnit } from './parameters.js';
import { isMissingUnit, Sheet } from './sheet.js';

/** Below the detection limit, and above the quantitation limit. */
export type Censored = 'BDL' | 'AQL';

/** Missing text is empty, and a missing number is null. */
export interface WaterResult {
  /** As a spreadsheet numbers it. */
  row: number;
  site: string;
  activityType: string;
  /** YYYY-MM-DD. */
  date: string;
  /** HH:MM. */
  time: string;
  depth: number | null;
  depthUnit: string;
  relativeDepth: string;
  parameter: string;
  value: number | Censored | null;
  unit: string;
  quantitationLimit: number | null;
  qcReference: number | Censored | null;
  qualifier: string;
  attribute: string;
  methodId: string;
  projectId: string;
  recordId: string;
  comment: string;
}

export interface WaterResults {
  path: string;
  rows: WaterResult[];
}

export type ResultKey = Exclude<keyof WaterResult, 'row'>;

export const RESULT_HEADINGS: Record<ResultKey, string> = {
  site: 'Monitoring Location ID',
  activityType: 'Activity Type',
  date: 'Activity Start Date',
  time: 'Activity Start Time',
  depth: 'Activity Depth/Height Measure',
  depthUnit: 'Activity Depth/Height Unit',
  relativeDepth: 'Activity Relative Depth Name',
  parameter: 'Characteristic Name',
  value: 'Result Value',
  unit: 'Result Unit',
  quantitationLimit: 'Quantitation Limit',
  qcReference: 'QC Reference Value',
  qualifier: 'Result Measure Qualifier',
  attribute: 'Result Attribute',
  methodId: 'Sample Collection Method ID',
  projectId: 'Project ID',
  recordId: 'Local Record ID',
  comment: 'Result Comment',
};

export const FIELD_TYPES = ['Field Msr/Obs', 'Sample-Routine'];
export const SUBSURFACE_DEPTHS = ['Midwater', 'Bottom'];
/** The greatest depth that counts as the surface, by unit. */
export const SURFACE_LIMITS = new Map([
  ['m', 1],
  ['ft', 3.3],
]);

const NUMBER_KEYS = ['value', 'depth', 'quantitationLimit', 'qcReference'] as const;
const FREE_TEXT_KEYS = ['site', 'qualifier', 'attribute', 'methodId', 'projectId', 'recordId', 'comment'] as const;
const ANALYSED_KEYS: ResultKey[] = [
  'site',
  'activityType',
  'date',
  'parameter',
  'value',
  'unit',
  'depth',
  'depthUnit',
  'relativeDepth',
];

/** Each gives null for a cell that is missing or cannot be read. */
export interface ResultsFile {
  sheet: Sheet<ResultKey>;
  date(record: number): string | null;
  time(record: number): string | null;
  depth(record: number): number | null;
  value(record: number): number | Censored | null;
  quantitationLimit(record: number): number | null;
  qcReference(record: number): number | Censored | null;
}

export function finiteNumber(cell: string, mark: DecimalMark): number | null {
  const number = parseNumber(cell, mark);
  return number !== undefined && Number.isFinite(number) ? number : null;
}

/** A share of a day is rounded to the minute, but written seconds are dropped. */
export function clockText(cell: string): string | null {
  const clock = parseClockCell(cell);
  if (!clock) return null;
  const isShare = !/[:m]/i.test(cell);
  const minutes = (isShare ? Math.round : Math.floor)(clock.time / MINUTE);
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, '0')).join(':');
}

function readDates(sheet: Sheet<ResultKey>, options: DatedTableOptions): ResultsFile['date'] {
  const date = sheet.column('date');
  if (!date) return () => null;
  const { times } = readTimes(sheet.path, sheet.columns, { date, zone: 'as written' }, options);
  const texts = new Map<number, string | null>();
  return (record) => {
    const day = startOfDay(times[record]);
    if (!texts.has(day)) texts.set(day, formatDate(day) || null);
    return texts.get(day) ?? null;
  };
}

/** A column that holds BDL may be kept as text, and so be saved with another mark than its neighbours. */
function findMark(sheet: Sheet<ResultKey>, key: ResultKey): DecimalMark {
  const marks = new Set(sheet.column(key)?.values.map(markNeededBy));
  if (marks.has('.') || marks.has(',')) return decimalMark(sheet.table, sheet.positionsOf([key]));
  return marks.has('either') ? decimalMark(sheet.table, sheet.positionsOf(NUMBER_KEYS)) : '.';
}

function markOf(sheet: Sheet<ResultKey>, key: ResultKey, { onNotice }: DatedTableOptions): DecimalMark {
  const mark = findMark(sheet, key);
  const { values = [], codes } = sheet.column(key) ?? {};
  // The column holds many parameters, so their sizes tell nothing.
  const guess = values.findIndex((cell) => markNeededBy(cell) === 'either' && !cell.includes(mark));
  if (codes && guess >= 0)
    warnOfThousands(sheet.path, sheet.columns.rowNumbers[codes.indexOf(guess)], values[guess], onNotice);
  return mark;
}

export function openResults(path: string, options: DatedTableOptions): ResultsFile {
  // A site may well be called "NaN" or "-".
  const isMissingText = (cell: string): boolean => cell === 'NA' || cell === 'na';
  const missing = { ...Object.fromEntries(FREE_TEXT_KEYS.map((key) => [key, isMissingText])), unit: isMissingUnit };
  const sheet = new Sheet(path, { headings: RESULT_HEADINGS, missing }, options);
  const numbers = (key: ResultKey): ResultsFile['depth'] => {
    const mark = options.decimal ?? markOf(sheet, key, options);
    return sheet.parsed(key, (cell) => finiteNumber(cell, mark));
  };
  const results = (key: ResultKey): ResultsFile['value'] => {
    const mark = options.decimal ?? markOf(sheet, key, options);
    return sheet.parsed(key, (cell) => (cell === 'BDL' || cell === 'AQL' ? cell : finiteNumber(cell, mark)));
  };
  return {
    sheet,
    date: readDates(sheet, options),
    time: sheet.parsed('time', clockText),
    depth: numbers('depth'),
    value: results('value'),
    quantitationLimit: numbers('quantitationLimit'),
    qcReference: results('qcReference'),
  };
}

/** No check looks at the times. */
export function warnOfUnreadTimes({ sheet, time }: ResultsFile, notify: Notify): void {
  sheet.warnOfUnread('time', time, 'a time such as 14:30 or 2:30 PM', notify);
}

export function tidyResults(file: ResultsFile, notify: Notify): WaterResults {
  const { sheet } = file;
  sheet.demandColumns(ANALYSED_KEYS);
  sheet.warnOfUnread('date', file.date, 'a date such as 2024-06-13', notify);
  warnOfUnreadTimes(file, notify);
  for (const key of NUMBER_KEYS) sheet.warnOfUnread(key, file[key], 'a number', notify);
  const parameterOf = sheet.parsed('parameter', shortName);
  const rows = sheet.records.map((record) => ({
    row: sheet.columns.rowNumbers[record],
    site: sheet.cell('site', record),
    activityType: sheet.cell('activityType', record),
    date: file.date(record) ?? '',
    time: file.time(record) ?? '',
    depth: file.depth(record),
    depthUnit: sheet.cell('depthUnit', record),
    relativeDepth: sheet.cell('relativeDepth', record),
    parameter: parameterOf(record),
    value: file.value(record),
    unit: tidyUnit(sheet.cell('unit', record), parameterOf(record)),
    quantitationLimit: file.quantitationLimit(record),
    qcReference: file.qcReference(record),
    qualifier: sheet.cell('qualifier', record),
    attribute: sheet.cell('attribute', record),
    methodId: sheet.cell('methodId', record),
    projectId: sheet.cell('projectId', record),
    recordId: sheet.cell('recordId', record),
    comment: sheet.cell('comment', record),
  }));
  return { path: sheet.path, rows };
}
