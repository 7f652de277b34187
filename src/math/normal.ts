import erfc from '@stdlib/math-base-special-erfc';
import inverseErfc from '@stdlib/math-base-special-erfcinv';

/** The probability that a standard normal variable is below `x`. The lower tail keeps all its digits. */
export function normalCdf(x: number): number {
  return erfc(-x * Math.SQRT1_2) / 2;
}

/** The value that a standard normal variable is below with probability `p`. */
export function normalQuantile(p: number): number {
  // Subtracting from 0 makes the median 0, not -0, which JSON would not keep.
  const x = 0 - Math.SQRT2 * inverseErfc(2 * p);
  // The library loses digits in the farthest tail, and one step of Newton's method restores them.
  return p > 0 && p < 1e-100 ? x - (normalCdf(x) - p) / normalDensity(x) : x;
}

export function normalDensity(x: number): number {
  return Math.exp((-x * x) / 2) / Math.sqrt(2 * Math.PI);
}
