import * as z from 'zod/mini';
import type { NeighbourParameters } from '../../../kernels/neighbours/reference.js';
import type { Shape } from '../learner.js';
import { scalingFields } from '../scaled-schema.js';
import { isIndex, numbers, rows, type Schema } from '../schema.js';
import { GREATEST_WEIGHT, LEAST_WEIGHT } from './learner.js';

const LARGEST_TARGET = 1e50;

function hasEvenLists({ samples, targets, weights = targets }: NeighbourParameters): boolean {
  return [...samples, weights].every(({ length }) => length === targets.length);
}

export function knnSchema({ bandCount, classCount }: Shape): Schema<NeighbourParameters> {
  const isTarget = (target: number): boolean =>
    classCount > 0 ? isIndex(target, classCount) : Math.abs(target) <= LARGEST_TARGET;
  return z
    .object({
      ...scalingFields(bandCount),
      neighbourCount: z.int().check(z.gte(1, 'should be at least 1')),
      weighting: z.enum(['uniform', 'distance'], 'should be uniform or distance'),
      distanceOffset: z.optional(z.number().check(z.gte(0), z.lte(LARGEST_TARGET))),
      samples: rows(bandCount),
      targets: numbers(undefined, isTarget),
      weights: z.optional(numbers(undefined, (weight) => weight >= LEAST_WEIGHT && weight <= GREATEST_WEIGHT)),
    })
    .check(
      z.refine(hasEvenLists, 'should have, for each target, a value in each band and any weight'),
      z.refine(({ neighbourCount, targets }) => neighbourCount <= targets.length, 'has fewer samples than neighbours'),
    );
}
