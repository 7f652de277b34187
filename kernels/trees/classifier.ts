import { GPU_BUFFER_BYTES, type Gpu } from '../gpu.js';
import { fillProbabilities, type Layers, markNoLayers, wantsProbabilities } from '../layers.js';
import type { Pixels } from '../samples.js';
import { nodataVerdict } from '../verdict.js';
import { GpuVote, MOST_GPU_CLASSES } from './gpu.js';
import { prepareSieve, quickestMethod, type TreeMethod } from './method.js';
import { NODE } from './pack.js';
import type { Tree, VotingTrees } from './reference.js';
import { countMixedLeaves, SieveVote } from './sieve-vote.js';
import { leaderOf, type OnVotes, type Vote } from './vote.js';
import { WalkVote } from './walk-vote.js';

/** Whether a device can take the trees. A leaf is one number, or has one for each class. */
export function fitsGpu(trees: readonly Tree<number | readonly number[]>[], classCount: number): boolean {
  let words = 0;
  for (const { bands, leaves } of trees) {
    words += NODE.content * bands.length;
    for (const leaf of leaves) words += typeof leaf === 'number' ? 2 : 2 * leaf.filter(Boolean).length;
  }
  return classCount <= MOST_GPU_CLASSES && 4 * words < GPU_BUFFER_BYTES;
}

function cpuVote(voting: VotingTrees, bandCount: number, given?: TreeMethod): Vote {
  const { trees } = voting;
  const classCount = voting.startingVotes.length;
  const method = given ?? quickestMethod(trees, bandCount, classCount, trees.map(countMixedLeaves));
  const setup = prepareSieve(trees, bandCount, classCount, method);
  return setup ? new SieveVote(voting, setup) : new WalkVote(voting, bandCount);
}

/** Gives the reference's verdicts quickly, on the GPU if there is one. */
export class TreeClassifier {
  private readonly votesPerLogOdds?: number;
  private readonly counter: Vote;
  private readonly odds: Float64Array;

  constructor(voting: VotingTrees, bandCount: number, gpu?: Gpu, method?: TreeMethod) {
    this.votesPerLogOdds = voting.votesPerLogOdds;
    this.counter = gpu ? new GpuVote(voting, gpu) : cpuVote(voting, bandCount, method);
    this.odds = new Float64Array(voting.startingVotes.length);
  }

  async classify(pixels: Pixels, verdicts: Uint16Array, layers: Layers = {}): Promise<void> {
    verdicts.fill(nodataVerdict(this.odds.length), 0, pixels.count);
    markNoLayers(layers, pixels);
    const onVotes: OnVotes = (pixel, votes, first) => this.fillLayers(layers, pixel, votes, first);
    return this.counter.vote(pixels, verdicts, wantsProbabilities(layers) ? onVotes : undefined);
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
