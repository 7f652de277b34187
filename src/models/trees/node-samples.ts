// The samples of the node that is being split, side by side. Each adds an amount to its class's total: its weight, or
// for values, which count as one class, its weighted deviation.
import type { Dataset } from '../learner.js';

export type Outcomes = Required<Pick<Dataset, 'targets' | 'weights' | 'classCount'>>;

export class NodeSamples {
  /** The node has `count` of these rows, from `start` on. The other arrays have its samples from 0 on. */
  readonly rows: Int32Array;
  start = 0;
  count = 0;
  readonly classes: Int32Array;
  readonly amounts: Float64Array;
  readonly weights: Float64Array;
  /** By class. */
  readonly totals: Float64Array;
  weight = Number.NaN;

  constructor(sampleCount: number, classCount: number) {
    this.rows = new Int32Array(sampleCount);
    this.classes = new Int32Array(sampleCount);
    this.weights = new Float64Array(sampleCount);
    this.amounts = classCount > 0 ? this.weights : new Float64Array(sampleCount);
    this.totals = new Float64Array(Math.max(1, classCount));
  }

  /** False if the node is pure. */
  open(start: number, count: number, outcomes: Outcomes): boolean {
    this.start = start;
    this.count = count;
    return outcomes.classCount > 0 ? this.sumClasses(outcomes) : this.sumValues(outcomes);
  }

  private sumClasses({ targets, weights: allWeights }: Outcomes): boolean {
    const { rows, start, count, classes, weights, totals } = this;
    const first = targets[rows[start]] | 0;
    let differences = 0;
    let weight = 0;
    for (let k = 0; k < totals.length; k++) totals[k] = 0;
    for (let i = 0; i < count; i++) {
      const row = rows[start + i];
      const k = targets[row] | 0;
      const own = allWeights[row];
      differences |= k ^ first;
      classes[i] = k;
      weights[i] = own;
      totals[k] += own;
      weight += own;
    }
    this.weight = weight;
    return differences !== 0;
  }

  private sumValues({ targets, weights: allWeights }: Outcomes): boolean {
    const { rows, start, count, amounts, weights } = this;
    // About one of the node's own values, so that a large offset costs no digits.
    const first = targets[rows[start]];
    let isMixed = false;
    let total = 0;
    let weight = 0;
    for (let i = 0; i < count; i++) {
      const row = rows[start + i];
      const deviation = targets[row] - first;
      const own = allWeights[row];
      isMixed ||= deviation !== 0;
      amounts[i] = own * deviation;
      weights[i] = own;
      total += own * deviation;
      weight += own;
    }
    this.totals[0] = total;
    this.weight = weight;
    return isMixed;
  }
}
