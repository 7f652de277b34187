import type { Plane } from '../samples.js';

/** Equal bins from `min` to `max`, as NumPy makes them. A constant band gets a range of 1 round its value. */
export function binEdges(min: number, max: number, binCount: number): Float64Array {
  const [least, most] = min === max ? [min - 0.5, max + 0.5] : [min, max];
  const step = (most - least) / binCount;
  return Float64Array.from({ length: binCount + 1 }, (_, index) => (index === binCount ? most : least + index * step));
}

/** A bin holds its lower edge, and the last holds its upper edge too. */
export function binOf(value: number, edges: Float64Array): number {
  const last = edges.length - 2;
  let bin = Math.min(last, Math.floor(((value - edges[0]) / (edges[last + 1] - edges[0])) * (last + 1)) || 0);
  // Rounding can put a value at an edge one bin off.
  if (value < edges[bin]) bin--;
  else if (bin < last && value >= edges[bin + 1]) bin++;
  return bin;
}

export function countBins(plane: Plane, valid: Uint8Array | undefined, edges: Float64Array, counts: Uint32Array): void {
  for (let i = 0; i < plane.length; i++) if (!valid || valid[i]) counts[binOf(plane[i], edges)]++;
}
