// Where counting may stop early: the leader has won once no votes of the remaining trees can overturn its lead.
import type { Ballot, Tree, VotingTrees } from './reference.js';

/** A check costs about as much as ten trees. */
const LEAST_TREES_BETWEEN = 14;
const MOST_CHECKPOINTS = 16;

export interface Checkpoint {
  /** The trees that have voted by now. */
  treeCount: number;
  /** By class: the most that it can still gain and lose. */
  gains: Int32Array;
  losses: Int32Array;
}

function addSwing({ leaves }: Tree<Ballot>, gains: Int32Array, losses: Int32Array): void {
  const [most, least] = [new Int32Array(gains.length), new Int32Array(gains.length)];
  for (const ballot of leaves) {
    for (let at = 0; at < ballot.length; at += 2) {
      most[ballot[at]] = Math.max(most[ballot[at]], ballot[at + 1]);
      least[ballot[at]] = Math.min(least[ballot[at]], ballot[at + 1]);
    }
  }
  for (let k = 0; k < gains.length; k++) {
    gains[k] += most[k];
    losses[k] -= least[k];
  }
}

/** In order. The last is after all trees. */
export function checkpointsOf({ trees, startingVotes }: VotingTrees): Checkpoint[] {
  const spacing = Math.max(LEAST_TREES_BETWEEN, Math.floor(trees.length / MOST_CHECKPOINTS));
  const [gains, losses] = [new Int32Array(startingVotes.length), new Int32Array(startingVotes.length)];
  // A forest's vote can first be settled past its middle. A little later, a few stray votes do not prevent it.
  const majority = Math.ceil(0.55 * trees.length);
  const checkpoints: Checkpoint[] = [];
  for (let treeCount = trees.length; treeCount > 0; treeCount--) {
    if (treeCount === trees.length || (treeCount - majority) % spacing === 0)
      checkpoints.unshift({ treeCount, gains: gains.slice(), losses: losses.slice() });
    addSwing(trees[treeCount - 1], gains, losses);
  }
  const largest = (values: Int32Array): number => Math.max(...values);
  const canSettle = (left: Checkpoint): boolean =>
    largest(gains) + largest(losses) > 2 * largest(left.gains) + largest(left.losses);
  return checkpoints.filter((checkpoint) => checkpoint.treeCount === trees.length || canSettle(checkpoint));
}
