// Which models a GPU can take, and what they cost there and on the CPU.
import { gaussianCost } from '../../kernels/gaussian/cost.js';
import type { KernelCost } from '../../kernels/gpu/cost.js';
import { networkCost } from '../../kernels/network/cost.js';
import { radialCost } from '../../kernels/svm/cost.js';
import { treeCost } from '../../kernels/trees/cost.js';
import type { Model } from './model.js';

const NO_FORM = 'has no GPU form';

function tooLarge(limits: string): string {
  return `is too large for the GPU form, which takes ${limits}`;
}

/** The cost of a pixel, or the words that say why the model cannot run on a GPU. */
export function gpuFormOf(model: Model): KernelCost | string {
  const bandCount = model.bands.length;
  const classCount = model.classes.length;
  if (classCount === 0) return NO_FORM;
  switch (model.algorithm) {
    case 'gaussian':
    case 'mahalanobis':
    case 'min-distance':
    case 'spectral-angle':
    case 'k-means':
      return gaussianCost(bandCount, classCount) ?? tooLarge('128 MB of signatures');
    case 'knn':
      return NO_FORM;
    case 'svm':
      if (model.parameters.kernel !== 'rbf') return `${NO_FORM} with a linear kernel`;
      return radialCost(model.parameters) ?? tooLarge('about 40 classes and 128 MB of support vectors');
    case 'mlp':
    case 'logistic':
      return networkCost(model.parameters) ?? tooLarge('layers of up to 1,000 units');
    default:
      return treeCost(model.parameters.trees, bandCount, classCount) ?? tooLarge('256 classes and 128 MB of trees');
  }
}
