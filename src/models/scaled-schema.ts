// Pieces of the schemas that the `scaled` family shares.
import * as z from 'zod/mini';
import { LARGEST_TERM } from '../../kernels/network/reference.js';
import { isIndex, numbers, type Schema } from './schema.js';

/** Small enough that the kernels' sums cannot overflow. */
export function terms(length?: number): Schema<number[]> {
  return numbers(length, (value) => Math.abs(value) <= LARGEST_TERM);
}

export function scalingFields(bandCount: number): { means: Schema<number[]>; scales: Schema<number[]> } {
  return { means: numbers(bandCount), scales: numbers(bandCount, (scale) => scale > 0 && scale < Infinity) };
}

/** The classes that had samples. A regression lists none. */
export function classList(classCount: number): Schema<number[] | undefined> {
  if (classCount === 0) return z.optional(z.custom<number[]>(() => false, 'does not belong in a regression'));
  const isAscending = (list: number[]): boolean => list.every((value, i) => i === 0 || value > list[i - 1]);
  return numbers(undefined, (value) => isIndex(value, classCount)).check(
    z.refine((list) => list.length > 0 && isAscending(list), 'should list at least one class, in ascending order'),
  );
}
