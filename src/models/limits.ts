import type { Plane } from '../../kernels/samples.js';

export const MAX_BANDS = 1000;
/** The one int32 below is kept free, to mark pixels that have no label. */
export const MAX_CODE = 2 ** 31 - 1;

/** Beyond this lie only fill values, and sums of squares would lose all else. */
const LARGEST_VALUE = 1e30;

/** The first value that is too large to learn from, and its column. */
export function findHugeValue(columns: readonly Plane[]): { value: number; index: number } | undefined {
  for (const [index, column] of columns.entries()) {
    const value = column.find((each) => Math.abs(each) > LARGEST_VALUE);
    if (value !== undefined) return { value, index };
  }
  return undefined;
}
