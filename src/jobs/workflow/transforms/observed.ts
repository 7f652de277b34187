// Statistics of columns that have missing values.
import { gramMatrix, meanOf, varianceOf, withoutNaN } from '../../../math/columns.js';
import { matrixOf, type Vector } from '../../../math/matrix.js';
import type { Columns } from './step.js';

export function meansOf(columns: Columns): number[] {
  return columns.map((column) => meanOf(withoutNaN(column)));
}

/** With divisor n. Exactly 0 for a constant column. */
export function deviationsOf(columns: Columns): number[] {
  return columns.map((column) => Math.sqrt(varianceOf(withoutNaN(column))));
}

/** Each entry is a mean over the rows that have both columns, so the whole may have negative eigenvalues. */
export function pairwiseCovariance(columns: Columns, means: Vector): number[][] {
  const centred = columns.map((column, i) => column.map((value) => (Number.isNaN(value) ? 0 : value - means[i])));
  const products = gramMatrix(centred);
  const counts = columns.some((column) => column.includes(Number.NaN))
    ? gramMatrix(columns.map((column) => column.map((value) => (Number.isNaN(value) ? 0 : 1))))
    : matrixOf(columns.length, () => columns[0].length);
  return matrixOf(columns.length, (i, j) => products[i][j] / Math.max(counts[i][j], 1));
}

/** 1 for each row that lacks a value. */
export function incompleteRows(columns: Columns): Uint8Array {
  const flags = new Uint8Array(columns[0].length);
  for (const column of columns) {
    for (let row = 0; row < column.length; row++) if (Number.isNaN(column[row])) flags[row] = 1;
  }
  return flags;
}
