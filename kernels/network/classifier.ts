import { fillProbabilities, type Layers, markNoLayers, wantsProbabilities } from '../layers.js';
import type { Pixels } from '../samples.js';
import { highest } from '../scaled/scorer.js';
import { markNodata, verdictOf } from '../verdict.js';
import { NetworkScorer } from './forward.js';
import type { NetworkParameters } from './reference.js';

/** The highest output wins, and the probabilities are the outputs' softmax. */
export class NetworkClassifier {
  private readonly scorer: NetworkScorer;
  private readonly classes: Int32Array;
  /** Those of classes without an output stay 0. */
  private readonly odds: Float64Array;

  constructor(network: NetworkParameters, classCount: number) {
    this.scorer = new NetworkScorer(network);
    this.classes = Int32Array.from(network.classes ?? []);
    this.odds = new Float64Array(classCount);
  }

  async classify(pixels: Pixels, verdicts: Uint16Array, layers: Layers = {}): Promise<void> {
    const { classes, odds } = this;
    const wantsOdds = wantsProbabilities(layers);
    markNodata(verdicts, pixels, odds.length);
    markNoLayers(layers, pixels);
    this.scorer.score(pixels, (pixel, scores, first) => {
      const leader = highest(scores, first, classes.length);
      verdicts[pixel] = verdictOf(classes[leader]);
      if (!wantsOdds) return;
      for (let k = 0; k < classes.length; k++) odds[classes[k]] = Math.exp(scores[first + k] - scores[first + leader]);
      fillProbabilities(layers, pixel, odds, classes[leader]);
    });
  }
}
