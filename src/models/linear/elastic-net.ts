// Coordinate descent on scikit-learn's objective:
// mean squared error / 2 + alpha l1_ratio |w|_1 + alpha (1 - l1_ratio) |w|^2 / 2.
import { type Notify, warning } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import { dot, sum, type Vector } from '../../math/matrix.js';
import { weightsOf } from '../dataset.js';
import type { Dataset } from '../learner.js';
import type { LinearParameters } from './parameters.js';
import { axesOf, type Problem, poseProblem, ridgeWeights, squaredErrors, withIntercept } from './problem.js';

export interface ElasticNetSettings {
  alpha: number;
  l1_ratio: number;
  fit_intercept: boolean;
  max_iter: number;
  tol: number;
}

/** On the scale of the sum of squared errors, rather than their mean. */
interface Penalties {
  l1: number;
  l2: number;
}

function largestSize(values: Vector): number {
  return values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
}

/** Moves each weight in turn to its best value, and gives the largest move. */
function sweep({ gram, crossProducts }: Problem, { l1, l2 }: Penalties, weights: number[]): number {
  let largestMove = 0;
  for (let i = 0; i < weights.length; i++) {
    const squares = gram[i][i];
    if (squares === 0) continue;
    const pull = crossProducts[i] - dot(gram[i], weights) + squares * weights[i];
    const best = Math.abs(pull) > l1 ? (pull - Math.sign(pull) * l1) / (squares + l2) : 0;
    largestMove = Math.max(largestMove, Math.abs(best - weights[i]));
    weights[i] = best;
  }
  return largestMove;
}

/** A bound on how far the objective is above its minimum. */
function dualityGap(problem: Problem, { l1, l2 }: Penalties, weights: Vector): number {
  const { gram, crossProducts, targetSquares } = problem;
  const steepest = largestSize(gram.map((row, i) => crossProducts[i] - dot(row, weights) - l2 * weights[i]));
  // The residuals, shrunk by this, are a feasible point of the dual problem.
  const shrink = steepest > l1 ? l1 / steepest : 1;
  const squares = squaredErrors(problem, weights) + l2 * dot(weights, weights);
  const residualsByTargets = targetSquares - dot(weights, crossProducts);
  return ((1 + shrink ** 2) * squares) / 2 + l1 * sum(weights.map(Math.abs)) - shrink * residualsByTargets;
}

export function fitElasticNet(data: Dataset, settings: ElasticNetSettings, notify: Notify): LinearParameters {
  const { alpha, l1_ratio, fit_intercept, max_iter, tol } = settings;
  const problem = poseProblem(data, fit_intercept);
  const strength = alpha * weightsOf(data).reduce((total, weight) => total + weight);
  const penalties = { l1: strength * l1_ratio, l2: strength * (1 - l1_ratio) };
  // Without an L1 term there is a closed form, and the gap would never close.
  if (penalties.l1 === 0) return withIntercept(problem, ridgeWeights(axesOf(problem), penalties.l2));

  const weights = data.columns.map(() => 0);
  const isOptimal = (): boolean => dualityGap(problem, penalties, weights) <= tol * problem.targetSquares;
  for (let round = 0; round < max_iter; round++) {
    const move = sweep(problem, penalties, weights);
    if (move <= tol * largestSize(weights) && isOptimal()) break;
  }
  if (!isOptimal()) {
    notify(
      warning(
        'not-converged',
        `The elastic net has not converged after ${counted(max_iter, 'iteration')}. ` +
          'Raise max_iter or alpha, or standardise the features.',
      ),
    );
  }
  return withIntercept(problem, weights);
}
