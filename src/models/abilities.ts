// What a model can give besides its class or value.
import { ALGORITHMS } from './algorithms.js';
import type { Model } from './model.js';

export type Ability = 'probabilities' | 'distance' | 'rejection' | 'densities' | 'variance';

export function abilitiesOf(model: Model): Ability[] {
  const { algorithm, classes } = model;
  if (classes.length === 0) return algorithm === 'random-forest' || algorithm === 'extra-trees' ? ['variance'] : [];
  if (algorithm === 'gaussian' || algorithm === 'mahalanobis')
    return ['probabilities', 'distance', 'rejection', 'densities'];
  if (algorithm === 'min-distance' || algorithm === 'spectral-angle' || algorithm === 'k-means') return ['distance'];
  return model.algorithm === 'svm' && !model.parameters.sigmoids ? [] : ['probabilities'];
}

export function titleOf({ algorithm, target }: Model): string {
  const title = algorithm === 'k-means' ? 'K-means clusters' : ALGORITHMS[algorithm].title;
  return target === undefined ? title : `${title}, for regression`;
}
