// Chooses the points that a chart draws when there are too many. A point with a NaN is never drawn.

import { binEdges, binOf } from '../../kernels/histogram/bins.js';
import { finiteRange } from '../math/columns.js';
import { Random } from '../math/random.js';

/** Equal bins over the columns' values. */
export function edgesOver(columns: Float64Array[], binCount: number): Float64Array {
  const [least, most] = finiteRange(...columns);
  // Round one huge value, the usual range of 1 would be lost in rounding.
  const margin = least === most ? Math.max(0.5, 1e-3 * Math.abs(least)) : 0;
  return binEdges(least - margin, most + margin, binCount);
}

export function completeRows(xs: Float64Array, ys: Float64Array): number[] {
  const rows: number[] = [];
  for (let row = 0; row < xs.length; row++) if (Number.isFinite(xs[row]) && Number.isFinite(ys[row])) rows.push(row);
  return rows;
}

/**
 * Up to about `most` rows. Half are a random sample, which shows where points are dense. The others are one from each
 * cell of a grid that the sample missed, so that outliers stay.
 */
export function thinnedRows(xs: Float64Array, ys: Float64Array, most: number): number[] {
  const rows = completeRows(xs, ys);
  if (rows.length <= most) return rows;
  const side = Math.floor(Math.sqrt(most / 2));
  const [xEdges, yEdges] = [edgesOver([xs], side), edgesOver([ys], side)];
  const cellOf = (row: number): number => binOf(ys[row], yEdges) * side + binOf(xs[row], xEdges);

  const random = new Random(1);
  const kept = rows.filter(() => random.uniform() < most / 2 / rows.length);
  const isShown = new Uint8Array(side * side);
  for (const row of kept) isShown[cellOf(row)] = 1;
  for (const row of rows) {
    const cell = cellOf(row);
    if (isShown[cell] === 0) kept.push(row);
    isShown[cell] = 1;
  }
  return kept;
}
