// Lower triangular matrices: Cholesky factors, their inverses and their products. In hundreds of bands this work is
// cubic, so rows are typed arrays, which the garbage collector does not copy, and the two inner loops are unrolled.
import type { Matrix } from './matrix.js';

/** Row i has i + 1 entries. */
export type Lower = readonly Float64Array[];

/** Where a row starts if the rows follow each other. */
export function rowStart(row: number): number {
  return (row * (row + 1)) / 2;
}

/** Views of such rows. A buffer of its own would cost a row more than filling it does. */
export function lowerIn({ buffer, byteOffset }: Float64Array, size: number): Float64Array[] {
  const rows: Float64Array[] = [];
  for (let row = 0; row < size; row++) rows.push(new Float64Array(buffer, byteOffset + 8 * rowStart(row), row + 1));
  return rows;
}

export function lowerOf(size: number, entry?: (row: number, column: number) => number): Float64Array[] {
  const entries = new Float64Array(rowStart(size));
  for (let row = 0, at = 0; entry && row < size; row++) {
    for (let column = 0; column <= row; column++) entries[at++] = entry(row, column);
  }
  return lowerIn(entries, size);
}

/** Of the first `length` entries. Four sums keep the additions from waiting for each other. */
function dotRows(a: Float64Array, b: Float64Array, length: number): number {
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    first += a[i] * b[i];
    second += a[i + 1] * b[i + 1];
    third += a[i + 2] * b[i + 2];
    fourth += a[i + 3] * b[i + 3];
  }
  for (; i < length; i++) first += a[i] * b[i];
  return first + second + (third + fourth);
}

/** Adds `weight` times the first `length` entries of `source`. */
function addRow(target: Float64Array, weight: number, source: Float64Array, length: number): void {
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    target[i] += weight * source[i];
    target[i + 1] += weight * source[i + 1];
    target[i + 2] += weight * source[i + 2];
    target[i + 3] += weight * source[i + 3];
  }
  for (; i < length; i++) target[i] += weight * source[i];
}

/** Solves `lower x = b` in place, for the first `length` rows and entries. */
function substituteForward(lower: Lower, x: Float64Array, length: number): void {
  for (let i = 0; i < length; i++) x[i] = (x[i] - dotRows(lower[i], x, i)) / lower[i][i];
}

/** Solves `transpose(lower) x = b` in place, with as many leading rows as x has entries. */
function substituteBack(lower: Lower, x: Float64Array): void {
  for (let i = x.length - 1; i >= 0; i--) {
    x[i] /= lower[i][i];
    addRow(x, -x[i], lower[i], i);
  }
}

/** Gives the pivot to use. A pivot is the variance that a variable has left once those before it are known. */
export type MendPivot = (pivot: number, row: number, factor: Lower) => number;

/** The Cholesky factor of a symmetric matrix, or undefined if it is not positive definite. */
export function cholesky(matrix: Matrix | Lower, mendPivot?: MendPivot): Lower | undefined {
  const factor = lowerOf(matrix.length);
  for (let i = 0; i < factor.length; i++) {
    const row = factor[i];
    const given = matrix[i];
    for (let j = 0; j < i; j++) row[j] = given[j];
    substituteForward(factor, row, i);
    const found = given[i] - dotRows(row, row, i);
    const pivot = mendPivot?.(found, i, factor) ?? found;
    if (!(pivot > 0 && Number.isFinite(pivot))) return undefined;
    row[i] = Math.sqrt(pivot);
  }
  return factor;
}

/** Solves `lower x = b`. */
export function solveLower(lower: Lower, b: ArrayLike<number>): number[] {
  const x = new Float64Array(b);
  substituteForward(lower, x, x.length);
  return Array.from(x);
}

/** Solves `transpose(lower) x = b`, with as many leading rows of `lower` as `b` has entries. */
export function solveLowerTransposed(lower: Lower, b: ArrayLike<number>): number[] {
  const x = new Float64Array(b);
  substituteBack(lower, x);
  return Array.from(x);
}

/** Solved row by row, so that the inverse times `lower` is the identity to within rounding. Error bounds rely on that. */
export function invertLower(lower: Lower): Lower {
  const inverse = lowerOf(lower.length);
  for (let i = 0; i < inverse.length; i++) {
    inverse[i][i] = 1;
    substituteBack(lower, inverse[i]);
  }
  return inverse;
}

export function multiplyLower(left: Lower, right: Lower): Lower {
  const product = lowerOf(left.length);
  for (let i = 0; i < product.length; i++) {
    for (let j = 0; j <= i; j++) addRow(product[i], left[i][j], right[j], j + 1);
  }
  return product;
}

export function applyLower(lower: Lower, vector: ArrayLike<number>): number[] {
  const values = new Float64Array(vector);
  return lower.map((row) => dotRows(row, values, row.length));
}

/** With the sizes of the entries, which is how errors carry through. `weightOf` may weigh each entry. */
export function applyUnsigned(
  lower: Lower,
  sizes: readonly number[],
  weightOf?: (row: number, column: number) => number,
): number[] {
  return lower.map((row, i) => {
    let total = 0;
    for (let j = 0; j <= i; j++) total += Math.abs(row[j]) * sizes[j] * (weightOf ? weightOf(i, j) : 1);
    return total;
  });
}

/** For a Cholesky factor, these are the standard deviations. */
export function rowLengths(lower: Lower): number[] {
  return lower.map((row) => Math.sqrt(dotRows(row, row, row.length)));
}

/** The log determinant of the matrix that has this Cholesky factor. */
export function logDeterminant(factor: Lower): number {
  return 2 * factor.reduce((total, row, i) => total + Math.log(row[i]), 0);
}

/** With the zeros above the diagonal. */
export function squareOf(lower: Lower): number[][] {
  return lower.map((row) => Array.from(lower, (_, column) => row[column] ?? 0));
}
