// Counts the trees' votes with the walk, and drops each pixel once its class is settled.
import { range } from '../../src/math/integers.js';
import type { Pixels } from '../samples.js';
import { verdictOf } from '../verdict.js';
import { type Code, doWhile, i32 } from '../wasm/code.js';
import { type WasmFunction, wasmFunction } from '../wasm/function.js';
import { type Checkpoint, checkpointsOf } from './checkpoints.js';
import { NODE, type PackedTrees, packTrees } from './pack.js';
import type { VotingTrees } from './reference.js';
import { leaderOf, type OnVotes, type Vote } from './vote.js';
import { chunkPixelsFor, Walk } from './walk.js';

/** Adds the ballot of each slot's leaf to its votes. No ballot is empty. */
function tallier(nodesAt: number): WasmFunction {
  return wasmFunction(`tally ${nodesAt}`, (builder) => {
    const [leaves, votes, slotBytes, count] = range(4).map(() => builder.parameter());
    const [entry, end, total] = range(3).map(() => builder.local());
    const times4 = (value: Code): Code => i32.shiftLeft(value, i32.const(2));
    const contentAt = nodesAt + 4 * NODE.content;
    const addEntry = [
      total.set(i32.add(votes.get, times4(i32.load(entry.get, contentAt)))),
      i32.store(total.get, 0, i32.add(i32.load(total.get), i32.load(entry.get, contentAt + 4))),
      entry.advance(8),
    ];
    return builder.repeat(count.get, [
      entry.set(i32.load(leaves.get)),
      end.set(i32.add(entry.get, times4(i32.load(entry.get, nodesAt)))),
      doWhile(addEntry, i32.lt(entry.get, end.get)),
      [leaves.advance(4), votes.advance(slotBytes)],
    ]);
  });
}

function hasWon(votes: Int32Array, first: number, leader: number, { gains, losses }: Checkpoint): boolean {
  const least = votes[first + leader] - losses[leader];
  for (let k = 0; k < gains.length; k++) if (k !== leader && votes[first + k] + gains[k] >= least) return false;
  return true;
}

export class WalkVote implements Vote {
  private readonly startingVotes: Int32Array;
  private readonly chunkPixels: number;
  private readonly packed: PackedTrees;
  private readonly checkpoints: Checkpoint[];
  private readonly isOpen: Uint8Array;

  constructor(voting: VotingTrees, bandCount: number) {
    this.startingVotes = Int32Array.from(voting.startingVotes);
    this.chunkPixels = chunkPixelsFor(bandCount + voting.startingVotes.length);
    this.packed = packTrees(voting.trees, 4 * this.chunkPixels, (ballot) => ballot);
    this.checkpoints = checkpointsOf(voting);
    this.isOpen = new Uint8Array(this.chunkPixels);
  }

  vote(pixels: Pixels, verdicts: Uint16Array, onVotes?: OnVotes): void {
    const classCount = this.startingVotes.length;
    const walk = new Walk(this.packed, pixels, this.chunkPixels, classCount);
    const checkpoints = onVotes ? this.checkpoints.slice(-1) : this.checkpoints;
    while (walk.nextChunk()) {
      this.voteOnChunk(walk, checkpoints, verdicts);
      for (let slot = 0; onVotes && slot < walk.count; slot++)
        onVotes(walk.indices[slot], walk.totals, slot * classCount);
    }
  }

  private voteOnChunk(walk: Walk, checkpoints: readonly Checkpoint[], verdicts: Uint16Array): void {
    const { startingVotes, packed } = this;
    const { totals: votes, leaves } = walk;
    const tally = tallier(walk.nodesAt);
    const classCount = startingVotes.length;
    votes.set(startingVotes);
    for (let filled = classCount; filled < walk.count * classCount; filled *= 2) votes.copyWithin(filled, 0, filled);
    for (let tree = 0, next = 0; tree < packed.roots.length && walk.count > 0; tree++) {
      walk.descend(packed.roots[tree]);
      tally(leaves.byteOffset, votes.byteOffset, 4 * classCount, walk.count);
      if (tree + 1 < checkpoints[next].treeCount) continue;
      this.settle(walk, next === checkpoints.length - 1 ? undefined : checkpoints[next++], verdicts);
    }
  }

  /** Gives every pixel to its leader. At a checkpoint, it frees the slots of those that stay so. */
  private settle(walk: Walk, checkpoint: Checkpoint | undefined, verdicts: Uint16Array): void {
    const { isOpen } = this;
    const votes = walk.totals;
    const classCount = this.startingVotes.length;
    for (let slot = 0, kept = 0; slot < walk.count; slot++) {
      const first = slot * classCount;
      const leader = leaderOf(votes, first, classCount);
      verdicts[walk.indices[slot]] = verdictOf(leader);
      isOpen[slot] = checkpoint && !hasWon(votes, first, leader, checkpoint) ? 1 : 0;
      for (let k = 0; isOpen[slot] === 1 && k < classCount; k++) votes[kept++] = votes[first + k];
    }
    if (checkpoint) walk.keep(isOpen);
  }
}
