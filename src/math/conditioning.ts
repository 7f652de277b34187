// How near a covariance is to singular. Both measures are those of its correlation matrix, so scales do not matter.
import { dot, type Matrix } from './matrix.js';
import { Random } from './random.js';
import { type Lower, solveLower, solveLowerTransposed } from './triangular.js';

/** Shares that differ by less count as equal, so that rounding does not choose among them. */
const TIE = 1e-4;
/** One step errs by more only if its start is all but perpendicular to the eigenvector. */
const FIRST_STEP_ERROR = 1e5;

/**
 * The least eigenvalue, by two steps of inverse iteration with the covariance's Cholesky factor. It errs upwards, by a
 * small factor. The pivots do not tell it: all of them can be a million times larger. If it only matters whether
 * it is above `limit`, one step mostly does.
 */
export function leastEigenvalue(covariance: Matrix, factor: Lower, limit = Infinity): number {
  const deviations = covariance.map((row, index) => Math.sqrt(row[index]));
  const random = new Random(1);
  let vector = deviations.map(() => random.uniform() - 0.5);
  let length = 1;
  for (let step = 0; step < 2; step++) {
    const scaled = vector.map((entry, index) => (entry / length) * deviations[index]);
    const solved = solveLowerTransposed(factor, solveLower(factor, scaled));
    vector = solved.map((entry, index) => entry * deviations[index]);
    length = Math.sqrt(dot(vector, vector));
    if (1 / length > FIRST_STEP_ERROR * limit) break;
  }
  return 1 / length || 0;
}

/**
 * Cholesky's pivots as shares of each variable's variance, if the variable with the largest share left always goes next.
 * In that order they reveal the rank. They end before the first that is not above `leastShare`.
 */
export function descendingPivots(covariance: Matrix, leastShare: number): number[] {
  let waiting = covariance
    .map((row, index) => ({ index, deviation: Math.sqrt(row[index]), share: 1, entries: new Float64Array(row.length) }))
    .filter(({ deviation }) => deviation > 0);
  const pivots: number[] = [];
  while (waiting.length > 0) {
    const next = waiting.reduce((best, other) => (other.share > best.share * (1 + TIE) ? other : best));
    if (!(next.share > leastShare)) break;
    waiting = waiting.filter((other) => other !== next);
    const step = pivots.length;
    for (const other of waiting) {
      const correlation = covariance[next.index][other.index] / next.deviation / other.deviation;
      other.entries[step] = (correlation - dot(next.entries, other.entries, step)) / Math.sqrt(next.share);
      other.share -= other.entries[step] ** 2;
    }
    pivots.push(next.share);
  }
  return pivots;
}
