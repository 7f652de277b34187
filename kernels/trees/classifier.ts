import type { Gpu } from '../gpu/gpu.js';
import { fillProbabilities, type Layers, markNoLayers, wantsProbabilities } from '../layers.js';
import type { Pixels } from '../samples.js';
import { nodataVerdict } from '../verdict.js';
import { GpuVote } from './gpu.js';
import { prepareSieve, quickestMethod, type TreeMethod } from './method.js';
import type { VotingTrees } from './reference.js';
import { countMixedLeaves, SieveVote } from './sieve-vote.js';
import { leaderOf, type OnVotes, type Vote } from './vote.js';
import { WalkVote } from './walk-vote.js';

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
