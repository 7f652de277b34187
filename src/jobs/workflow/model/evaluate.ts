import { targetCodec } from '../target-transforms/target-codec.js';
import type { Learnt, Predictions } from './learnt.js';
import { classScores, regressionScores } from './scores.js';

export type Scores = Record<string, number | number[][] | null>;

export interface Evaluation {
  scores: Scores;
  /** Values, or the indices of classes. */
  predictions: Float64Array;
}

/** Every metric that applies, by UncoverML's keys. Each row has all its features. */
export function evaluate(
  truths: Float64Array,
  predicted: Predictions,
  { targetTransform }: Learnt,
  featureCount: number,
): Evaluation {
  const { values: predictions, variances, probabilities = [] } = predicted;
  if (!targetTransform) return { scores: { ...classScores({ truths, probabilities }) }, predictions };
  const codec = targetCodec(targetTransform);
  const forward = (values: Float64Array): Float64Array => values.map((value) => codec.forward(value));
  const transformed = regressionScores({
    truths: forward(truths),
    predictions: forward(predictions),
    variances: variances && forward(variances.map(Math.sqrt)).map((deviation) => deviation ** 2),
    featureCount,
  });
  const entries = [
    ...Object.entries(regressionScores({ truths, predictions, variances, featureCount })),
    ...Object.entries(transformed).map(([key, score]) => [`${key}_transformed`, score] as const),
  ];
  // A prediction may lie where the transform has no value.
  const scores = entries.map(([key, score]) => [key, Number.isFinite(score) ? score : null] as const);
  return { scores: Object.fromEntries(scores.sort(([a], [b]) => (a < b ? -1 : 1))), predictions };
}
