// Bayesian linear regression, with the precisions of noise and weights that maximise the evidence (MacKay 1992).
// The start, the hyperpriors and the stopping rule are those of scikit-learn's BayesianRidge.
import { varianceOf } from '../../math/columns.js';
import { withEigenvalues } from '../../math/eigen.js';
import { dot, sum } from '../../math/matrix.js';
import type { Dataset } from '../learner.js';
import type { LinearParameters } from './parameters.js';
import { axesOf, poseProblem, ridgeWeights, squaredErrors, withIntercept } from './problem.js';

const MAX_ITERATIONS = 300;
/** For the summed changes of the weights. */
const TOLERANCE = 1e-3;
/** The shape and the rate of the gamma prior on each precision. */
const HYPERPRIOR = 1e-6;

function likeliestPrecision(count: number, squares: number): number {
  return (count + 2 * HYPERPRIOR) / (squares + 2 * HYPERPRIOR);
}

export function fitBayesian(data: Dataset): LinearParameters {
  const problem = poseProblem(data, true);
  const axes = axesOf(problem);
  let noisePrecision = 1 / (varianceOf(problem.targets) + Number.EPSILON);
  let priorPrecision = 1;
  let previous: number[] | undefined;
  for (let round = 0; round < MAX_ITERATIONS; round++) {
    const penalty = priorPrecision / noisePrecision;
    const weights = ridgeWeights(axes, penalty);
    // How many weights the data decide, rather than the prior.
    const determined = sum(axes.map(({ value }) => value / (value + penalty)));
    priorPrecision = likeliestPrecision(determined, dot(weights, weights));
    noisePrecision = likeliestPrecision(data.targets.length - determined, squaredErrors(problem, weights));
    if (previous && sum(previous.map((weight, i) => Math.abs(weight - weights[i]))) < TOLERANCE) break;
    previous = weights;
  }
  const variances = axes.map(({ value }) => 1 / (noisePrecision * value + priorPrecision));
  return {
    ...withIntercept(problem, ridgeWeights(axes, priorPrecision / noisePrecision)),
    covariance: withEigenvalues(axes, variances),
    centre: problem.centre,
    noiseVariance: 1 / noisePrecision,
  };
}
