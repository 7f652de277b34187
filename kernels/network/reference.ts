// Dense networks, and the definition that the fast form equals to the last bit. A linear model is one with one layer.
import { clamp } from '../../src/math/integers.js';
import { exponential } from '../scaled/exponential.js';
import { type Scaling, standardPoint } from '../scaled/scaling.js';

export const ACTIVATIONS = ['relu', 'tanh', 'logistic'] as const;
export type Activation = (typeof ACTIVATIONS)[number];

/** No weight, bias or hidden unit exceeds it, so no sum overflows, however deep the network. */
export const LARGEST_TERM = 1e100;

export interface DenseLayer {
  /** For each unit, a weight for each input. */
  weights: number[][];
  biases: number[];
}

export interface Network extends Scaling {
  /** Of every layer but the last. The default is relu. */
  activation?: Activation;
  layers: DenseLayer[];
}

export interface NetworkParameters extends Network {
  /** The index of each output's class, ascending. The outputs are log odds. Absent for regression, which has one. */
  classes?: number[];
}

const FUNCTIONS: Record<Activation, (sum: number) => number> = {
  relu: (sum) => clamp(sum, 0, LARGEST_TERM),
  tanh: (sum) => 1 - 2 / (exponential(2 * sum) + 1),
  logistic: (sum) => 1 / (exponential(-sum) + 1),
};

export function outputsReference(network: Network, pixel: readonly number[]): number[] {
  const { layers, activation = 'relu' } = network;
  let values = standardPoint(pixel, network);
  for (const [index, { weights, biases }] of layers.entries()) {
    const inputs = index === 0 ? values : values.map(FUNCTIONS[activation]);
    values = weights.map((row, unit) => row.reduce((sum, weight, i) => sum + weight * inputs[i], biases[unit]));
  }
  return values;
}
