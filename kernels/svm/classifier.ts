import { fillProbabilities, type Layers, markNoLayers, wantsProbabilities } from '../layers.js';
import type { Pixels } from '../samples.js';
import { scratchNumbers } from '../scaled/matrix.js';
import { highest, type Scorer } from '../scaled/scorer.js';
import { markNodata, verdictOf } from '../verdict.js';
import { Coupling } from './coupling.js';
import { decisionScorer } from './decisions.js';
import type { SvmParameters } from './reference.js';

/** The class that wins most pairs wins, even where another is more probable. */
export class SvmClassifier {
  private readonly scorer: Scorer;
  private readonly classes: Int32Array;
  private readonly coupling?: Coupling;
  private readonly votes: Float64Array;
  /** Those of classes without machines stay 0. */
  private readonly odds: Float64Array;

  constructor(svm: SvmParameters, classCount: number) {
    this.scorer = decisionScorer(svm);
    this.classes = Int32Array.from(svm.classes ?? []);
    this.coupling = svm.sigmoids && new Coupling(svm.sigmoids, this.classes.length);
    this.votes = new Float64Array(this.classes.length);
    this.odds = new Float64Array(classCount);
  }

  async classify(pixels: Pixels, verdicts: Uint16Array, layers: Layers = {}): Promise<void> {
    const { classes, odds } = this;
    const coupling = wantsProbabilities(layers) ? this.coupling : undefined;
    markNodata(verdicts, pixels, odds.length);
    markNoLayers(layers, pixels);
    this.scorer.score(pixels, ({ address, columnCount }, indices, count) => {
      const memory = scratchNumbers();
      for (let slot = 0, first = address >>> 3; slot < count; slot++, first++) {
        const winner = classes[this.vote(memory, first, columnCount)];
        verdicts[indices[slot]] = verdictOf(winner);
        if (!coupling) continue;
        const coupled = coupling.oddsOf(memory, first, columnCount);
        for (let k = 0; k < classes.length; k++) odds[classes[k]] = coupled[k];
        fillProbabilities(layers, indices[slot], odds, winner);
      }
    });
  }

  private vote(decisions: Float64Array, first: number, stride: number): number {
    const { votes } = this;
    for (let i = 0; i < votes.length; i++) votes[i] = 0;
    for (let i = 0, at = first; i < votes.length; i++) {
      let wins = 0;
      for (let j = i + 1; j < votes.length; j++, at += stride) {
        // As a number, because a branch here could not be predicted.
        const loss = +(decisions[at] < 0);
        votes[j] += loss;
        wins += 1 - loss;
      }
      votes[i] += wins;
    }
    return highest(votes);
  }
}
