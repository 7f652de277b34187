// A workflow's model: the fitted transforms with what was learnt on their features. It is plain data.
import { clamp } from '../../../math/integers.js';
import { sum } from '../../../math/matrix.js';
import { normalQuantile } from '../../../math/normal.js';
import type { Shape } from '../../../models/learner.js';
import type { Settings } from '../../../models/settings.js';
import { WORKFLOW_ALGORITHMS, type WorkflowAlgorithmName } from '../config/algorithms.js';
import { type FeatureMap, featuresOf } from '../covariates/features.js';
import { namesAfter } from '../transforms/apply.js';
import { type Learnt, type Predict, type Predictions, predictWith } from './learnt.js';

export interface WorkflowModel extends FeatureMap, Learnt {
  algorithm: WorkflowAlgorithmName | 'kmeans';
  settings: Settings;
  /** The field that was learnt. */
  target?: string;
  /** The classes or clusters, by index. Absent for regression. */
  labels?: string[];
  sampleCount: number;
}

/** One of a model's outputs. */
export interface MapKind {
  /** UncoverML's name for it. */
  tag: string;
  /** The same, as part of a file's name. */
  stem: string;
  valuesOf(predictions: Predictions): Float64Array;
}

/** Values times rows that are transformed at once. */
const BATCH_VALUES = 2 ** 20;

export function shapeOf({ featureCount, labels }: Pick<WorkflowModel, 'featureCount' | 'labels'>): Shape {
  return { bandCount: featureCount, classCount: labels?.length ?? 0 };
}

export function covariatePredictor(model: WorkflowModel): Predict {
  const predict = predictWith(model, shapeOf(model), model.algorithm === 'bootstrapsvr');
  return (covariates) => predict(featuresOf(model, covariates));
}

/** How many rows to predict at once, so that memory does not follow the number of features. */
export function batchRows({ sets, featureCount, labels = [] }: WorkflowModel): number {
  // A set is widest after its first step, which is any encoding.
  const widest = sum(sets.map(({ steps, covariates }) => namesAfter(steps.slice(0, 1), covariates).length));
  return clamp(Math.floor(BATCH_VALUES / (Math.max(widest, featureCount) + labels.length)), 256, 65_536);
}

function kind(tag: string, valuesOf: MapKind['valuesOf']): MapKind {
  // A label is a user's text, and must not name another folder.
  const stem = tag.toLowerCase().replace(/[\s\p{Cc}/\\:*?"<>|]/gu, '_');
  const characters = [...stem];
  return {
    tag,
    stem: characters.length > 60 ? [...characters.slice(0, 50), ...characters.slice(-10)].join('') : stem,
    valuesOf,
  };
}

/** In UncoverML's order. `interval` is the share of outcomes between the quantiles, which are those of a normal. */
export function mapKindsOf(
  { algorithm, labels }: Pick<WorkflowModel, 'algorithm' | 'labels'>,
  interval: number,
): MapKind[] {
  const own = ({ values }: Predictions): Float64Array => values;
  if (algorithm === 'kmeans') return [kind('class', own)];
  if (labels) {
    const perClass = labels.map((label, k) => kind(`${label}_${k}`, ({ probabilities = [] }) => probabilities[k]));
    return [kind('most_likely', own), ...perClass];
  }
  const z = normalQuantile((1 + interval) / 2);
  const quantile =
    (sign: number): MapKind['valuesOf'] =>
    ({ values, variances = values }) =>
      values.map((mean, i) => mean + sign * z * Math.sqrt(variances[i]));
  const kinds = [
    kind('Prediction', own),
    kind('Variance', ({ values, variances = values }) => variances),
    kind('Lower quantile', quantile(-1)),
    kind('Upper quantile', quantile(1)),
    kind('Expected reduction in entropy', ({ values, entropyReductions = values }) => entropyReductions),
  ];
  return kinds.slice(0, algorithm === 'bayesreg' ? 5 : WORKFLOW_ALGORITHMS[algorithm].hasVariance ? 4 : 1);
}
