// Imputation by the conditional mean of a multivariate normal. With precision P and standardised values z, the missing
// ones solve P[missing, missing] z[missing] = -P[missing, observed] z[observed]. That system is only as large as the
// number missing, which is mostly small.
import { symmetricEigen, withEigenvalues } from '../../../math/eigen.js';
import { dot, type Matrix, matrixOf } from '../../../math/matrix.js';
import { correlationOf } from '../../../math/principal-axes.js';
import { cholesky, type Lower, solveLower, solveLowerTransposed } from '../../../math/triangular.js';
import { incompleteRows, meansOf, pairwiseCovariance } from './observed.js';
import type { Columns, GausStep } from './step.js';

/** Given to directions without variance, as after onehot. It balances bias against rounding in the inverse. */
const LEAST_EIGENVALUE = 1e-8;
/** About 16 MB, counting for each pattern its factor and its overhead. */
const MAX_CACHED_NUMBERS = 2 ** 21;
const OVERHEAD_NUMBERS = 8;

export function fitGaus(columns: Columns): GausStep {
  const means = meansOf(columns);
  const covariance = pairwiseCovariance(columns, means);
  const deviations = covariance.map((row, i) => Math.sqrt(row[i]));
  const pairs = symmetricEigen(correlationOf(covariance));
  // A negative eigenvalue shows how far the pairwise estimates disagree. No smaller variance can be trusted.
  const floor = Math.max(LEAST_EIGENVALUE, -pairs[0].value);
  const inverses = pairs.map(({ value }) => 1 / Math.max(value, floor));
  return { name: 'gaus', means, deviations, precision: withEigenvalues(pairs, inverses) };
}

/** Gives the Cholesky factor of the precision among some columns, and remembers recent ones. */
function factorCache(precision: Matrix): (missing: readonly number[]) => Lower | undefined {
  const factors = new Map<string, Lower | undefined>();
  let numberCount = 0;
  return (missing) => {
    const key = String.fromCharCode(...missing);
    const known = factors.get(key);
    if (known) return known;
    if (numberCount > MAX_CACHED_NUMBERS) {
      factors.clear();
      numberCount = 0;
    }
    const factor = cholesky(matrixOf(missing.length, (i, j) => precision[missing[i]][missing[j]]));
    factors.set(key, factor);
    numberCount += (missing.length + OVERHEAD_NUMBERS) ** 2;
    return factor;
  };
}

export function applyGaus({ means, deviations, precision }: GausStep, columns: Columns): Float64Array[] {
  const incomplete = incompleteRows(columns);
  const filled = columns.map((column) => (column.includes(Number.NaN) ? column.slice() : column));
  const factorOf = factorCache(precision);
  const scales = deviations.map((deviation) => (deviation > 0 ? 1 / deviation : 0));
  const negated = means.map(() => 0);
  for (let row = 0; row < incomplete.length; row++) {
    if (!incomplete[row]) continue;
    const missing: number[] = [];
    for (let i = 0; i < columns.length; i++) {
      const value = columns[i][row];
      if (Number.isNaN(value)) missing.push(i);
      negated[i] = Number.isNaN(value) ? 0 : (means[i] - value) * scales[i];
    }
    const factor = factorOf(missing);
    if (!factor) continue;
    const pulls: number[] = [];
    for (let j = 0; j < missing.length; j++) pulls.push(dot(precision[missing[j]], negated));
    const solved = solveLowerTransposed(factor, solveLower(factor, pulls));
    for (let j = 0; j < missing.length; j++) {
      const i = missing[j];
      filled[i][row] = means[i] + deviations[i] * solved[j];
    }
  }
  return filled;
}
