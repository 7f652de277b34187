// Dense linear algebra for covariance matrices. A matrix is an array of rows.

export type Vector = readonly number[];
export type Matrix = readonly Vector[];

export function matrixOf(size: number, entry: (row: number, column: number) => number): number[][] {
  const matrix: number[][] = [];
  for (let row = 0; row < size; row++) {
    // NaN makes it an array of doubles from the start, whatever the entries are. Loops over one kind are quicker.
    const entries = new Array<number>(size).fill(Number.NaN);
    for (let column = 0; column < size; column++) entries[column] = entry(row, column);
    matrix.push(entries);
  }
  return matrix;
}

export function sum(values: Vector): number {
  return values.reduce((total, value) => total + value, 0);
}

export function meanBy<Item>(items: readonly Item[], valueIn: (item: Item) => number): number {
  let total = 0;
  for (let i = 0; i < items.length; i++) total += valueIn(items[i]);
  return total / items.length;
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

/** With the sizes of the matrix's entries, which is how errors carry through it. */
export function applyUnsigned(matrix: Matrix, vector: Vector): number[] {
  return matrix.map((row) => {
    let total = 0;
    for (let i = 0; i < row.length; i++) total += Math.abs(row[i]) * vector[i];
    return total;
  });
}

/** For a Cholesky factor, these are the standard deviations. */
export function rowLengths(matrix: Matrix): number[] {
  return matrix.map((row) => Math.sqrt(dot(row, row)));
}

/** Adds `weight` times the first `length` entries of `source`. */
export function addMultiple(target: number[], weight: number, source: Vector, length = source.length): void {
  for (let i = 0; i < length; i++) target[i] += weight * source[i];
}

/** The product of two lower triangular matrices. */
export function multiplyLower(left: Matrix, right: Matrix): number[][] {
  const product = matrixOf(left.length, () => 0);
  for (const [i, row] of product.entries()) {
    for (let j = 0; j <= i; j++) addMultiple(row, left[i][j], right[j], j + 1);
  }
  return product;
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

/** Solves `transpose(lower) x = b` in place, for the first `length` rows and entries. */
function substituteBack(lower: Matrix, x: number[], length: number): void {
  for (let i = length - 1; i >= 0; i--) {
    x[i] /= lower[i][i];
    addMultiple(x, -x[i], lower[i], i);
  }
}

/** Solves `transpose(lower) x = b`, with as many leading rows of `lower` as `b` has entries. */
export function solveLowerTransposed(lower: Matrix, b: Vector): number[] {
  const x = [...b];
  substituteBack(lower, x, b.length);
  return x;
}

/** Solved row by row, so that the inverse times `lower` is the identity to within rounding. Error bounds rely on that. */
export function invertLower(lower: Matrix): number[][] {
  const inverse = matrixOf(lower.length, (row, column) => (row === column ? 1 : 0));
  for (const [i, row] of inverse.entries()) substituteBack(lower, row, i + 1);
  return inverse;
}

/** The log determinant of the matrix that has this Cholesky factor. */
export function logDeterminant(factor: Matrix): number {
  return 2 * sum(factor.map((row, i) => Math.log(row[i])));
}
