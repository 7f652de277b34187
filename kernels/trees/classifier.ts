import { range } from '../../src/math/integers.js';
import { GPU_BUFFER_BYTES, type Gpu } from '../gpu.js';
import { fillProbabilities, type Layers, markNoLayers, wantsProbabilities } from '../layers.js';
import type { Pixels } from '../samples.js';
import { nodataVerdict, verdictOf } from '../verdict.js';
import { type Code, doWhile, i32 } from '../wasm/code.js';
import { type WasmFunction, wasmFunction } from '../wasm/function.js';
import { type Checkpoint, checkpointsOf } from './checkpoints.js';
import { GpuVote, MOST_GPU_CLASSES } from './gpu.js';
import { NODE, type PackedTrees, packTrees } from './pack.js';
import type { Tree, VotingTrees } from './reference.js';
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

function leaderOf(votes: Int32Array, first: number, classCount: number): number {
  let leader = 0;
  for (let k = 1; k < classCount; k++) if (votes[first + k] > votes[first + leader]) leader = k;
  return leader;
}

function hasWon(votes: Int32Array, first: number, leader: number, { gains, losses }: Checkpoint): boolean {
  const least = votes[first + leader] - losses[leader];
  for (let k = 0; k < gains.length; k++) if (k !== leader && votes[first + k] + gains[k] >= least) return false;
  return true;
}

/** Whether a device can take the trees. A leaf is one number, or has one for each class. */
export function fitsGpu(trees: readonly Tree<number | readonly number[]>[], classCount: number): boolean {
  let words = 0;
  for (const { bands, leaves } of trees) {
    words += NODE.content * bands.length;
    for (const leaf of leaves) words += typeof leaf === 'number' ? 2 : 2 * leaf.filter(Boolean).length;
  }
  return classCount <= MOST_GPU_CLASSES && 4 * words < GPU_BUFFER_BYTES;
}

/** Gives the reference's verdicts quickly, on the GPU if there is one. */
export class TreeClassifier {
  private readonly startingVotes: Int32Array;
  private readonly votesPerLogOdds?: number;
  private readonly chunkPixels: number;
  private readonly packed: PackedTrees;
  private readonly checkpoints: Checkpoint[];
  private readonly gpuVote?: GpuVote;

  private readonly isOpen: Uint8Array;
  private readonly odds: Float64Array;

  constructor(voting: VotingTrees, bandCount: number, gpu?: Gpu) {
    const classCount = voting.startingVotes.length;
    this.startingVotes = Int32Array.from(voting.startingVotes);
    this.votesPerLogOdds = voting.votesPerLogOdds;
    this.chunkPixels = chunkPixelsFor(bandCount + classCount);
    this.packed = packTrees(voting.trees, gpu ? 1 : 4 * this.chunkPixels, (ballot) => ballot);
    this.checkpoints = checkpointsOf(voting);
    this.gpuVote = gpu && new GpuVote(this.packed, this.startingVotes, this.checkpoints, gpu);

    this.isOpen = new Uint8Array(this.chunkPixels);
    this.odds = new Float64Array(classCount);
  }

  async classify(pixels: Pixels, verdicts: Uint16Array, layers: Layers = {}): Promise<void> {
    const wantsAllVotes = wantsProbabilities(layers);
    verdicts.fill(nodataVerdict(this.startingVotes.length), 0, pixels.count);
    markNoLayers(layers, pixels);
    if (this.gpuVote) {
      const onVotes = (pixel: number, votes: Int32Array, first: number): void =>
        this.fillLayers(layers, pixel, votes, first);
      return this.gpuVote.vote(pixels, verdicts, wantsAllVotes ? onVotes : undefined);
    }
    const walk = new Walk(this.packed, pixels, this.chunkPixels, this.odds.length);
    const checkpoints = wantsAllVotes ? this.checkpoints.slice(-1) : this.checkpoints;
    while (walk.nextChunk()) {
      this.voteOnChunk(walk, checkpoints, verdicts);
      for (let slot = 0; wantsAllVotes && slot < walk.count; slot++)
        this.fillLayers(layers, walk.indices[slot], walk.totals, slot * this.odds.length);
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

  private fillLayers(layers: Layers, pixel: number, votes: Int32Array, first: number): void {
    const { odds, votesPerLogOdds } = this;
    const leader = leaderOf(votes, first, odds.length);
    for (let k = 0; k < odds.length; k++) {
      const own = votes[first + k];
      odds[k] = votesPerLogOdds ? Math.exp((own - votes[first + leader]) / votesPerLogOdds) : own;
    }
    fillProbabilities(layers, pixel, odds, leader);
  }
}
