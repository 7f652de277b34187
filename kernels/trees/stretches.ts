// The order in which the sieve takes pixels. Those that reach neighbouring leaves of one tree are alike, and so keep
// together in the other trees too. Blocks of them meet a third as many splits as blocks of a row's pixels.
import { clamp, roundUp } from '../../src/math/integers.js';
import type { Pixels } from '../samples.js';
import { NODE, type PackedTrees, packTrees } from './pack.js';
import type { Tree } from './reference.js';
import { BLOCK_PIXELS, type Stretch } from './sieve-plan.js';
import { chunkPixelsFor, Walk } from './walk.js';

/** Blocks pick their pixels from all over a stretch, so it should stay in the cache. */
const STRETCH_VALUES = 2 ** 19;
const MOST_STRETCH_VOTES = 2 ** 20;
const MOST_KEYS = 2 ** 12;

function listValid({ count, valid }: Pixels, order: Int32Array): number {
  let listed = 0;
  for (let pixel = 0; pixel < count; pixel++) if (valid?.[pixel] !== 0) order[listed++] = pixel;
  return listed;
}

export class Stretches {
  /** The most pixels in one. */
  readonly length: number;
  private readonly order: Int32Array;
  private readonly keys: Int32Array;
  private readonly starts = new Int32Array(MOST_KEYS + 1);
  private readonly chunkPixels: number;
  private readonly guide?: PackedTrees;

  /** Without a `guide` to sort them by, pixels keep their order. */
  constructor(bandCount: number, classCount: number, guide?: Tree<unknown>) {
    const cached = clamp(STRETCH_VALUES / bandCount, 2 ** 11, 2 ** 16);
    this.length = roundUp(Math.min(cached, MOST_STRETCH_VOTES / classCount), BLOCK_PIXELS);
    this.order = new Int32Array(this.length);
    this.keys = new Int32Array(this.length);
    this.chunkPixels = chunkPixelsFor(bandCount);
    if (!guide) return;
    const keys = guide.leaves.map((_, leaf) => Math.floor((leaf * MOST_KEYS) / guide.leaves.length));
    this.guide = packTrees([{ ...guide, leaves: keys }], 4 * this.chunkPixels, (key) => [key, 0]);
  }

  forEach(all: Pixels, use: (stretch: Stretch) => void): void {
    for (let start = 0; start < all.count; start += this.length) {
      const pixels = {
        count: Math.min(this.length, all.count - start),
        bands: all.bands.map((plane) => plane.subarray(start)),
        valid: all.valid?.subarray(start),
      };
      const count = this.guide ? this.sort(pixels, this.guide) : listValid(pixels, this.order);
      if (count > 0) use({ start, pixels, order: this.order.subarray(0, count) });
    }
  }

  private sort(pixels: Pixels, guide: PackedTrees): number {
    const { starts } = this;
    const walk = new Walk(guide, pixels, this.chunkPixels);
    starts.fill(0);
    while (walk.nextChunk()) {
      walk.descend(guide.roots[0]);
      this.countKeys(walk, guide.words);
    }
    return this.placeByKey(pixels);
  }

  private countKeys({ count, indices, leaves }: Walk, words: Int32Array): void {
    const { keys, starts } = this;
    for (let slot = 0; slot < count; slot++) {
      const key = words[(leaves[slot] >> 2) + NODE.content];
      keys[indices[slot]] = key;
      starts[key + 1]++;
    }
  }

  private placeByKey({ count, valid }: Pixels): number {
    const { keys, starts, order } = this;
    for (let key = 0; key < MOST_KEYS; key++) starts[key + 1] += starts[key];
    for (let pixel = 0; pixel < count; pixel++) if (valid?.[pixel] !== 0) order[starts[keys[pixel]]++] = pixel;
    return starts[MOST_KEYS];
  }
}
