// From a parameter's field results to the numbers that are analysed.
import { InputError, type Notify, warning } from '../../base/errors.js';
import { counted, listed, quoted } from '../../base/wording.js';
import { describeRows } from '../check-list.js';
import type { WaterObjective } from './accuracy.js';
import { substitute } from './censored.js';
import type { WaterData } from './inputs.js';
import { PH, PH_UNIT } from './parameters.js';
import { SUBSURFACE_DEPTHS, SURFACE_LIMITS, type WaterResult } from './results.js';

export const SCALES = ['auto', 'log', 'linear'] as const;
export type Scale = (typeof SCALES)[number];

/** Two dates as YYYY-MM-DD, the earlier first. Both are included. */
export type Period = [first: string, last: string];

export interface WaterValue extends Pick<WaterResult, 'row' | 'site' | 'date' | 'time' | 'parameter' | 'unit'> {
  /** As measured, or in place of BDL or AQL. */
  value: number;
}

export interface Selection {
  period?: Period;
  scale: Scale;
  notify: Notify;
}

export interface ParameterValues {
  parameter: string;
  unit: string;
  isLog: boolean;
  /** In the file's order. */
  values: WaterValue[];
}

export function isAtSurface({ relativeDepth, depth, depthUnit }: WaterResult): boolean {
  if (relativeDepth === 'Surface') return true;
  if (SUBSURFACE_DEPTHS.includes(relativeDepth)) return false;
  return depth !== null && depth <= (SURFACE_LIMITS.get(depthUnit) ?? 1);
}

/** Whether check R9 tells of it. */
function isPlainlyDeep({ relativeDepth, depth, depthUnit }: WaterResult): boolean {
  return (
    SUBSURFACE_DEPTHS.includes(relativeDepth) ||
    (relativeDepth === '' && depth !== null && SURFACE_LIMITS.has(depthUnit))
  );
}

function commonUnit(
  parameter: string,
  rows: readonly WaterResult[],
  objectives: readonly WaterObjective[],
  data: WaterData,
): string {
  const unitsOf = (some: readonly { unit: string }[]): string[] => [
    ...new Set(some.map(({ unit }) => (parameter === PH && (unit === '' || unit === 'None') ? PH_UNIT : unit))),
  ];
  const [measured, required] = [unitsOf(rows), unitsOf(objectives)];
  if (new Set([...measured, ...required]).size === 1) return measured[0];
  const places = [`${listed(measured.map(quoted))} in ${data.results.path}`];
  if (required.length > 0) places.push(`${listed(required.map(quoted))} in ${data.accuracy.path}`);
  throw new InputError('unit-mismatch', `${parameter} is in ${places.join(', but in ')}. Convert them to one unit.`);
}

function mentionsLog(objective: WaterObjective): boolean {
  return Object.values(objective).some((cell) => typeof cell === 'string' && cell.includes('log'));
}

/** `fieldRows` are all of the parameter. If none of them can be used, it gives the reason. */
export function valuesOf(
  parameter: string,
  fieldRows: readonly WaterResult[],
  data: WaterData,
  { period, scale, notify }: Selection,
): ParameterValues | string {
  const tellLeftOut = (rows: readonly { row: number }[], code: string, cause: string): void => {
    if (rows.length === 0) return;
    const place = `${data.results.path}, ${describeRows(rows.map(({ row }) => row))}`;
    notify(warning(code, `${place}: left out ${counted(rows.length, 'result')} of ${parameter} ${cause}`));
  };
  const isComplete = ({ date, value }: WaterResult): boolean => date !== '' && value !== null;
  const isInPeriod = ({ date }: WaterResult): boolean => !period || (date >= period[0] && date <= period[1]);

  tellLeftOut(
    fieldRows.filter((row) => !isComplete(row)),
    'incomplete-result',
    'with no date or no value. Fill them in.',
  );
  const dated = fieldRows.filter((row) => isComplete(row) && isInPeriod(row));
  if (dated.length === 0)
    return period ? `has no field results from ${period[0]} to ${period[1]}` : 'has no usable results';
  tellLeftOut(
    dated.filter((row) => !isAtSurface(row) && !isPlainlyDeep(row)),
    'depth-unclear',
    'that may be from below the surface. Give a depth with its unit, or the relative depth Surface.',
  );
  const rows = dated.filter(isAtSurface);
  if (rows.length === 0) return `has no results from the surface${period ? ` from ${period[0]} to ${period[1]}` : ''}`;

  const objectives = data.accuracy.rows.filter((objective) => objective.parameter === parameter);
  if (objectives.length === 0) {
    const message = `${data.accuracy.path} has no row for ${parameter}, so any BDL and AQL results of it are left out. Add a row to keep them.`;
    notify(warning('no-objective', message));
  }
  const unit = commonUnit(parameter, rows, objectives, data);
  const isLog = scale === 'auto' ? objectives.some(mentionsLog) : scale === 'log';

  const values: WaterValue[] = [];
  const withoutLimit: WaterResult[] = [];
  const notPositive: WaterResult[] = [];
  for (const result of rows) {
    const { row, site, date, time, quantitationLimit } = result;
    const value =
      typeof result.value === 'string' ? substitute(result.value, quantitationLimit, objectives) : result.value;
    if (value === null) withoutLimit.push(result);
    else if (isLog && value <= 0) notPositive.push(result);
    else values.push({ row, site, date, time, parameter, value, unit });
  }
  if (objectives.length > 0)
    tellLeftOut(
      withoutLimit,
      'no-limit',
      'given as BDL or AQL with no usable limit. Give a Quantitation Limit, or an MDL or UQL within its Value Range.',
    );
  tellLeftOut(
    notPositive,
    'not-positive',
    'at or below 0, which a log scale cannot show. Pass --yscl linear to keep them.',
  );
  return values.length > 0 ? { parameter, unit, isLog, values } : 'has no results left that can be used';
}
