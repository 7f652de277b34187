// Checks of what library callers pass, since plain JavaScript gets no help from the types.
import * as z from 'zod/mini';
import { InputError } from '../../base/errors.js';
import { parseOptions } from '../../base/options.js';
import { listed, quoted } from '../../base/wording.js';
import { DAY } from '../../table/time-cells.js';

/** NaN, null and undefined are missing. */
export type Sample = ArrayLike<number | null | undefined>;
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

export function checkList(list: ArrayLike<unknown>, name: string, valueCount?: number): void {
  if (typeof list !== 'object' || !Number.isInteger(list?.length))
    throw new InputError('bad-argument', `${name} should be an array or a typed array.`);
  if (valueCount === undefined || list.length === valueCount) return;
  throw new InputError(
    'bad-argument',
    `${name} has length ${list.length}, and values has length ${valueCount}. Give one for each value.`,
  );
}

export function numbersOf(sample: Sample, name: string): Float64Array {
  checkList(sample, name);
  return Float64Array.from(sample, (value, index) => {
    const number = value ?? Number.NaN;
    if (Number.isFinite(number) || Number.isNaN(number)) return number;
    const found = typeof number === 'number' ? number : `of type ${typeof number}`;
    throw new InputError('bad-argument', `${name}[${index}] is ${found}. Give a finite number, or NaN for none.`);
  });
}

export function timesOf(times: SampleTimes, valueCount: number): Float64Array {
  checkList(times, 'times', valueCount);
  const days = Array.from(times, (time) => (time instanceof Date ? time.getTime() / DAY : time));
  return numbersOf(days, 'times');
}
