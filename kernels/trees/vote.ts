// What the ways of counting the trees' votes have in common.
import type { Pixels } from '../samples.js';

/** A pixel's total for each class lies in `votes` from `first` on. */
export type OnVotes = (pixel: number, votes: Int32Array, first: number) => void;

export interface Vote {
  /** Fills the verdicts of the valid pixels. With `onVotes` all trees vote, and it gets each such pixel's totals. */
  vote(pixels: Pixels, verdicts: Uint16Array, onVotes?: OnVotes): void | Promise<void>;
}

export function leaderOf(votes: Int32Array, first: number, classCount: number): number {
  let leader = 0;
  for (let k = 1; k < classCount; k++) if (votes[first + k] > votes[first + leader]) leader = k;
  return leader;
}
