// The ways down the trees on a CPU all reach the same leaves. Rough costs, in nanoseconds for a pixel, pick the quickest.
import { cpuForm } from '../native/native.js';
import type { Tree } from './reference.js';
import { SieveBands } from './sieve-bands.js';
import { BLOCK_PIXELS, MOST_SETS } from './sieve-plan.js';
import { Stretches } from './stretches.js';

export type TreeMethod = 'walk' | 'sieve' | 'sorted sieve';

export interface SieveSetup {
  bands: SieveBands;
  stretches: Stretches;
}

const WALK_NS = { band: 0.5, tree: 2, level: 1 };
const SIEVE_NS = { band: 1.5, tree: 1, split: 5, classInRow: 0.05 };
const WASM_SIEVE_SLOWDOWN = 2;
const SORTING_NS = { pixel: 30, band: 2 };
/** Of the splits that an unsorted block meets. */
const SORTED_SHARE = 0.35;

/** `rowLength` is the number of classes if any leaf has votes for several, and else 0. */
export function quickestMethod(trees: readonly Tree<unknown>[], bandCount: number, rowLength: number): TreeMethod {
  let levels = 0;
  let metSplits = 0;
  for (const { leaves, thresholds } of trees) {
    // A large tree is lopsided, and a block meets only a part of it.
    levels += 1.3 * Math.log2(leaves.length);
    metSplits += Math.min(thresholds.length, 12 * Math.sqrt(thresholds.length));
  }
  const slowdown = cpuForm().form === 'wasm' ? WASM_SIEVE_SLOWDOWN : 1;
  const testedBands = Math.min(bandCount, metSplits);
  const tallying = trees.length * (SIEVE_NS.tree + rowLength * SIEVE_NS.classInRow);
  const sieveCost = (splits: number): number =>
    slowdown * (testedBands * SIEVE_NS.band + tallying + (splits * SIEVE_NS.split) / BLOCK_PIXELS);
  const walk = bandCount * WALK_NS.band + trees.length * WALK_NS.tree + levels * WALK_NS.level;
  const unsorted = sieveCost(metSplits);
  const sorted = sieveCost(SORTED_SHARE * metSplits) + SORTING_NS.pixel + bandCount * SORTING_NS.band;
  if (walk < Math.min(unsorted, sorted)) return 'walk';
  return sorted < unsorted ? 'sorted sieve' : 'sieve';
}

/** Undefined for the walk, which also takes trees with too many thresholds for the sieve. */
export function prepareSieve(
  trees: readonly Tree<unknown>[],
  bandCount: number,
  classCount: number,
  method: TreeMethod,
): SieveSetup | undefined {
  method = (process.env.METHOD as TreeMethod) || method;
  if (process.env.TELL) process._rawDebug(method); // TEMP
  if (method === 'walk') return undefined;
  const bands = new SieveBands(trees, bandCount);
  if (bands.setCount > MOST_SETS) return undefined;
  return { bands, stretches: new Stretches(bandCount, classCount, method === 'sieve' ? undefined : trees[0]) };
}
