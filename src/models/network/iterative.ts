import type { NetworkParameters } from '../../../kernels/network/reference.js';
import { warning } from '../../base/errors.js';
import { inOnePart } from '../dataset.js';
import type { Dataset, Learner } from '../learner.js';

export interface FittedNetwork {
  parameters: NetworkParameters;
  hasConverged: boolean;
}

/** A learner in one part that warns, with `remedy`, if max_iter ended it. */
export function iterativeLearner<Settings extends { max_iter: number }>(
  algorithm: string,
  remedy: string,
  fit: (data: Dataset, settings: Settings, seed: number) => FittedNetwork,
): Learner<Settings, NetworkParameters, FittedNetwork> {
  return {
    ...inOnePart(fit),
    join([{ parameters, hasConverged }], _, { max_iter }, notify) {
      const message = `${algorithm} was still improving when it reached max_iter=${max_iter}. ${remedy}`;
      if (!hasConverged) notify(warning('not-converged', message));
      return parameters;
    },
  };
}
