// The eigenvectors of a covariance that may be singular. Dependence among the variables is judged on their correlations,
// and taken out first: else the rounding left by two large copies of one variable would swamp another with small units.
import { type Eigenpair, oriented, symmetricEigen } from './eigen.js';
import { range } from './integers.js';
import { apply, dot, type Matrix, matrixOf, type Vector } from './matrix.js';
import { cholesky, solveLowerTransposed } from './triangular.js';

/** Less than this share of a variance is the rounding of float32 values, no more. */
const ROUNDING_SHARE = 1e-10;
/** A pivot below this is no rounding error: the matrix has a negative eigenvalue, and its pivots show nothing. */
const LEAST_PIVOT = -1e-6;

/** A constant variable counts as unrelated to all, and has 0 on the diagonal. */
export function correlationOf(covariance: Matrix): number[][] {
  const deviations = covariance.map((row, i) => Math.sqrt(row[i]) || 1);
  return matrixOf(covariance.length, (i, j) => covariance[i][j] / deviations[i] / deviations[j]);
}

/** For each variable that follows from those before it, a combination of the variables that is constant. */
function dependencies(covariance: Matrix): Map<number, number[]> {
  const found = new Map<number, number[]>();
  const whole = cholesky(correlationOf(covariance), (pivot, variable, factor) => {
    if (pivot > ROUNDING_SHARE || pivot < LEAST_PIVOT) return pivot;
    const combination = covariance.map((_, i) => Number(i === variable));
    for (const [i, weight] of solveLowerTransposed(factor, factor[variable].slice(0, variable)).entries()) {
      if (weight ** 2 <= ROUNDING_SHARE) continue;
      combination[i] = -weight * Math.sqrt(covariance[variable][variable] / covariance[i][i]);
    }
    found.set(variable, combination);
    return 1;
  });
  return whole ? found : new Map();
}

/** Gram-Schmidt, of independent vectors. The second pass removes what rounding left of the first. */
function orthonormalised(vectors: Matrix): number[][] {
  const basis: number[][] = [];
  for (const vector of vectors) {
    const rest = [...vector];
    for (const earlier of [...basis, ...basis]) {
      const overlap = dot(earlier, rest);
      for (let i = 0; i < rest.length; i++) rest[i] -= overlap * earlier[i];
    }
    const length = Math.sqrt(dot(rest, rest));
    basis.push(rest.map((entry) => entry / length));
  }
  return basis;
}

function combined(basis: Matrix, weights: Vector): number[] {
  const total = basis[0].map(() => 0);
  for (const [k, vector] of basis.entries()) for (let i = 0; i < total.length; i++) total[i] += weights[k] * vector[i];
  return total;
}

/** Against the variance that the axis would have if the variables were unrelated. */
function hasSpread({ value, vector }: Eigenpair, covariance: Matrix): boolean {
  return value > ROUNDING_SHARE * vector.reduce((total, entry, i) => total + entry * entry * covariance[i][i], 0);
}

/** All eigenpairs, in ascending order. The value is exactly 0 for an axis along which the data do not really vary. */
export function principalAxes(covariance: Matrix): Eigenpair[] {
  const constant = dependencies(covariance);
  const variables = range(covariance.length);
  const units = variables.filter((i) => !constant.has(i)).map((i) => variables.map((j) => (i === j ? 1 : 0)));
  const basis = orthonormalised([...constant.values(), ...units]);
  const varying = basis.slice(constant.size);
  const images = varying.map((vector) => apply(covariance, vector));
  const reduced = matrixOf(varying.length, (i, j) => dot(varying[Math.min(i, j)], images[Math.max(i, j)]));
  const pairs = [
    ...basis.slice(0, constant.size).map((vector) => ({ value: 0, vector })),
    ...symmetricEigen(reduced).map(({ value, vector }) => ({ value, vector: oriented(combined(varying, vector)) })),
  ];
  // Rounding can hide a dependency, and covariances taken pair by pair can have negative eigenvalues.
  return pairs
    .map((pair) => (hasSpread(pair, covariance) ? pair : { ...pair, value: 0 }))
    .sort((a, b) => a.value - b.value);
}
