// From a model to the kernel that applies it.
import { GaussianClassifier } from '../../kernels/gaussian/classifier.js';
import { gaussianClass } from '../../kernels/gaussian/reference.js';
import type { Gpu } from '../../kernels/gpu/gpu.js';
import { NeighbourVote } from '../../kernels/neighbours/vote.js';
import { NetworkClassifier } from '../../kernels/network/classifier.js';
import { NetworkScorer } from '../../kernels/network/forward.js';
import { networkForm } from '../../kernels/network/gpu.js';
import { SearchedClassifier } from '../../kernels/scaled/gpu.js';
import { ScoreRegressor } from '../../kernels/scaled/scorer.js';
import { SvmClassifier } from '../../kernels/svm/classifier.js';
import { decisionScorer } from '../../kernels/svm/decisions.js';
import { radialForm } from '../../kernels/svm/gpu.js';
import { TreeClassifier } from '../../kernels/trees/classifier.js';
import type { Tree } from '../../kernels/trees/reference.js';
import { TreeRegressor } from '../../kernels/trees/regressor.js';
import type { Predictor, Regressor, Shape } from './learner.js';
import { type Estimator, type Model, shapeOf } from './model.js';
import { minimumDistance, nearestCentre, spectralAngle } from './nearest-mean.js';
import { votesOf } from './trees/parameters.js';

/** `gpu` is only for those that have a GPU form. */
export function predictorOf(estimator: Estimator, { bandCount, classCount }: Shape, gpu?: Gpu): Predictor {
  switch (estimator.algorithm) {
    case 'k-means':
      return nearestCentre(estimator.parameters.centres, estimator.parameters.scales, gpu);
    case 'knn':
      return new NeighbourVote(estimator.parameters, classCount);
    case 'svm': {
      const svm = estimator.parameters;
      const exact = new SvmClassifier(svm, classCount);
      return gpu && svm.kernel === 'rbf' ? new SearchedClassifier(gpu, radialForm(svm), classCount, exact) : exact;
    }
    case 'mlp':
    case 'logistic': {
      const exact = new NetworkClassifier(estimator.parameters, classCount);
      return gpu ? new SearchedClassifier(gpu, networkForm(estimator.parameters), classCount, exact) : exact;
    }
    default:
      return new TreeClassifier(votesOf(estimator.parameters, classCount), bandCount, gpu);
  }
}

export function regressorOf(estimator: Estimator, { bandCount }: Shape): Regressor {
  switch (estimator.algorithm) {
    case 'k-means':
      throw new TypeError('k-means gives no values.');
    case 'knn':
      return new NeighbourVote(estimator.parameters, 0);
    case 'svm':
      return new ScoreRegressor(decisionScorer(estimator.parameters));
    case 'mlp':
    case 'logistic':
      return new ScoreRegressor(new NetworkScorer(estimator.parameters));
    default: {
      const { trees, start } = estimator.parameters;
      return new TreeRegressor(trees as Tree<number>[], bandCount, start?.[0]);
    }
  }
}

/** `rejectLimits` has, for each class, the squared Mahalanobis distance beyond which a winner is rejected. */
export function createPredictor(model: Model, rejectLimits?: readonly number[], gpu?: Gpu): Predictor {
  const gaussianWith = (shared: { covariance?: number[][] }): Predictor => {
    const classes = model.classes.map((own, index) => gaussianClass({ ...own, ...shared }, rejectLimits?.[index]));
    return new GaussianClassifier(classes, gpu);
  };
  switch (model.algorithm) {
    case 'gaussian':
      return gaussianWith({});
    case 'mahalanobis':
      return gaussianWith(model.parameters);
    case 'min-distance':
      return minimumDistance(model.classes, gpu);
    case 'spectral-angle':
      return spectralAngle(model.classes, gpu);
    default:
      return predictorOf(model, shapeOf(model), gpu);
  }
}
