// Sample quantiles, by Hyndman and Fan's numbers. No values give NaN.
import { withoutNaN } from './columns.js';

/** A sorted copy, without NaN. */
export function sortedValues(values: ArrayLike<number>): Float64Array {
  return withoutNaN(Float64Array.from(values)).sort();
}

/** At a position from 0, which may lie between two values. */
function valueAt(sorted: ArrayLike<number>, position: number): number {
  if (sorted.length === 0) return Number.NaN;
  const [below, share] = [Math.floor(position), position % 1];
  if (share === 0 || sorted[below] === sorted[below + 1]) return sorted[below];
  return (1 - share) * sorted[below] + share * sorted[below + 1];
}

/** Type 7, the default of R and NumPy. */
export function quantileOfSorted(sorted: ArrayLike<number>, probability: number): number {
  return valueAt(sorted, (sorted.length - 1) * probability);
}

/** Type 4, which interpolates the empirical distribution function. */
export function type4QuantileOfSorted(sorted: ArrayLike<number>, probability: number): number {
  return valueAt(sorted, Math.max(0, sorted.length * probability - 1));
}

/** Of the values that are not NaN. */
export function medianOf(values: ArrayLike<number>): number {
  return quantileOfSorted(sortedValues(values), 0.5);
}
