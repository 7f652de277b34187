// Pieces of the schemas with which each algorithm checks its stored parameters.
import * as z from 'zod/mini';

export type Schema<T> = z.ZodMiniType<T>;

/** Checked in one loop, as a model may have millions. */
export function numbers(length?: number, accepts: (value: number) => boolean = Number.isFinite): Schema<number[]> {
  const message = `should be ${length ?? 'a list of'} numbers, each within its range`;
  const isList = (list: unknown): boolean => Array.isArray(list) && list.length === (length ?? list.length);
  return z.custom<number[]>(isList, message).check(({ value: list, issues }) => {
    let i = 0;
    while (i < list.length && typeof list[i] === 'number' && accepts(list[i])) i++;
    if (i === list.length) return;
    const flaw = typeof list[i] === 'number' ? { message } : { message: 'should be of type number', path: [i] };
    issues.push({ code: 'custom', input: list, ...flaw });
  });
}

export function isIndex(value: unknown, count: number): boolean {
  return typeof value === 'number' && Number.isInteger(value) && value >= 0 && value < count;
}

export function rows(count: number, length?: number): Schema<number[][]> {
  return z.array(numbers(length)).check(z.length(count, `should have ${count} rows`));
}
