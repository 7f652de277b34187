// Callers' plain arrays, checked and made into the typed arrays that the formulas take.
import { InputError } from '../../base/errors.js';
import type { Pairs } from './indicators.js';

/** Null, undefined and NaN are missing. */
export type Values = ArrayLike<number | null | undefined>;

export function numbersOf(values: Values): Float64Array {
  if (typeof values !== 'object' || typeof values?.length !== 'number')
    throw new InputError('bad-option', `Found ${values}, and an array of numbers is needed.`);
  return Float64Array.from(values, (value, index) => {
    if (typeof value === 'number' || value === null || value === undefined) return value ?? Number.NaN;
    throw new InputError('bad-option', `The value at index ${index} is a ${typeof value}. Give numbers, or null.`);
  });
}

export function alignedNumbers(obs: Values, mod: Values): Pairs {
  const pairs = { obs: numbersOf(obs), mod: numbersOf(mod) };
  if (obs.length === mod.length) return pairs;
  throw new InputError('bad-option', `The arrays have ${obs.length} and ${mod.length} values. Give them one length.`);
}

export function checkShare(name: string, value: number | undefined): void {
  if (value === undefined || (value >= 0 && value <= 1)) return;
  throw new InputError('bad-option', `${name} is ${value}. Give a share from 0 to 1, such as 0.75 for 75%.`);
}
