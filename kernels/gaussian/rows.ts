// How the kernels hold a lower triangular matrix: row after row, each a shift and then its weights.
import type { Vector } from '../../src/math/matrix.js';
import type { Lower } from '../../src/math/triangular.js';
import type { FloatPlane } from '../layers.js';

/** Where row `row` starts, in numbers from the first row. */
export function rowOffset(row: number): number {
  return (row * (row + 3)) / 2;
}

export function writeRows(target: FloatPlane, weights: Lower, shifts?: Vector, scale = 1): void {
  for (let row = 0, at = 0; row < weights.length; row++) {
    target[at++] = (shifts?.[row] ?? 0) * scale;
    for (let column = 0; column <= row; column++) target[at++] = weights[row][column] * scale;
  }
}
