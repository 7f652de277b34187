import * as z from 'zod/mini';
import { numbers, type Schema } from '../../../models/schema.js';
import type { TargetTransform } from './target-transform.js';

function isRising(list: readonly number[]): boolean {
  return list.length > 0 && list.every((value, i) => i === 0 || value > list[i - 1]);
}

const positive = z.number().check(z.positive('should be above 0'));
const rising = numbers().check(z.refine(isRising, 'should be numbers in rising order'));

const rank = z
  .object({ name: z.literal('rank'), values: rising, scores: rising })
  .check(z.refine(({ values, scores }) => values.length === scores.length, 'should have a score for each value'));

const kde = z
  .object({
    name: z.literal('kde'),
    values: rising,
    scores: rising,
    slopes: numbers(undefined, (slope) => slope > 0 && Number.isFinite(slope)),
  })
  .check(
    z.refine(
      ({ values, scores, slopes }) => values.length === scores.length && values.length === slopes.length,
      'should have a score and a slope for each value',
    ),
  );

export const targetTransformSchema: Schema<TargetTransform> = z.discriminatedUnion('name', [
  z.object({ name: z.enum(['identity', 'sqrt']) }),
  z.object({ name: z.literal('logistic'), least: z.number(), greatest: z.number() }),
  z.object({ name: z.literal('standardise'), mean: z.number(), deviation: positive }),
  z.object({ name: z.literal('log'), zero: positive }),
  rank,
  kde,
]);
