// What is done to the targets before a regression is fitted.

import { InputError } from '../../../base/errors.js';
import { counted, rounded } from '../../../base/wording.js';
import { finiteRange, meanOf, tiesOf, varianceOf } from '../../../math/columns.js';
import { normalQuantile } from '../../../math/normal.js';
import { bandwidthOf, type KdeTable, kdeTable } from './kde-table.js';

export const TARGET_TRANSFORM_NAMES = ['identity', 'standardise', 'sqrt', 'log', 'logistic', 'rank', 'kde'] as const;

export type TargetTransformName = (typeof TARGET_TRANSFORM_NAMES)[number];

export type TargetTransform =
  | { name: 'identity' | 'sqrt' }
  /** The least and the greatest target. */
  | { name: 'logistic'; least: number; greatest: number }
  | { name: 'standardise'; mean: number; deviation: number }
  /** `zero` is the value that stands in for 0. */
  | { name: 'log'; zero: number }
  /** The distinct targets, in ascending order, and their normal scores. */
  | { name: 'rank'; values: number[]; scores: number[] }
  | ({ name: 'kde' } & KdeTable);

/** The logistic function of this is within 1e-13 of 1, so little of a larger target could be got back. */
const LOGISTIC_LIMIT = 30;
/** Sums of squares of larger values overflow. */
const LARGEST_TARGET = 1e140;

function refusal(name: TargetTransformName, rest: string): InputError {
  return new InputError('bad-target', `The target transform ${name} ${rest}`);
}

function checkDomain(name: TargetTransformName, values: Float64Array): void {
  const demand = (accepts: (value: number) => boolean, domain: string, remedy: string): void => {
    const strays = values.filter((value) => !accepts(value));
    if (strays.length === 0) return;
    const found = `${counted(strays.length, 'target is', 'targets are')} not, such as ${rounded(strays[0])}`;
    throw refusal(name, `needs values that are ${domain}, and ${found}. ${remedy}`);
  };
  if (values.length === 0) throw refusal(name, 'has no targets to be fitted to. Check the targets.');
  demand((value) => Math.abs(value) <= LARGEST_TARGET, `within ±${LARGEST_TARGET}`, 'Remove or correct them.');
  if (name === 'sqrt' || name === 'log') {
    demand((value) => value >= 0, '0 or more', 'Correct them, or use standardise, rank or kde.');
  }
  if (name === 'logistic') {
    const domain = `within ±${LOGISTIC_LIMIT}, beyond which it saturates`;
    demand((value) => Math.abs(value) <= LOGISTIC_LIMIT, domain, 'Rescale them, or use standardise, rank or kde.');
  }
}

function fitLog(values: Float64Array): TargetTransform {
  const least = values.reduce((best, value) => (value > 0 && value < best ? value : best), Infinity);
  if (least === Infinity) throw refusal('log', 'needs a target above 0, and all are 0. Check the target field.');
  return { name: 'log', zero: Math.max(least / 10, Number.MIN_VALUE) };
}

function fitRank(values: Float64Array): TargetTransform {
  const ties = tiesOf(values);
  return {
    name: 'rank',
    values: ties.map(({ value }) => value),
    scores: ties.map(({ rank }) => normalQuantile(rank / (values.length + 1))),
  };
}

function fitKde(values: Float64Array): TargetTransform {
  const bandwidth = bandwidthOf(values);
  if (!(bandwidth > 0)) {
    throw refusal('kde', `needs targets that differ, and all are ${rounded(values[0])}. Check the target field.`);
  }
  return { name: 'kde', ...kdeTable(values, bandwidth) };
}

export function fitTargetTransform(name: TargetTransformName, values: Float64Array): TargetTransform {
  checkDomain(name, values);
  switch (name) {
    case 'standardise':
      // Equal targets, which a small fold may have, are only centred.
      return { name, mean: meanOf(values), deviation: Math.sqrt(varianceOf(values)) || 1 };
    case 'log':
      return fitLog(values);
    case 'logistic': {
      const [least, greatest] = finiteRange(values);
      return { name, least, greatest };
    }
    case 'rank':
      return fitRank(values);
    case 'kde':
      return fitKde(values);
    default:
      return { name };
  }
}
