import { sum } from '../../src/math/matrix.js';
import type { KernelCost } from '../gpu/cost.js';
import { GPU_BUFFER_BYTES } from '../gpu/gpu.js';
import { methodNs, typicalDepth } from './method.js';
import { NODE } from './pack.js';
import type { Tree } from './reference.js';

/** Each thread keeps its own votes. */
const MOST_GPU_CLASSES = 256;
/** A step down a tree waits for scattered loads. In multiply-adds. */
const LEVEL_WORK = 12;
/** Neighbouring pixels mostly go the same way, so a scene takes less than the costs by which a method is picked. */
const USUAL_SHARE = 0.5;

export function treeWork(trees: readonly Tree<unknown>[]): number {
  return LEVEL_WORK * sum(trees.map((tree) => 1 + typicalDepth(tree)));
}

/** Undefined if a device cannot take the trees. A leaf is one number, or has one for each class. */
export function treeCost(
  trees: readonly Tree<number | readonly number[]>[],
  bandCount: number,
  classCount: number,
): KernelCost | undefined {
  let words = 0;
  for (const { bands, leaves } of trees) {
    words += NODE.content * bands.length;
    for (const leaf of leaves) words += typeof leaf === 'number' ? 2 : 2 * leaf.filter(Boolean).length;
  }
  if (classCount > MOST_GPU_CLASSES || 4 * words >= GPU_BUFFER_BYTES) return undefined;
  const cpuNs = USUAL_SHARE * Math.min(...Object.values(methodNs(trees, bandCount)));
  return { kind: 'trees', work: treeWork(trees), cpuNs, keptNs: 0 };
}
