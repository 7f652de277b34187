// Undeclared nodata, such as a scene's black border, shows as pixels with one telling value in every band.
import { formatCount, formatPercent } from '../base/wording.js';

/** These are often data too, so in a single band they tell nothing. */
const COMMON_FILLS: readonly number[] = [0, 255];
const RARE_FILLS: ReadonlySet<number> = new Set([
  -999,
  -9999,
  -99999,
  -32767,
  -32768,
  32767,
  65535,
  -(2 ** 31),
  2 ** 31 - 1,
  2 ** 32 - 1,
]);
/** Floats are filled with 1e20, 9.97e36, 3.4e38 and the like, of either sign. */
const LEAST_HUGE_FILL = 1e20;

/** Fewer equal samples than this may be chance. */
export const LEAST_FILL_COUNT = 10;
const LEAST_FILL_SHARE = 0.01;

export function isCommonFill(value: number): boolean {
  return COMMON_FILLS.includes(value);
}

/** Whether a sample with this value in every band looks like missing data. */
export function isFillValue(value: number, bandCount: number): boolean {
  if (isCommonFill(value)) return bandCount > 1;
  return RARE_FILLS.has(value) || Math.abs(value) >= LEAST_HUGE_FILL;
}

/** Whether the sample that starts at `values[start]` has one value in every band. */
export function isFlat(values: ArrayLike<number>, start: number, bandCount: number): boolean {
  for (let band = 1; band < bandCount; band++) if (values[start + band] !== values[start]) return false;
  return true;
}

export function isMuchFill(count: number, total: number): boolean {
  return count >= LEAST_FILL_COUNT && count >= LEAST_FILL_SHARE * total;
}

/** Such as "240 pixels (6.7%)". */
export function describeShare(count: number, total: number, unit: string): string {
  return `${formatCount(count)} ${unit}s (${formatPercent(count / total)})`;
}

/** Ends a sentence that starts with the samples. `--nodata` does not replace a value that is in force. */
export function describeFill(value: number, hasNodata = false): string {
  const remedy = hasNodata
    ? 'leave them out with --mask, as the bands have another nodata value'
    : `pass --nodata ${value}`;
  return `are ${value} in every band. If that marks missing data, ${remedy}.`;
}
