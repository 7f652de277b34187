import { type Layers, markNoLayers, wantsProbabilities } from '../layers.js';
import type { Pixels } from '../samples.js';
import { addressOfRow, type Matrix, scratchNumbers } from '../scaled/matrix.js';
import { scatterRow } from '../scaled/scorer.js';
import { leaderFinder, softmaxKernel } from '../scaled/softmax.js';
import { markNodata, verdictOf } from '../verdict.js';
import { NetworkScorer } from './forward.js';
import type { NetworkParameters } from './reference.js';

/** The highest output wins, and the probabilities are the outputs' softmax. */
export class NetworkClassifier {
  private readonly findLeaders = leaderFinder();
  private readonly softmax = softmaxKernel();
  private readonly scorer: NetworkScorer;
  private readonly classCount: number;
  /** For each output. */
  private readonly classes: readonly number[];
  private readonly verdicts: Uint16Array;

  constructor(network: NetworkParameters, classCount: number) {
    this.scorer = new NetworkScorer(network);
    this.classCount = classCount;
    this.classes = network.classes ?? [];
    this.verdicts = Uint16Array.from(this.classes, (index) => verdictOf(index));
  }

  async classify(pixels: Pixels, verdicts: Uint16Array, layers: Layers = {}): Promise<void> {
    // Those of classes without an output stay 0.
    if (this.classes.length < this.classCount)
      for (const plane of layers.probabilities ?? []) plane.fill(0, 0, pixels.count);
    markNodata(verdicts, pixels, this.classCount);
    markNoLayers(layers, pixels);
    this.scorer.score(pixels, (scores, indices, count) => {
      this.fillVerdicts(scores, indices, count, verdicts);
      if (wantsProbabilities(layers)) this.fillLayers(scores, indices, count, layers);
    });
  }

  private fillVerdicts(scores: Matrix, indices: Int32Array, count: number, target: Uint16Array): void {
    const { verdicts } = this;
    const memory = scratchNumbers();
    const leadersAt = addressOfRow(scores, scores.rowCount);
    this.findLeaders(scores, leadersAt);
    for (let slot = 0, at = leadersAt >>> 3; slot < count; slot++, at++)
      target[indices[slot]] = verdicts[memory[at] | 0];
  }

  private fillLayers(scores: Matrix, indices: Int32Array, count: number, { confidence, probabilities }: Layers): void {
    const { classes } = this;
    const memory = scratchNumbers();
    const weightsAt = addressOfRow(scores, scores.rowCount);
    const totalsAt = addressOfRow(scores, scores.rowCount + 1);
    memory.fill(1, weightsAt / 8, totalsAt / 8);
    this.softmax(scores, scores.address, weightsAt, totalsAt);
    // The winner's exponential is 1.
    for (let slot = 0; confidence && slot < count; slot++) confidence[indices[slot]] = 1 / memory[totalsAt / 8 + slot];
    for (let k = 0; probabilities && k < classes.length; k++)
      scatterRow(addressOfRow(scores, k), indices, count, probabilities[classes[k]]);
  }
}
