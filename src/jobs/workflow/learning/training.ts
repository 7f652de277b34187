// From targets to a training set, a model, and its validation. The work runs on all cores.
import { MAX_CLASSES } from '../../../../kernels/verdict.js';
import { InputError, type Notify, warning } from '../../../base/errors.js';
import { counted, listed, quoted } from '../../../base/wording.js';
import { range } from '../../../math/integers.js';
import { pickRows } from '../../../models/dataset.js';
import type { WorkflowMethod } from '../config/algorithms.js';
import { type Covariate, completeness } from '../covariates/covariates.js';
import { type FeatureMap, featuresOf } from '../covariates/features.js';
import { fitFeatures } from '../covariates/fit-features.js';
import { labelsOf, type Target, type Targets } from '../covariates/targets.js';
import type { WorkflowModel } from '../model/model.js';
import type { Run } from '../run.js';
import { foldsOf } from './folds.js';
import { fitOn, type PartsJob, type TrainingSet, type Trial, type TrialResult, type TrialsJob } from './trial-lane.js';

export interface Training extends TrainingSet {
  features: FeatureMap;
  /** The rows of the targets that have every feature, which are the samples. */
  rows: number[];
  labels?: string[];
  target: string;
}

export interface TrainingWishes {
  /** The classes, for a classifier. */
  labels?: string[];
  /** How many times a target is learnt from. Once by default. */
  copiesOf?(target: Target): number;
  /** False leaves the features' scales to the learner. UncoverML's learners take them as they are. */
  keepsScales?: boolean;
}

export function classesOf({ rows, layer, field }: Targets): string[] {
  const labels = labelsOf(rows);
  const isMeasured = rows.some(({ value }) => typeof value === 'number' && !Number.isInteger(value));
  if (labels.length > 1 && labels.length <= MAX_CLASSES && !isMeasured) return labels;
  const problem =
    labels.length === 1
      ? `only the class ${quoted(labels[0])}`
      : `${counted(labels.length, 'value')} that are no classes (${listed(labels, 3)})`;
  throw new InputError(
    'bad-label',
    `Field ${quoted(field)} of ${layer.path} has ${problem}. Check the property, or for numbers use a regression such as randomforest.`,
  );
}

/** Numbers, or the indices of the labels. An unknown label gives -1. */
export function truthsOf(rows: readonly Target[], labels?: readonly string[]): Float64Array {
  const indices = new Map(labels?.map((label, index) => [label, index]));
  return Float64Array.from(rows, ({ value }) => (labels ? (indices.get(String(value)) ?? -1) : Number(value)));
}

/** `list` has a covariate for each of the targets' columns. */
export function prepareTraining(
  { config }: Run,
  list: readonly Covariate[],
  targets: Targets,
  wishes: TrainingWishes,
  notify: Notify,
): Training {
  const { labels, copiesOf = () => 1, keepsScales = true } = wishes;
  const features = fitFeatures(config, list, targets.columns, notify);
  const columns = featuresOf(features, targets.columns);
  const isComplete = completeness(columns);
  const rows = range(isComplete.length).filter((row) => isComplete[row]);
  const skippedCount = isComplete.length - rows.length;
  if (skippedCount > 0) {
    const lacking = listed(
      list.flatMap(({ origin }, index) => (targets.columns[index].includes(Number.NaN) ? origin : [])),
      6,
    );
    const problem = `${counted(skippedCount, 'target')} of ${targets.layer.path} ${skippedCount > 1 ? 'lack' : 'lacks'} a value (in ${lacking})`;
    if (rows.length === 0)
      throw new InputError('no-training-data', `All ${problem}. Set "imputation", or leave such covariates out.`);
    notify(warning('targets-incomplete', `${problem}, and cannot be learnt from. Set "imputation" to fill the gaps.`));
  }
  const weights = targets.rows.some(({ weight }) => weight !== 1)
    ? Float64Array.from(targets.rows, ({ weight }) => weight)
    : undefined;
  const all = {
    columns,
    targets: truthsOf(targets.rows, labels),
    weights,
    classCount: labels?.length ?? 0,
    keepsScales,
  };
  return {
    features,
    rows,
    labels,
    target: targets.field,
    data: pickRows(all, rows),
    copies: rows.map((row) => copiesOf(targets.rows[row])),
  };
}

export async function fitModel(
  { config, pipeline, notify }: Run,
  training: Training,
  method: WorkflowMethod,
): Promise<WorkflowModel> {
  const { data, copies, features, labels, target } = training;
  const job: PartsJob = { kind: 'parts', data, copies, method };
  const fit = fitOn(job, method);
  const parts: unknown[] = [];
  const onResult = (result: { parts: unknown[] }): void => void parts.push(...result.parts);
  await pipeline.run({
    path: config.path,
    job: { ...job, shared: fit.shared },
    tasks: range(fit.partCount()),
    onResult,
    sizeOf: () => 1,
    unit: 'steps',
  });
  return { ...method, target, labels, sampleCount: copies.length, ...features, ...fit.join(parts, notify) };
}

/** Validates each method on the config's folds. Gives each sample's fold, and hands over each method's results by fold. */
export async function crossValidate(
  { config, pipeline }: Run,
  { data, copies }: TrainingSet,
  methods: readonly WorkflowMethod[],
  onMethod: (results: TrialResult[]) => void,
): Promise<Int32Array> {
  const { foldCount, seed } = config.validation;
  if (copies.length < foldCount) {
    throw new InputError(
      'too-few-samples',
      `${config.path} needs ${foldCount} folds, but there are only ${counted(copies.length, 'usable target')}. Add targets, or lower validation.k-fold.folds.`,
    );
  }
  const job: TrialsJob = { kind: 'trials', data, copies, folds: foldsOf(copies.length, foldCount, seed) };
  const results: TrialResult[] = [];
  await pipeline.run({
    path: config.path,
    job,
    tasks: methods.flatMap((method) => range(foldCount).map((fold): Trial => ({ method, fold }))),
    onResult(result: TrialResult) {
      if (results.push(result) === foldCount) onMethod(results.splice(0));
    },
    sizeOf: () => 1,
    unit: 'steps',
  });
  return job.folds;
}
