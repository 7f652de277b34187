// What the perceptron and logistic regression share: the loss of a network on the samples, and its stored form.
import { BackwardPass } from '../../../kernels/network/backward.js';
import { type FlatLayer, flatLength, unflatten } from '../../../kernels/network/flat.js';
import { ForwardPass } from '../../../kernels/network/forward.js';
import type { Activation, NetworkParameters } from '../../../kernels/network/reference.js';
import { type Scaling, standardColumns } from '../../../kernels/scaled/scaling.js';
import { InputError } from '../../base/errors.js';
import { formatCount } from '../../base/wording.js';
import type { Dataset } from '../learner.js';
import { scalingOf } from '../scaling.js';
import { type Outputs, outputsFor } from './outputs.js';

const MAX_WEIGHTS = 10_000_000;

export class NetworkProblem {
  readonly layout: readonly FlatLayer[];
  /** Of the flat form. */
  readonly length: number;
  private readonly scaling: Scaling;
  private readonly outputs: Outputs;
  private readonly activation?: Activation;
  private readonly backward: BackwardPass;

  constructor(data: Dataset, weights: Float64Array, hiddenSizes: readonly number[] = [], activation?: Activation) {
    this.scaling = scalingOf(data);
    this.outputs = outputsFor(data, weights);
    this.activation = activation;
    const forward = new ForwardPass([data.columns.length, ...hiddenSizes, this.outputs.count], activation);
    this.layout = forward.layout;
    this.length = flatLength(forward.layout);
    if (this.length > MAX_WEIGHTS) {
      throw new InputError(
        'too-large',
        `The model would have ${formatCount(this.length)} weights, over the limit of ${formatCount(MAX_WEIGHTS)}. ` +
          `Give ${activation ? 'smaller hidden_layer_sizes' : 'fewer bands or classes'}.`,
      );
    }
    this.backward = new BackwardPass(forward, standardColumns(data.columns, this.scaling), this.outputs.loss);
  }

  /** The summed loss of `rows`, plus `penalty` times half the squares of the weights. Biases go free. */
  loss(flat: Float64Array, rows: Int32Array, penalty: number, gradient: Float64Array): number {
    return this.backward.run(flat, rows, penalty, gradient);
  }

  parameters(flat: Float64Array): NetworkParameters {
    const { scaling, activation, outputs } = this;
    const layers = unflatten(flat, this.layout);
    layers[layers.length - 1] = outputs.stored(layers[layers.length - 1]);
    return {
      ...scaling,
      ...(outputs.classes && { classes: outputs.classes }),
      ...(activation && { activation }),
      layers,
    };
  }
}
