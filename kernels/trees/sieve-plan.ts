// The sieve sends a block of pixels down a tree together. A set of pixels has a bit for each, so a split parts all its
// pixels in a few instructions, and a branch that gets none costs nothing.
import type { Pixels } from '../samples.js';
import { LEAF, type Tree } from './reference.js';
import { RANKING, type SieveBands } from './sieve-bands.js';

export const BLOCK_PIXELS = 512;
/** A set's number has 16 bits. */
export const MOST_SETS = 2 ** 16;
/** A split's words. A child is the index of a split, or the complement of a leaf's number. */
export const SPLIT = { sets: 0, left: 1, right: 2, words: 3 };

export interface SievePlan {
  bands: SieveBands;
  /** For each tree, named as a child is. */
  roots: Int32Array;
  splits: Int32Array;
}

/** Some neighbouring pixels, from `start` on. `order` lists the valid ones, in the order in which blocks take them. */
export interface Stretch {
  start: number;
  pixels: Pixels;
  order: Int32Array;
}

export function planSieve<Leaf>(
  trees: readonly Tree<Leaf>[],
  bands: SieveBands,
  numberOf: (leaf: Leaf, tree: number) => number,
): SievePlan {
  const roots = new Int32Array(trees.length);
  const splits = new Int32Array(SPLIT.words * trees.reduce((count, { thresholds }) => count + thresholds.length, 0));
  let splitCount = 0;
  const addTree = (tree: Tree<Leaf>, index: number): void => {
    // The words that still wait for a child, the next one last.
    const waiting: number[] = [];
    for (let node = 0, split = 0, leaf = 0; node < tree.bands.length; node++) {
      const band = tree.bands[node];
      const child = band === LEAF ? ~numberOf(tree.leaves[leaf++], index) : splitCount;
      if (node === 0) roots[index] = child;
      else splits[waiting.pop() as number] = child;
      if (band === LEAF) continue;
      const at = SPLIT.words * splitCount++;
      splits[at + SPLIT.sets] = bands.setsOf(band, tree.thresholds[split++]);
      waiting.push(at + SPLIT.right, at + SPLIT.left);
    }
  };
  trees.forEach(addTree);
  return { bands, roots, splits };
}

/** What a native sieve kernel takes first. */
export function sieveArguments({ bands, roots, splits }: SievePlan, { pixels, order }: Stretch): unknown[] {
  const { words, floats, cells } = bands.packedFor(pixels.bands);
  return [
    ...[pixels.count, pixels.bands.length, pixels.bands, order.length, order],
    ...[words.length / RANKING.words, words, floats, cells],
    ...[roots.length, roots, splits.length / SPLIT.words, splits],
  ];
}
