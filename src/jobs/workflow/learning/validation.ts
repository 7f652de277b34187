// The ways in which learning checks a model: k folds, withheld targets, feature ranks and permutation importance.

import { InputError, warning } from '../../../base/errors.js';
import { counted, listed } from '../../../base/wording.js';
import { concatenated } from '../../../math/columns.js';
import { range } from '../../../math/integers.js';
import { spreadOf } from '../../../math/moments.js';
import type { WorkflowMethod } from '../config/algorithms.js';
import { type Covariate, completeness, pickValues } from '../covariates/covariates.js';
import { featuresOf } from '../covariates/features.js';
import { pickTargets, type Target, type Targets } from '../covariates/targets.js';
import { evaluate, type Scores } from '../model/evaluate.js';
import { covariatePredictor, type WorkflowModel } from '../model/model.js';
import { isHigherBetter, meanOfFolds } from '../model/scores.js';
import type { Run } from '../run.js';
import { crossValidate, prepareTraining, type Training, type TrainingWishes, truthsOf } from './training.js';
import type { ShuffleJob, Shuffles, TrialResult } from './trial-lane.js';

export interface Validated {
  scores: Scores;
  tested: Target[];
  truths: Float64Array;
  predictions: Float64Array;
}

export interface FeatureRanks {
  /** By metric: the covariates, first the one whose loss hurts most, and the score without each. */
  ranks: Record<string, string[]>;
  scores: Record<string, (number | null)[]>;
}

/** The tested targets come fold by fold. */
export async function validateInFolds(
  run: Run,
  targets: Targets,
  training: Training,
  method: WorkflowMethod,
): Promise<Validated> {
  const results: TrialResult[] = [];
  const folds = await crossValidate(run, training, [method], (own) => results.push(...own));
  const order = range(folds.length).sort((a, b) => folds[a] - folds[b]);
  return {
    scores: meanOfFolds(results.map(({ scores }) => scores)),
    tested: order.map((sample) => targets.rows[training.rows[sample]]),
    truths: pickValues(training.data.targets, order),
    predictions: concatenated(results.map(({ predictions }) => predictions)),
  };
}

export async function validateOn({ notify }: Run, withheld: Targets, model: WorkflowModel): Promise<Validated> {
  const { path } = withheld.layer;
  const isComplete = completeness(featuresOf(model, withheld.columns));
  const isKnown = withheld.rows.map(({ value }) => model.labels?.includes(String(value)) ?? true);
  const usable = pickTargets(
    withheld,
    range(isKnown.length).filter((row) => isComplete[row] && isKnown[row]),
  );
  const skippedCount = withheld.rows.length - usable.rows.length;
  const unknown = [...new Set(withheld.rows.flatMap(({ value }, row) => (isKnown[row] ? [] : value)))];
  const cause =
    unknown.length > 0
      ? `lack a covariate, or have a class that was not learnt (${listed(unknown, 5)})`
      : 'lack a covariate';
  if (usable.rows.length === 0)
    throw new InputError(
      'no-training-data',
      `All out-of-sample targets of ${path} ${cause}. Check validation.out_of_sample.`,
    );
  if (skippedCount > 0)
    notify(
      warning(
        'targets-incomplete',
        `${path}: did not score ${counted(skippedCount, 'out-of-sample target')}, which ${cause}.`,
      ),
    );
  const truths = truthsOf(usable.rows, model.labels);
  return {
    ...evaluate(truths, await covariatePredictor(model)(usable.columns), model, model.featureCount),
    tested: usable.rows,
    truths,
  };
}

/** Validates without each file or field in turn, with the transforms fitted anew. */
export async function rankFeatures(
  run: Run,
  list: readonly Covariate[],
  targets: Targets,
  wishes: TrainingWishes,
  method: WorkflowMethod,
): Promise<FeatureRanks> {
  const trials: { origin: string; scores: Scores }[] = [];
  for (const origin of new Set(list.map((each) => each.origin))) {
    const isKept = (_: unknown, index: number): boolean => list[index].origin !== origin;
    const training = prepareTraining(
      run,
      list.filter(isKept),
      { ...targets, columns: targets.columns.filter(isKept) },
      wishes,
      () => {},
    );
    await crossValidate(run, training, [method], (results) =>
      trials.push({ origin, scores: meanOfFolds(results.map(({ scores }) => scores)) }),
    );
  }
  const result: FeatureRanks = { ranks: {}, scores: {} };
  for (const key of Object.keys(trials[0].scores).filter((each) => !Array.isArray(trials[0].scores[each]))) {
    const scoreOf = ({ scores }: (typeof trials)[number]): number | null => scores[key] as number | null;
    const merit = (trial: (typeof trials)[number]): number => (isHigherBetter(key) ? 1 : -1) * (scoreOf(trial) ?? 0);
    const sorted = trials.toSorted(
      (a, b) => Number(scoreOf(a) === null) - Number(scoreOf(b) === null) || merit(a) - merit(b),
    );
    result.ranks[key] = sorted.map(({ origin }) => origin);
    result.scores[key] = sorted.map(scoreOf);
  }
  return result;
}

/** By score: each covariate with the mean and deviation of the fall that shuffling it brings, the largest first. */
export async function permutationImportance(
  { config, pipeline }: Run,
  list: readonly Covariate[],
  samples: Targets,
  model: WorkflowModel,
): Promise<Map<string, [name: string, mean: number, deviation: number][]>> {
  const job: ShuffleJob = {
    kind: 'shuffles',
    model,
    columns: samples.columns,
    truths: truthsOf(samples.rows, model.labels),
    seed: config.validation.seed,
  };
  const results: Shuffles[] = [];
  const tasks = range(list.length + 1).map((index) => index - 1);
  await pipeline.run({
    path: config.path,
    job,
    tasks,
    onResult: (result: Shuffles) => results.push(result),
    sizeOf: () => 1,
    unit: 'steps',
  });
  const [
    {
      scores: [unshuffled],
    },
    ...shuffled
  ] = results;
  const tableOf = (key: string): [string, number, number][] =>
    shuffled.map(({ scores }, index) => {
      const { mean, deviation } = spreadOf(scores.map((own) => unshuffled[key] - own[key]));
      return [list[index].name, mean, deviation];
    });
  return new Map(Object.keys(unshuffled).map((key) => [key, tableOf(key).sort((a, b) => b[1] - a[1])]));
}
