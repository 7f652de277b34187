// Logistic regression with an L2 penalty: a network without hidden layers, fitted to its one optimum.
import { clamp } from '../../math/integers.js';
import { minimise, type Objective, USUAL_HISTORY } from '../../math/lbfgs.js';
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

/** A long history halves the passes over the samples. It is kept cheaper than a pass, and within 32 MB. */
function historyLength(sampleCount: number, weightCount: number): number {
  return Math.floor(clamp(Math.min(sampleCount / 50, 2e6 / weightCount), USUAL_HISTORY, 150));
}

function fit(data: Dataset, { C, max_iter, tol }: LogisticSettings): FittedNetwork {
  // The loss is divided by the greatest weight, so that no size of weights can overflow it.
  const weights = weightsOf(data);
  const unit = weights.reduce((greatest, weight) => Math.max(greatest, weight));
  const relative = weights.map((weight) => weight / unit);
  const penalty = Math.min(1 / (C * unit), 1e100);
  const problem = new NetworkProblem(data, relative);
  const rows = new Int32Array(weights.length).map((_, row) => row);
  const objective: Objective = (flat, gradient) => problem.loss(flat, rows, penalty, gradient);
  const stopping = {
    maxIterations: max_iter,
    gradientTolerance: tol / Math.max(unit, 1),
    valueTolerance: tol * VALUE_TOLERANCE_PER_TOL,
  };
  const start = new Float64Array(problem.length);
  const { point, hasConverged } = minimise(objective, start, stopping, historyLength(rows.length, start.length));
  return { parameters: problem.parameters(point), hasConverged };
}

export const logisticLearner = iterativeLearner('logistic', 'Raise max_iter, or lower C.', fit);
