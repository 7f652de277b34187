// The multi-layer perceptron, trained as scikit-learn's MLPClassifier and MLPRegressor are with Adam.
import { Adam } from '../../../kernels/network/adam.js';
import type { Activation } from '../../../kernels/network/reference.js';
import { InputError } from '../../base/errors.js';
import { range } from '../../math/integers.js';
import { Random } from '../../math/random.js';
import { weightsOf } from '../dataset.js';
import type { Dataset } from '../learner.js';
import { type FittedNetwork, iterativeLearner } from './iterative.js';
import { NetworkProblem } from './problem.js';

interface PerceptronSettings {
  hidden_layer_sizes: readonly number[];
  activation: Activation;
  alpha: number;
  batch_size: number | 'auto';
  learning_rate_init: number;
  max_iter: number;
  tol: number;
  n_iter_no_change: number;
}

const AUTO_BATCH_SIZE = 200;
/** Adam's steps are bounded, so a run that has gone astray seldom overflows. It ends with this many times its first loss. */
const DIVERGED_LOSS_RATIO = 10;
const DIVERGED_WEIGHT = 1e30;

/** Uniform within the bounds of Glorot and Bengio (2010). */
function randomStart({ layout, length }: NetworkProblem, activation: Activation, random: Random): Float64Array {
  const flat = new Float64Array(length);
  for (const { inputCount, unitCount, start, end } of layout) {
    const bound = Math.sqrt((activation === 'logistic' ? 2 : 6) / (inputCount + unitCount));
    for (let at = start; at < end; at++) flat[at] = bound * (2 * random.uniform() - 1);
  }
  return flat;
}

/** With a mean of 1, so that their size changes neither the steps nor the meaning of alpha and tol. */
function relativeWeights(data: Dataset): Float64Array {
  const weights = weightsOf(data);
  const mean = weights.reduce((total, weight) => total + weight / weights.length, 0);
  return data.weights ? weights.map((weight) => weight / mean) : weights;
}

function diverged({ learning_rate_init }: PerceptronSettings): InputError {
  return new InputError(
    'not-learnable',
    `mlp diverged: its loss grew instead of falling. Lower learning_rate_init, which is ${learning_rate_init}.`,
  );
}

function fit(data: Dataset, settings: PerceptronSettings, seed: number): FittedNetwork {
  const { activation, alpha, batch_size, tol } = settings;
  const problem = new NetworkProblem(data, relativeWeights(data), settings.hidden_layer_sizes, activation);
  const random = new Random(seed);
  const flat = randomStart(problem, activation, random);
  const gradient = new Float64Array(flat.length);
  const adam = new Adam(flat.length, settings.learning_rate_init);
  const batchSize = batch_size === 'auto' ? AUTO_BATCH_SIZE : batch_size;
  const rows = range(data.targets.length);
  const meanLoss = (): number => problem.loss(flat, Int32Array.from(rows), alpha, gradient) / rows.length;
  const startingLoss = meanLoss();

  let bestLoss = Infinity;
  let idleEpochs = 0;
  for (let epoch = 0; epoch < settings.max_iter && idleEpochs <= settings.n_iter_no_change; epoch++) {
    const order = new Int32Array(random.shuffled(rows));
    let loss = 0;
    for (let first = 0; first < order.length; first += batchSize) {
      const batch = order.subarray(first, first + batchSize);
      loss += problem.loss(flat, batch, alpha, gradient) / order.length;
      adam.step(flat, gradient, 1 / batch.length);
    }
    if (!Number.isFinite(loss)) throw diverged(settings);
    idleEpochs = loss > bestLoss - tol ? idleEpochs + 1 : 0;
    bestLoss = Math.min(bestLoss, loss);
  }
  const isBounded = flat.every((weight) => Math.abs(weight) < DIVERGED_WEIGHT);
  if (!(isBounded && meanLoss() <= DIVERGED_LOSS_RATIO * Math.max(startingLoss, 1))) throw diverged(settings);
  return { parameters: problem.parameters(flat), hasConverged: idleEpochs > settings.n_iter_no_change };
}

export const perceptronLearner = iterativeLearner('mlp', 'Raise max_iter, or learning_rate_init.', fit);
