// Callers' plain arrays, checked and made into typed arrays, since plain JavaScript gets no help from the types.
import { InputError } from '../base/errors.js';

/** Null, undefined and NaN are missing. */
export type Values = ArrayLike<number | null | undefined>;

/** What a job refuses, and in which words. */
export interface ArrayRules {
  code: string;
  /** Also refuses infinite values, and a length that is not whole. */
  isStrict: boolean;
  notList(found: unknown): string;
  notNumber(found: unknown, index: number): string;
}

export function checkList(list: ArrayLike<unknown>, { code, isStrict, notList }: ArrayRules): void {
  const isList = typeof list === 'object' && typeof list?.length === 'number';
  if (!isList || (isStrict && !Number.isInteger(list.length))) throw new InputError(code, notList(list));
}

export function checkedNumbers(values: Values, rules: ArrayRules): Float64Array {
  checkList(values, rules);
  return Float64Array.from(values, (value, index) => {
    const number = value ?? Number.NaN;
    if (typeof number === 'number' && !(rules.isStrict && Math.abs(number) === Infinity)) return number;
    throw new InputError(rules.code, rules.notNumber(value, index));
  });
}
