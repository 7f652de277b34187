// What the review page offers for weather data, and how it marks each method.
import type { Action, Field, State } from '../../review/review.js';
import { METHODS, type Method } from '../dataset.js';

const LOOKS: Record<Method, Omit<State, 'id'>> = {
  raw: { label: 'Raw', shape: 'dot', size: 1.15 },
  missing: { label: 'Missing', shape: 'tick' },
  time: { label: 'Spline in time', shape: 'triangle', isEstimate: true },
  regn: { label: 'Line on a covariate', shape: 'square', isEstimate: true },
  nightzero: { label: 'Zero at night', shape: 'wedge', isEstimate: true },
  noneg: { label: 'Zero if negative', shape: 'plus', isEstimate: true },
  zero: { label: 'Zero', shape: 'ring', size: 0.6, isEstimate: true },
  era5: { label: 'Line on the reference', shape: 'diamond', isEstimate: true },
  flagged: { label: 'Doubtful', shape: 'star' },
};

/** A state's bit is its QC code. */
export const LEGEND: State[] = METHODS.map((id) => ({ id, ...LOOKS[id] }));

/** Actions that are one method, with no code protected. */
export const METHOD_OF_ACTION: Record<string, Method | undefined> = {
  remove: 'missing',
  flag: 'flagged',
  restore: 'raw',
};

export const CHECK = 'check';

export function actionsWith(covariates: readonly string[]): Action[] {
  const methods = METHODS.map((id) => ({ id, label: `${LOOKS[id].label} (${id})` }));
  const codes = METHODS.map((id, code) => ({ id, label: `${code} ${id}` }));
  const choices = covariates.map((id) => ({ id, label: id }));
  const onlyFor = (method: Method): Pick<Field, 'onlyIf'> => ({ onlyIf: { field: 'method', is: method } });
  const fields: Field[] = [
    { id: 'method', label: 'Method', kind: 'choice', choices: methods, initial: 'time' },
    { id: 'k', label: 'Knots (k)', kind: 'number', min: 1, max: 50, isWhole: true, initial: 10, ...onlyFor('time') },
    { id: 'x', label: 'Covariate', kind: 'choice', choices, ...onlyFor('regn') },
    { id: 'keep', label: 'Codes to protect', kind: 'choices', choices: codes, initial: ['raw'] },
  ];
  const onPoints = { scope: 'points', countsChanges: true } as const;
  return [
    { id: 'impute', label: 'Impute', fields, ...onPoints },
    { id: 'remove', label: 'Remove', ...onPoints },
    { id: 'flag', label: 'Flag as doubtful', ...onPoints },
    { id: 'restore', label: 'Restore the observation', ...onPoints },
    { id: CHECK, label: 'Mark as checked', scope: 'tab', checksTab: true },
  ];
}
