import * as z from 'zod/mini';
import { LEAF, type Tree } from '../../../kernels/trees/reference.js';
import { sum } from '../../math/matrix.js';
import { MAX_TREES } from '../algorithms.js';
import type { Shape } from '../learner.js';
import { isIndex, numbers, type Schema } from '../schema.js';
import { type Leaf, type TreeParameters, VOTES_PER_TREE } from './parameters.js';

/** Each split opens two places for nodes, and the last node fills the last place. */
function isWholeTree({ bands, thresholds, leaves }: Tree<unknown>): boolean {
  let openPlaces = 1;
  for (const band of bands) {
    if (openPlaces === 0) return false;
    openPlaces += band === LEAF ? -1 : 1;
  }
  return openPlaces === 0 && leaves.length === thresholds.length + 1 && bands.length === 2 * thresholds.length + 1;
}

function isShares(leaf: unknown, classCount: number): boolean {
  if (!Array.isArray(leaf) || leaf.length !== classCount) return false;
  return leaf.every((votes) => isIndex(votes, VOTES_PER_TREE + 1)) && sum(leaf) === VOTES_PER_TREE;
}

function treesSchema(
  bandCount: number,
  isLeaf: (leaf: unknown) => boolean,
  mostTrees = MAX_TREES,
): Schema<Tree<Leaf>[]> {
  const tree = z.object({
    bands: numbers(undefined, (band) => band === LEAF || isIndex(band, bandCount)),
    thresholds: numbers(),
    leaves: z.custom<Leaf[]>(
      (leaves) => Array.isArray(leaves) && leaves.every(isLeaf),
      'has a leaf that does not fit the model',
    ),
  });
  return z
    .array(tree.check(z.refine(isWholeTree, 'lacks nodes, or has too many')))
    .check(z.minLength(1, 'is empty'), z.maxLength(mostTrees, `has over ${mostTrees} entries`));
}

export function forestSchema({ bandCount, classCount }: Shape): Schema<TreeParameters> {
  const isVote = (leaf: unknown): boolean => isIndex(leaf, classCount) || isShares(leaf, classCount);
  return z.object({
    importances: numbers(bandCount),
    trees: treesSchema(bandCount, classCount > 0 ? isVote : Number.isFinite),
  });
}

export function boostingSchema({ bandCount, classCount }: Shape): Schema<TreeParameters> {
  const scoreCount = classCount > 2 ? classCount : 1;
  const trees = treesSchema(bandCount, Number.isFinite, scoreCount * MAX_TREES);
  return z.object({
    importances: numbers(bandCount),
    start: numbers(scoreCount),
    trees: trees.check(z.refine(({ length }) => length % scoreCount === 0, 'should have as many for each class')),
  });
}

export function adaboostSchema({ bandCount, classCount }: Shape): Schema<TreeParameters> {
  return z
    .object({
      importances: numbers(bandCount),
      weights: numbers(undefined, (weight) => weight > 0 && weight < 1e30),
      trees: treesSchema(bandCount, (leaf) => isIndex(leaf, classCount)),
    })
    .check(z.refine(({ weights, trees }) => weights.length === trees.length, 'should have a weight for each tree'));
}
