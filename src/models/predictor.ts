import { GaussianClassifier } from '../../kernels/gaussian/classifier.js';
import { gaussianClass } from '../../kernels/gaussian/reference.js';
import type { Gpu } from '../../kernels/gpu.js';
import type { Predictor } from './learner.js';
import type { Model } from './model.js';

/** `rejectLimits` has, for each class, the squared Mahalanobis distance beyond which a winner is rejected. */
export function createPredictor(model: Model, rejectLimits?: readonly number[], gpu?: Gpu): Predictor {
  const classes = model.classes.map((signature, index) => gaussianClass(signature, rejectLimits?.[index]));
  return new GaussianClassifier(classes, gpu);
}
