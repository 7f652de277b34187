// From covariates to features: each set's transforms, then the final one. They are fitted once, and stored.

import { applySteps } from '../transforms/apply.js';
import type { Step } from '../transforms/step.js';
import type { Columns } from './covariates.js';

export interface FeatureMap {
  /** With their covariates' names, in order. */
  sets: { covariates: string[]; steps: Step[] }[];
  finalSteps: Step[];
  featureCount: number;
}

export function featuresOf({ sets, finalSteps }: FeatureMap, covariates: Columns): Float64Array[] {
  let end = 0;
  const joined = sets.flatMap(({ covariates: { length }, steps }) => {
    end += length;
    return applySteps(steps, covariates.slice(end - length, end));
  });
  return applySteps(finalSteps, joined);
}
