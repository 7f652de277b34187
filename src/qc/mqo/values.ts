// Checks of what library callers pass to the formulas.
import { InputError } from '../../base/errors.js';
import { type ArrayRules, checkedNumbers, type Values } from '../arrays.js';
import type { Pairs } from './indicators.js';

const RULES: ArrayRules = {
  code: 'bad-option',
  isStrict: false,
  notList: (found) => `Found ${found}, and an array of numbers is needed.`,
  notNumber: (found, index) => `The value at index ${index} is a ${typeof found}. Give numbers, or null.`,
};

export function numbersOf(values: Values): Float64Array {
  return checkedNumbers(values, RULES);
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
