// Sums are float64, in the order of the trees. WebGPU has no such numbers, so this has no GPU form.
import type { Pixels } from '../samples.js';
import { NODE, type PackedTrees, packTrees } from './pack.js';
import type { Tree } from './reference.js';
import { chunkPixelsFor, Walk } from './walk.js';

export class TreeRegressor {
  private readonly start?: number;
  private readonly chunkPixels: number;
  private readonly packed: PackedTrees;
  private readonly leafValues: Float64Array;

  /** With a `start`, the trees' values are added to it. Without, they are averaged. */
  constructor(trees: readonly Tree<number>[], bandCount: number, start?: number) {
    const values: number[] = [];
    this.start = start;
    this.chunkPixels = chunkPixelsFor(bandCount + 6);
    this.packed = packTrees(trees, 4 * this.chunkPixels, (value) => [values.push(value) - 1, 0]);
    this.leafValues = Float64Array.from(values);
  }

  /** The variance is that among the trees, with divisor n. */
  predict(pixels: Pixels, values: Float64Array, variances?: Float64Array): void {
    const { roots, words } = this.packed;
    const { leafValues } = this;
    const walk = new Walk(this.packed, pixels, this.chunkPixels);
    // Sums are taken about the first tree's value, so that a large offset costs no digits.
    const [origins, sums, squares] = [0, 1, 2].map(() => new Float64Array(this.chunkPixels));
    values.fill(Number.NaN, 0, pixels.count);
    variances?.fill(Number.NaN, 0, pixels.count);
    while (walk.nextChunk()) {
      const { leaves, indices, count } = walk;
      sums.fill(0);
      squares.fill(0);
      for (let tree = 0; tree < roots.length; tree++) {
        walk.descend(roots[tree]);
        for (let slot = 0; slot < count; slot++) {
          const value = leafValues[words[(leaves[slot] >> 2) + NODE.content]];
          if (tree === 0) origins[slot] = value;
          const deviation = value - origins[slot];
          sums[slot] += deviation;
          squares[slot] += deviation * deviation;
        }
      }
      for (let slot = 0; slot < count; slot++) {
        const shift = sums[slot] / roots.length;
        const mean = origins[slot] + shift;
        values[indices[slot]] = this.start === undefined ? mean : this.start + mean * roots.length;
        if (variances) variances[indices[slot]] = Math.max(0, squares[slot] / roots.length - shift * shift);
      }
    }
  }
}
