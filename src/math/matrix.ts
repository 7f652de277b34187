// Dense linear algebra for covariance matrices. A matrix is an array of rows.

export type Vector = readonly number[];
export type Matrix = readonly Vector[];

export function matrixOf(size: number, entry: (row: number, column: number) => number): number[][] {
  return Array.from({ length: size }, (_, row) => Array.from({ length: size }, (_, column) => entry(row, column)));
}

export function sum(values: Vector): number {
  return values.reduce((total, value) => total + value, 0);
}

/** The dot product of the first `length` entries. */
export function dot(a: ArrayLike<number>, b: ArrayLike<number>, length = a.length): number {
  let total = 0;
  for (let i = 0; i < length; i++) total += a[i] * b[i];
  return total;
}

export function apply(matrix: Matrix, vector: Vector): number[] {
  return matrix.map((row) => dot(row, vector));
}

export function transpose(matrix: Matrix): number[][] {
  return matrixOf(matrix.length, (row, column) => matrix[column][row]);
}

/**
 * The lower Cholesky factor of a symmetric matrix, or undefined if it is not positive definite.
 * A pivot is the variance that a variable has left once those before it are known; `mendPivot` may replace it.
 */
export function cholesky(
  matrix: Matrix,
  mendPivot?: (pivot: number, row: number, factor: Matrix) => number,
): number[][] | undefined {
  const factor = matrixOf(matrix.length, () => 0);
  for (const [i, row] of factor.entries()) {
    for (let j = 0; j < i; j++) row[j] = (matrix[i][j] - dot(row, factor[j], j)) / factor[j][j];
    const found = matrix[i][i] - dot(row, row, i);
    const pivot = mendPivot?.(found, i, factor) ?? found;
    if (!(pivot > 0 && Number.isFinite(pivot))) return undefined;
    row[i] = Math.sqrt(pivot);
  }
  return factor;
}

/** Solves `lower x = b`. */
export function solveLower(lower: Matrix, b: Vector): number[] {
  const x: number[] = [];
  for (let i = 0; i < b.length; i++) x.push((b[i] - dot(lower[i], x, i)) / lower[i][i]);
  return x;
}

/** Solves `transpose(lower) x = b`, with as many leading rows of `lower` as `b` has entries. */
export function solveLowerTransposed(lower: Matrix, b: Vector): number[] {
  const x = [...b];
  for (let i = b.length - 1; i >= 0; i--) {
    x[i] /= lower[i][i];
    for (let j = 0; j < i; j++) x[j] -= lower[i][j] * x[i];
  }
  return x;
}

export function invertLower(lower: Matrix): number[][] {
  const identity = matrixOf(lower.length, (row, column) => (row === column ? 1 : 0));
  return transpose(identity.map((unit) => solveLower(lower, unit)));
}

/** The log determinant of the matrix that has this Cholesky factor. */
export function logDeterminant(factor: Matrix): number {
  return 2 * sum(factor.map((row, i) => Math.log(row[i])));
}
