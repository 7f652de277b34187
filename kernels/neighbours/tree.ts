// A k-d tree, packed for the search. A node's link is its byte offset, plus `IS_LEAF` for a leaf.
//   fork: for each band the least value of both children, then the greatest of both; then the two links, as int32
//   leaf: a bundle of samples, then their rows, as int32. Spare lanes lie at infinity and have `NO_ROW`.
import { roundUp } from '../../src/math/integers.js';
import { BUNDLE_POINTS, BUNDLE_ROW_BYTES, packBundle } from '../scaled/bundle.js';

export const IS_LEAF = 1;
export const FORK_BAND_BYTES = 32;
/** As the search compares rows without sign, it comes after every row. */
export const NO_ROW = -1;

export interface PackedTree {
  bytes: Uint8Array;
  root: number;
}

/** The band in which the rows vary most. */
function widestBand(columns: readonly Float64Array[], rows: Int32Array): Float64Array {
  let widest = columns[0];
  let widestSpread = 0;
  for (let band = 0; band < columns.length; band++) {
    const column = columns[band];
    let total = 0;
    let squares = 0;
    for (let i = 0; i < rows.length; i++) {
      const deviation = column[rows[i]] - column[rows[0]];
      total += deviation;
      squares += deviation * deviation;
    }
    const spread = squares - (total * total) / rows.length;
    if (spread <= widestSpread) continue;
    widest = column;
    widestSpread = spread;
  }
  return widest;
}

/** Reorders `rows` so that none of the first `count` has a greater value than any of the rest. */
function partition(column: Float64Array, rows: Int32Array, count: number): void {
  const values = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) values[i] = column[rows[i]];
  const pivot = values.sort()[count];
  let below = 0;
  let above = rows.length;
  for (let i = 0; i < above; ) {
    const row = rows[i];
    if (column[row] < pivot) {
      rows[i++] = rows[below];
      rows[below++] = row;
    } else if (column[row] > pivot) {
      rows[i] = rows[--above];
      rows[above] = row;
    } else i++;
  }
}

/** Writes the box around `rows` into one child's lanes of a fork. */
function writeBox(columns: readonly Float64Array[], rows: Int32Array, lanes: Float64Array): void {
  for (let band = 0; band < columns.length; band++) {
    const column = columns[band];
    let least = Infinity;
    let greatest = -Infinity;
    for (let i = 0; i < rows.length; i++) {
      if (column[rows[i]] < least) least = column[rows[i]];
      if (column[rows[i]] > greatest) greatest = column[rows[i]];
    }
    lanes[4 * band] = least;
    lanes[4 * band + 2] = greatest;
  }
}

export function packTree(columns: readonly Float64Array[]): PackedTree {
  const sampleCount = columns[0].length;
  const boxBytes = columns.length * FORK_BAND_BYTES;
  const bundleBytes = columns.length * BUNDLE_ROW_BYTES;
  const [forkBytes, leafBytes] = [boxBytes + 16, bundleBytes + 4 * BUNDLE_POINTS];
  const leafCount = Math.ceil(sampleCount / BUNDLE_POINTS);
  const buffer = new ArrayBuffer(leafCount * leafBytes + (leafCount - 1) * forkBytes);
  let end = 0;

  const addLeaf = (rows: Int32Array): number => {
    const start = end;
    end += leafBytes;
    packBundle(columns, rows, 0, new Float64Array(buffer, start, bundleBytes / 8).fill(Infinity));
    new Int32Array(buffer, start + bundleBytes, BUNDLE_POINTS).fill(NO_ROW).set(rows);
    return start + IS_LEAF;
  };
  const add = (rows: Int32Array): number => {
    if (rows.length <= BUNDLE_POINTS) return addLeaf(rows);
    const start = end;
    end += forkBytes;
    // So every leaf but the last is full.
    const leftCount = roundUp(rows.length / 2, BUNDLE_POINTS);
    partition(widestBand(columns, rows), rows, leftCount);
    const links = new Int32Array(buffer, start + boxBytes, 2);
    for (let side = 0; side < 2; side++) {
      const half = side === 0 ? rows.subarray(0, leftCount) : rows.subarray(leftCount);
      writeBox(columns, half, new Float64Array(buffer, start + 8 * side));
      links[side] = add(half);
    }
    return start;
  };
  const root = add(new Int32Array(sampleCount).map((_, row) => row));
  return { bytes: new Uint8Array(buffer), root };
}
