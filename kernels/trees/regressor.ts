// Sums are float64, in the order of the trees. WebGPU has no such numbers, so this has no GPU form.

import { joined } from '../../src/math/columns.js';
import { nativeKernel } from '../native/native.js';
import type { Pixels } from '../samples.js';
import { prepareSieve, quickestMethod, type SieveSetup, type TreeMethod } from './method.js';
import { NODE, packTrees } from './pack.js';
import type { Tree } from './reference.js';
import { Sieve } from './sieve.js';
import { BLOCK_PIXELS, planSieve, type Stretch, sieveArguments } from './sieve-plan.js';
import { LEAVES } from './sieve-steps.js';
import { chunkPixelsFor, Walk } from './walk.js';

/** For each valid pixel. Sums are taken about the first tree's value, so that a large offset costs no digits. */
interface Sums {
  origins: Float64Array;
  sums: Float64Array;
  squares: Float64Array;
}

/** The sums start at 0. */
type Summer = (pixels: Pixels, sums: Sums) => void;

function addValue({ origins, sums, squares }: Sums, tree: number, pixel: number, value: number): void {
  if (tree === 0) origins[pixel] = value;
  const deviation = value - origins[pixel];
  sums[pixel] += deviation;
  squares[pixel] += deviation * deviation;
}

function walkSummer(trees: readonly Tree<number>[], bandCount: number): Summer {
  const values: number[] = [];
  const chunkPixels = chunkPixelsFor(bandCount + 6);
  const packed = packTrees(trees, 4 * chunkPixels, (value) => [values.push(value) - 1, 0]);
  const leafValues = Float64Array.from(values);
  return (pixels, sums) => {
    const { roots, words } = packed;
    const walk = new Walk(packed, pixels, chunkPixels);
    while (walk.nextChunk()) {
      const { leaves, indices, count } = walk;
      for (let tree = 0; tree < roots.length; tree++) {
        walk.descend(roots[tree]);
        for (let slot = 0; slot < count; slot++)
          addValue(sums, tree, indices[slot], leafValues[words[(leaves[slot] >> 2) + NODE.content]]);
      }
    }
  };
}

function sieveSummer(trees: readonly Tree<number>[], { bands, stretches }: SieveSetup): Summer {
  const values = joined(
    Float64Array,
    trees.map(({ leaves }) => leaves),
  );
  let leafCount = 0;
  const plan = planSieve(trees, bands, () => leafCount++);
  const native = nativeKernel<(...parameters: unknown[]) => void>('sieve_sums');
  const sumInWasm = (stretch: Stretch, all: Sums): void => {
    const sieve = new Sieve(plan, stretch);
    const block = {
      origins: new Float64Array(BLOCK_PIXELS),
      sums: new Float64Array(BLOCK_PIXELS),
      squares: new Float64Array(BLOCK_PIXELS),
    };
    while (sieve.nextBlock()) {
      const { pixels, places, words } = sieve;
      block.sums.fill(0);
      block.squares.fill(0);
      for (let tree = 0; tree < trees.length; tree++) {
        const numbers = (sieve.leavesOf(tree) + LEAVES.numbers) >> 2;
        for (let i = 0; i < pixels.length; i++) addValue(block, tree, i, values[words[numbers + places[i]]]);
      }
      for (let i = 0; i < pixels.length; i++) {
        const pixel = stretch.start + pixels[i];
        all.origins[pixel] = block.origins[i];
        all.sums[pixel] = block.sums[i];
        all.squares[pixel] = block.squares[i];
      }
    }
  };
  return (pixels, sums) =>
    stretches.forEach(pixels, (stretch) => {
      if (!native) return sumInWasm(stretch, sums);
      const targets = [sums.origins, sums.sums, sums.squares].map((plane) => plane.subarray(stretch.start));
      native(...sieveArguments(plan, stretch), values.length, values, ...targets);
    });
}

export class TreeRegressor {
  private readonly start?: number;
  private readonly treeCount: number;
  private readonly sum: Summer;
  private room = new Float64Array();

  /** With a `start`, the trees' values are added to it. Without, they are averaged. */
  constructor(trees: readonly Tree<number>[], bandCount: number, start?: number, method?: TreeMethod) {
    this.start = start;
    this.treeCount = trees.length;
    const setup = prepareSieve(trees, bandCount, 0, method ?? quickestMethod(trees, bandCount));
    this.sum = setup ? sieveSummer(trees, setup) : walkSummer(trees, bandCount);
  }

  /** The variance is that among the trees, with divisor n. */
  predict(pixels: Pixels, values: Float64Array, variances?: Float64Array): void {
    const { count, valid } = pixels;
    const { start, treeCount } = this;
    if (this.room.length < 2 * count) this.room = new Float64Array(2 * count);
    const origins = values.fill(Number.NaN, 0, count);
    const sums = this.room.fill(0, 0, 2 * count);
    const squares = sums.subarray(count);
    this.sum(pixels, { origins, sums, squares });
    variances?.fill(Number.NaN, 0, count);
    for (let i = 0; i < count; i++) {
      if (valid && valid[i] === 0) continue;
      const shift = sums[i] / treeCount;
      const mean = origins[i] + shift;
      values[i] = start === undefined ? mean : start + mean * treeCount;
      if (variances) variances[i] = Math.max(0, squares[i] / treeCount - shift * shift);
    }
  }
}
