// What the tree learners store, and how that becomes votes.
import type { Ballot, Tree, VotingTrees } from '../../../kernels/trees/reference.js';
import { range } from '../../math/integers.js';
import { sum } from '../../math/matrix.js';

/** A tree's whole vote, which a mixed leaf shares out. */
export const VOTES_PER_TREE = 100_000;
const MOST_VOTES = 2 ** 30;

/** A class's index, or every class's share of `VOTES_PER_TREE`. For regression and gradient boosting, a value. */
export type Leaf = number | number[];

export interface TreeParameters {
  /** By band: its share of the fall in impurity. */
  importances: number[];
  /** Gradient boosting: the scores that the trees add to, in turn. Two classes have one, which is the second's. */
  start?: number[];
  /** AdaBoost: each tree's say. */
  weights?: number[];
  trees: Tree<Leaf>[];
}

function withLeaves<From, To>(tree: Tree<From>, convert: (leaf: From) => To): Tree<To> {
  return { bands: tree.bands, thresholds: tree.thresholds, leaves: tree.leaves.map((leaf) => convert(leaf)) };
}

function sharedBallot(shares: readonly number[]): Ballot {
  const ballot: number[] = [];
  for (let k = 0; k < shares.length; k++) if (shares[k] > 0) ballot.push(k, shares[k]);
  return ballot;
}

function forestVotes(trees: readonly Tree<Leaf>[], classCount: number): VotingTrees {
  const wholeVotes = range(classCount).map((k) => [k, VOTES_PER_TREE]);
  const ballotOf = (leaf: Leaf): Ballot => (typeof leaf === 'number' ? wholeVotes[leaf] : sharedBallot(leaf));
  return {
    trees: trees.map((tree) => withLeaves(tree, ballotOf)),
    startingVotes: range(classCount).fill(0),
    wholeVote: VOTES_PER_TREE,
  };
}

function weightedVotes(trees: readonly Tree<number>[], weights: readonly number[], classCount: number): VotingTrees {
  const votesPerLogOdds = MOST_VOTES / sum(weights);
  return {
    trees: trees.map((tree, index) => withLeaves(tree, (k) => [k, Math.round(weights[index] * votesPerLogOdds)])),
    startingVotes: range(classCount).fill(0),
    votesPerLogOdds,
  };
}

function scoreVotes(trees: readonly Tree<number>[], start: readonly number[], classCount: number): VotingTrees {
  const reaches = start.map(Math.abs);
  for (const [index, { leaves }] of trees.entries())
    reaches[index % start.length] += leaves.reduce((most, score) => Math.max(most, Math.abs(score)), 0);
  const votesPerLogOdds = MOST_VOTES / Math.max(1, ...reaches);
  const inVotes = (score: number): number => Math.round(score * votesPerLogOdds);
  const unscored = classCount - start.length;
  return {
    trees: trees.map((tree, index) => withLeaves(tree, (score) => [unscored + (index % start.length), inVotes(score)])),
    startingVotes: [...range(unscored).fill(0), ...start.map(inVotes)],
    votesPerLogOdds,
  };
}

export function votesOf({ trees, start, weights }: TreeParameters, classCount: number): VotingTrees {
  if (start) return scoreVotes(trees as Tree<number>[], start, classCount);
  return weights ? weightedVotes(trees as Tree<number>[], weights, classCount) : forestVotes(trees, classCount);
}
