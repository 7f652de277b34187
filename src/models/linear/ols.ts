import type { Dataset } from '../learner.js';
import type { LinearParameters } from './parameters.js';
import { axesOf, poseProblem, ridgeWeights, withIntercept } from './problem.js';

export interface OlsSettings {
  fit_intercept: boolean;
}

/** Least squares. Of the equally good fits to collinear columns, it gives the one with the shortest weights. */
export function fitOls(data: Dataset, { fit_intercept }: OlsSettings): LinearParameters {
  const problem = poseProblem(data, fit_intercept);
  return withIntercept(problem, ridgeWeights(axesOf(problem), 0));
}
