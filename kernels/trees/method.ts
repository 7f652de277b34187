// The ways down the trees on a CPU all reach the same leaves. Rough costs, in nanoseconds for a pixel, pick the quickest.
import { sum } from '../../src/math/matrix.js';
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

const WALK_NS = { pixel: 25, band: 0.5, tree: 2, level: 1 };
const NATIVE_SIEVE_NS = { pixel: 5, band: 1.5, tree: 0.5, split: 10, classInRow: 0.04 };
const WASM_SIEVE_NS = { pixel: 25, band: 3, tree: 1.2, split: 15, classInRow: 0.1 };
const SORTING_NS = { pixel: 40, band: 2 };
/** Of the splits that an unsorted block meets. */
const SORTED_SHARE = 0.35;

/** The sieve holds a row of votes for each leaf that has some for several classes. */
const MOST_ROW_VOTES = 2 ** 23;

/** A large tree is lopsided. */
export function typicalDepth({ leaves }: Tree<unknown>): number {
  return 1.3 * Math.log2(leaves.length);
}

/** `mixedCounts` has the number of such leaves in each tree. */
export function methodNs(
  trees: readonly Tree<unknown>[],
  bandCount: number,
  classCount = 0,
  mixedCounts: readonly number[] = [],
): Record<TreeMethod, number> {
  let levels = 0;
  let metSplits = 0;
  for (const tree of trees) {
    levels += typicalDepth(tree);
    // A block meets only a part of a large tree.
    metSplits += Math.min(tree.thresholds.length / 2, 12 * Math.sqrt(tree.thresholds.length));
  }
  const ns = cpuForm().form === 'wasm' ? WASM_SIEVE_NS : NATIVE_SIEVE_NS;
  const ranking = Math.min(bandCount, 2 * metSplits) * ns.band;
  const tallying = trees.length * ns.tree + mixedCounts.filter(Boolean).length * classCount * ns.classInRow;
  const sieveCost = (splits: number): number => ns.pixel + ranking + tallying + (splits * ns.split) / BLOCK_PIXELS;
  const walk = WALK_NS.pixel + bandCount * WALK_NS.band + trees.length * WALK_NS.tree + levels * WALK_NS.level;
  const sorted = sieveCost(SORTED_SHARE * metSplits) + SORTING_NS.pixel + bandCount * SORTING_NS.band;
  return { walk, sieve: sieveCost(metSplits), 'sorted sieve': sorted };
}

export function quickestMethod(
  trees: readonly Tree<unknown>[],
  bandCount: number,
  classCount = 0,
  mixedCounts: readonly number[] = [],
): TreeMethod {
  if (sum(mixedCounts) * classCount > MOST_ROW_VOTES) return 'walk';
  const { walk, sieve, 'sorted sieve': sorted } = methodNs(trees, bandCount, classCount, mixedCounts);
  if (walk < Math.min(sieve, sorted)) return 'walk';
  return sorted < sieve ? 'sorted sieve' : 'sieve';
}

/** Undefined for the walk, which also takes trees with too many thresholds for the sieve. */
export function prepareSieve(
  trees: readonly Tree<unknown>[],
  bandCount: number,
  classCount: number,
  method: TreeMethod,
): SieveSetup | undefined {
  if (method === 'walk') return undefined;
  const bands = new SieveBands(trees, bandCount);
  if (bands.setCount > MOST_SETS) return undefined;
  return { bands, stretches: new Stretches(bandCount, classCount, method === 'sieve' ? undefined : trees[0]) };
}
