// The stored parameters of each algorithm but the Gaussian, which has only its signatures.
import * as z from 'zod/mini';
import { knnSchema } from './knn/schema.js';
import type { Shape } from './learner.js';
import type { ParametersByAlgorithm } from './model.js';
import { networkSchema } from './network/schema.js';
import { numbers, rows, type Schema } from './schema.js';
import { svmSchema } from './svm/schema.js';
import { adaboostSchema, boostingSchema, forestSchema } from './trees/schema.js';

export const settingsSchema = z.record(z.string(), z.union([z.number(), z.string(), z.boolean(), z.array(z.number())]));

export const PARAMETER_SCHEMAS: {
  [A in keyof ParametersByAlgorithm]: (shape: Shape) => Schema<ParametersByAlgorithm[A]>;
} = {
  'min-distance': () => z.object({}),
  'spectral-angle': () => z.object({}),
  mahalanobis: ({ bandCount }) => z.object({ covariance: rows(bandCount, bandCount) }),
  'k-means': ({ bandCount, classCount }) =>
    z.object({
      scales: numbers(bandCount, (scale) => scale > 1e-150 && scale < 1e150),
      centres: rows(classCount, bandCount),
    }),
  'decision-tree': forestSchema,
  'random-forest': forestSchema,
  'extra-trees': forestSchema,
  'gradient-boosting': boostingSchema,
  adaboost: adaboostSchema,
  knn: knnSchema,
  svm: svmSchema,
  mlp: networkSchema,
  logistic: networkSchema,
};
