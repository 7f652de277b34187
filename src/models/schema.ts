// Pieces of the schemas with which each algorithm checks its stored parameters.
import * as z from 'zod/mini';

export type Schema<T> = z.ZodMiniType<T>;

/** Checked in one loop, as a model may have millions. */
export function numbers(length?: number, accepts: (value: number) => boolean = Number.isFinite): Schema<number[]> {
  const isSound = (list: unknown): boolean => {
    if (!Array.isArray(list) || list.length !== (length ?? list.length)) return false;
    for (let i = 0; i < list.length; i++) if (typeof list[i] !== 'number' || !accepts(list[i])) return false;
    return true;
  };
  return z.custom<number[]>(isSound, `should be ${length ?? 'a list of'} numbers, each within its range`);
}

export function isIndex(value: unknown, count: number): boolean {
  return typeof value === 'number' && Number.isInteger(value) && value >= 0 && value < count;
}

export function rows(count: number, length?: number): Schema<number[][]> {
  return z.array(numbers(length)).check(z.length(count, `should have ${count} rows`));
}
