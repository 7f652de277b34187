// Jacobi's method. Unlike quicker ones it finds small eigenvalues to full precision when the variables have very
// different scales, as heights in metres and ratios of bands do.
import { gramMatrix } from './columns.js';
import { range } from './integers.js';
import type { Matrix, Vector } from './matrix.js';

/** It converges quadratically, mostly within ten. */
const MAX_SWEEPS = 60;

export interface Eigenpair {
  value: number;
  /** Of length 1. */
  vector: number[];
}

function rotateRows(first: Float64Array, second: Float64Array, cosine: number, sine: number): void {
  for (let i = 0; i < first.length; i++) {
    const kept = first[i];
    first[i] = cosine * kept - sine * second[i];
    second[i] = sine * kept + cosine * second[i];
  }
}

/** Rotates axes p and q so that their entry becomes 0. False if it was negligible already. */
function annihilate(rows: Float64Array[], vectors: Float64Array[], p: number, q: number): boolean {
  const rowP = rows[p];
  const rowQ = rows[q];
  const entry = rowP[q];
  const diagonalP = rowP[p];
  const diagonalQ = rowQ[q];
  const scale = Math.sqrt(Math.abs(diagonalP)) * Math.sqrt(Math.abs(diagonalQ));
  if (!(Math.abs(entry) > Number.EPSILON * scale)) return false;

  const cotangent = (diagonalQ - diagonalP) / (2 * entry);
  const tangent = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + Math.hypot(cotangent, 1));
  const cosine = 1 / Math.sqrt(1 + tangent * tangent);
  rotateRows(rowP, rowQ, cosine, tangent * cosine);
  rotateRows(vectors[p], vectors[q], cosine, tangent * cosine);
  rowP[p] = diagonalP - tangent * entry;
  rowQ[q] = diagonalQ + tangent * entry;
  rowP[q] = 0;
  rowQ[p] = 0;
  for (let i = 0; i < rows.length; i++) {
    rows[i][p] = rowP[i];
    rows[i][q] = rowQ[i];
  }
  return true;
}

/** The vector or its negative, whichever has its largest entry positive. */
export function oriented(vector: Vector): number[] {
  const largest = vector.reduce((best, entry) => (Math.abs(entry) > Math.abs(best) ? entry : best));
  return vector.map((entry) => (largest < 0 ? 0 - entry : entry));
}

/** In ascending order of value. */
export function symmetricEigen(matrix: Matrix): Eigenpair[] {
  const size = matrix.length;
  const rows = matrix.map((row) => Float64Array.from(row));
  const vectors = range(size).map((axis) => new Float64Array(size).fill(1, axis, axis + 1));
  for (let sweep = 0, hasTurned = true; hasTurned && sweep < MAX_SWEEPS; sweep++) {
    hasTurned = false;
    for (let p = 0; p < size; p++) {
      for (let q = p + 1; q < size; q++) if (annihilate(rows, vectors, p, q)) hasTurned = true;
    }
  }
  const pairs = vectors.map((vector, i) => ({ value: rows[i][i], vector: oriented([...vector]) }));
  return pairs.sort((a, b) => a.value - b.value);
}

/** The symmetric matrix with the vectors of `pairs` and these eigenvalues, none of them negative. */
export function withEigenvalues(pairs: readonly Eigenpair[], values: Vector): number[][] {
  const roots = values.map(Math.sqrt);
  const rows = range(pairs.length).map((row) => Float64Array.from(pairs, ({ vector }, i) => roots[i] * vector[row]));
  return gramMatrix(rows);
}
