import * as z from 'zod/mini';
import { numbers, type Schema } from '../schema.js';
import type { LinearParameters } from './parameters.js';

function hasAllOrNoUncertainty({ covariance, centre, noiseVariance }: LinearParameters): boolean {
  return [centre, noiseVariance].every((part) => (part === undefined) === (covariance === undefined));
}

export function linearSchema(bandCount: number): Schema<LinearParameters> {
  const perBand = numbers(bandCount);
  return z
    .object({
      intercept: z.number(),
      weights: perBand,
      covariance: z.optional(z.array(perBand).check(z.length(bandCount, 'should have a row for each band'))),
      centre: z.optional(perBand),
      noiseVariance: z.optional(z.number().check(z.nonnegative('should not be negative'))),
    })
    .check(z.refine(hasAllOrNoUncertainty, 'should have all of covariance, centre and noiseVariance, or none'));
}
