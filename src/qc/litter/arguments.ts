// Checks of what library callers pass, since plain JavaScript gets no help from the types.
import * as z from 'zod/mini';
import { InputError } from '../../base/errors.js';
import { parseOptions } from '../../base/options.js';
import { listed, quoted } from '../../base/wording.js';
import { DAY } from '../../table/time-cells.js';
import { type ArrayRules, checkedNumbers, checkList, type Values } from '../arrays.js';

/** A Date counts as days since 1970-01-01. */
export type SampleTimes = ArrayLike<number | Date | null | undefined>;

/** Every key of `shape` is optional, and no other is allowed: a misspelt option would silently change a result. */
export function checkShape(options: object, shape: z.core.$ZodShape): void {
  if (Object.getPrototypeOf(options ?? 0) !== Object.prototype)
    throw new InputError('bad-option', `Give the options as an object, with any of: ${listed(Object.keys(shape))}.`);
  parseOptions(z.partial(z.object(shape)), options);
  const unknown = Object.keys(options).find((key) => !Object.hasOwn(shape, key));
  if (unknown === undefined) return;
  throw new InputError(
    'bad-option',
    `There is no option ${quoted(unknown)}. There are: ${listed(Object.keys(shape))}.`,
  );
}

function rulesFor(name: string): ArrayRules {
  const shown = (found: unknown): string => (typeof found === 'number' ? String(found) : `of type ${typeof found}`);
  return {
    code: 'bad-argument',
    isStrict: true,
    notList: () => `${name} should be an array or a typed array.`,
    notNumber: (found, index) => `${name}[${index}] is ${shown(found)}. Give a finite number, or NaN for none.`,
  };
}

export function checkOnePerValue(list: ArrayLike<unknown>, name: string, valueCount: number): void {
  checkList(list, rulesFor(name));
  if (list.length === valueCount) return;
  throw new InputError(
    'bad-argument',
    `${name} has length ${list.length}, and values has length ${valueCount}. Give one for each value.`,
  );
}

export function numbersOf(values: Values, name = 'values'): Float64Array {
  return checkedNumbers(values, rulesFor(name));
}

export function timesOf(times: SampleTimes, valueCount: number): Float64Array {
  checkOnePerValue(times, 'times', valueCount);
  const days = Array.from(times, (time) => (time instanceof Date ? time.getTime() / DAY : time));
  return numbersOf(days, 'times');
}
