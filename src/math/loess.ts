import { matrixOf } from './matrix.js';
import { cholesky, solveLower, solveLowerTransposed } from './triangular.js';

const SPAN = 0.75;
const DEGREE = 2;
/** A pivot below this share of the total weight means that the points do not settle a polynomial of that degree. */
const LEAST_PIVOT = 1e-10;

/**
 * Cleveland's local regression at one place: a parabola through the nearest three quarters of the points, with tricube
 * weights. The degree drops where those have too few distinct x. NaN if none has any weight.
 */
export function loessAt(xs: Float64Array, ys: Float64Array, x: number): number {
  const distances = xs.map((each) => Math.abs(each - x));
  const radius = distances.toSorted()[Math.floor(SPAN * xs.length) - 1] || Number.MIN_VALUE;
  const powerSums = new Array<number>(2 * DEGREE + 1).fill(0);
  const productSums = new Array<number>(DEGREE + 1).fill(0);
  for (let i = 0; i < xs.length; i++) {
    if (distances[i] >= radius) continue;
    let term = (1 - (distances[i] / radius) ** 3) ** 3;
    for (let power = 0; power < powerSums.length; power++) {
      powerSums[power] += term;
      if (power <= DEGREE) productSums[power] += term * ys[i];
      term *= (xs[i] - x) / radius;
    }
  }
  for (let size = DEGREE + 1; size > 0; size--) {
    const normal = matrixOf(size, (row, column) => powerSums[row + column]);
    const factor = cholesky(normal, (pivot) => (pivot > LEAST_PIVOT * powerSums[0] ? pivot : 0));
    if (factor) return solveLowerTransposed(factor, solveLower(factor, productSums.slice(0, size)))[0];
  }
  return Number.NaN;
}
