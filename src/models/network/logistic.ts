// Logistic regression with an L2 penalty: a network without hidden layers, fitted to its one optimum.
import { range } from '../../math/integers.js';
import { minimise, type Objective } from '../../math/lbfgs.js';
import { weightsOf } from '../dataset.js';
import type { Dataset } from '../learner.js';
import { type FittedNetwork, iterativeLearner } from './iterative.js';
import { NetworkProblem } from './problem.js';

interface LogisticSettings {
  C: number;
  max_iter: number;
  tol: number;
}

/** scikit-learn also stops once the loss falls by under 2.2e-9 of itself. Here that share follows tol, from 1e-4. */
const VALUE_TOLERANCE_PER_TOL = 2.2e-5;

function fit(data: Dataset, { C, max_iter, tol }: LogisticSettings): FittedNetwork {
  // The loss is divided by the greatest weight, so that no size of weights can overflow it.
  const weights = weightsOf(data);
  const unit = weights.reduce((greatest, weight) => Math.max(greatest, weight));
  const relative = weights.map((weight) => weight / unit);
  const penalty = Math.min(1 / (C * unit), 1e100);
  const problem = new NetworkProblem(data, relative);
  const rows = Int32Array.from(range(weights.length));
  const objective: Objective = (flat, gradient) => problem.loss(flat, rows, penalty, gradient);
  const { point, hasConverged } = minimise(objective, new Float64Array(problem.length), {
    maxIterations: max_iter,
    gradientTolerance: tol / Math.max(unit, 1),
    valueTolerance: tol * VALUE_TOLERANCE_PER_TOL,
  });
  return { parameters: problem.parameters(point), hasConverged };
}

export const logisticLearner = iterativeLearner('logistic', 'Raise max_iter, or lower C.', fit);
