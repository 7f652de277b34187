// From a pixel's neighbours to its class or its value.
import { fillProbabilities, type Layers, markNoLayers, wantsProbabilities } from '../layers.js';
import type { Pixels } from '../samples.js';
import { highest } from '../scaled/scorer.js';
import { markNodata, verdictOf } from '../verdict.js';
import type { NeighbourParameters } from './reference.js';
import { NeighbourSearch } from './search.js';

/** Classifies, or with a `classCount` of 0 predicts values. */
export class NeighbourVote {
  private readonly search: NeighbourSearch;
  private readonly targets: Float64Array;
  private readonly weights?: Float64Array;
  private readonly isByDistance: boolean;
  private readonly offset: number;
  /** For each neighbour of one pixel, the weight of its vote. */
  private readonly says: Float64Array;
  private readonly votes: Float64Array;

  constructor(parameters: NeighbourParameters, classCount: number) {
    this.search = new NeighbourSearch(parameters);
    this.targets = Float64Array.from(parameters.targets);
    this.weights = parameters.weights && Float64Array.from(parameters.weights);
    this.isByDistance = parameters.weighting === 'distance';
    this.offset = parameters.distanceOffset ?? 0;
    this.says = new Float64Array(parameters.neighbourCount);
    this.votes = new Float64Array(classCount);
  }

  async classify(pixels: Pixels, verdicts: Uint16Array, layers: Layers = {}): Promise<void> {
    const { targets, says, votes } = this;
    const wantsShares = wantsProbabilities(layers);
    markNodata(verdicts, pixels, votes.length);
    markNoLayers(layers, pixels);
    this.search.find(pixels, says.length, (pixel, rows, squaredDistances, first) => {
      this.weigh(rows, squaredDistances, first);
      for (let k = 0; k < votes.length; k++) votes[k] = 0;
      for (let i = 0; i < says.length; i++) votes[targets[rows[first + i]]] += says[i];
      const winner = highest(votes);
      verdicts[pixel] = verdictOf(winner);
      if (wantsShares) fillProbabilities(layers, pixel, votes, winner);
    });
  }

  predict(pixels: Pixels, values: Float64Array): void {
    const { targets, says } = this;
    values.fill(Number.NaN, 0, pixels.count);
    this.search.find(pixels, says.length, (pixel, rows, squaredDistances, first) => {
      this.weigh(rows, squaredDistances, first);
      let total = 0;
      let totalSay = 0;
      for (let i = 0; i < says.length; i++) {
        total += says[i] * targets[rows[first + i]];
        totalSay += says[i];
      }
      values[pixel] = total / totalSay;
    });
  }

  private weigh(rows: Int32Array, squaredDistances: Float64Array, first: number): void {
    const { says, weights, isByDistance, offset } = this;
    // By distance, samples that equal the pixel have all the say.
    const hasMatch = squaredDistances[first] + offset === 0;
    for (let i = 0; i < says.length; i++) {
      const squared = squaredDistances[first + i];
      says[i] = weights ? weights[rows[first + i]] : 1;
      if (isByDistance && squared + offset > 0) says[i] = hasMatch ? 0 : says[i] / (Math.sqrt(squared) + offset);
    }
  }
}
