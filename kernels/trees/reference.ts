// Decision trees, and the definition that every faster form must equal. A pixel goes right where its value, rounded to
// float32, exceeds the threshold. Votes are integers, so their sum does not depend on the device or the order.
import type { Pixels } from '../samples.js';
import { nodataVerdict, verdictOf } from '../verdict.js';

export const LEAF = -1;

/** Nodes are in preorder: a split, all that lies to its left, then all to its right. */
export interface Tree<Leaf> {
  /** For each node, the band that it tests, or `LEAF`. */
  bands: number[];
  /** For each split. They count as rounded to float32. */
  thresholds: number[];
  leaves: Leaf[];
}

/** A class, the votes that it gets, and any more such pairs. */
export type Ballot = readonly number[];

export interface VotingTrees {
  trees: readonly Tree<Ballot>[];
  /** For each class. No total on the way leaves 31 bits. */
  startingVotes: readonly number[];
  /** If votes are log odds, how many make 1. Otherwise they are shares. */
  votesPerLogOdds?: number;
  /** If they are shares, what a leaf of one class gives it. */
  wholeVote?: number;
}

export function leafAt<Leaf>({ bands, thresholds, leaves }: Tree<Leaf>, pixel: readonly number[]): Leaf {
  let [node, split, leaf] = [0, 0, 0];
  while (bands[node] !== LEAF) {
    const goesRight = Math.fround(pixel[bands[node++]]) > Math.fround(thresholds[split++]);
    for (let unvisited = goesRight ? 1 : 0; unvisited > 0; node++) {
      if (bands[node] === LEAF) [unvisited, leaf] = [unvisited - 1, leaf + 1];
      else [unvisited, split] = [unvisited + 1, split + 1];
    }
  }
  return leaves[leaf];
}

/** Equal votes go to the earlier class. */
export function voteReference({ trees, startingVotes }: VotingTrees, pixels: Pixels): Uint16Array {
  const verdicts = new Uint16Array(pixels.count).fill(nodataVerdict(startingVotes.length));
  for (let i = 0; i < pixels.count; i++) {
    if (pixels.valid?.[i] === 0) continue;
    const pixel = pixels.bands.map((plane) => plane[i]);
    const votes = [...startingVotes];
    for (const tree of trees) {
      const ballot = leafAt(tree, pixel);
      for (let at = 0; at < ballot.length; at += 2) votes[ballot[at]] += ballot[at + 1];
    }
    verdicts[i] = verdictOf(votes.indexOf(Math.max(...votes)));
  }
  return verdicts;
}
