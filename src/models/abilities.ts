// What a model can give besides its class or value, and where it can run.
import { fitsGpu } from '../../kernels/trees/classifier.js';
import { ALGORITHMS } from './algorithms.js';
import type { Model } from './model.js';

export type Ability = 'probabilities' | 'distance' | 'rejection' | 'densities' | 'variance' | 'gpu';

export function abilitiesOf(model: Model): Ability[] {
  const { algorithm, classes } = model;
  if (classes.length === 0) return algorithm === 'random-forest' || algorithm === 'extra-trees' ? ['variance'] : [];
  if (algorithm === 'gaussian' || algorithm === 'mahalanobis')
    return ['probabilities', 'distance', 'rejection', 'densities', 'gpu'];
  if (algorithm === 'min-distance' || algorithm === 'spectral-angle' || algorithm === 'k-means')
    return ['distance', 'gpu'];
  if ('trees' in model.parameters && fitsGpu(model.parameters.trees, classes.length)) return ['probabilities', 'gpu'];
  return model.algorithm === 'svm' && !model.parameters.sigmoids ? [] : ['probabilities'];
}

export function titleOf({ algorithm, target }: Model): string {
  const title = algorithm === 'k-means' ? 'K-means clusters' : ALGORITHMS[algorithm].title;
  return target === undefined ? title : `${title}, for regression`;
}
