// A worker's part of learning: one part of the model, a model for one fold, or the shuffles of one covariate.
import { fitScores } from '../../../math/fit-scores.js';
import { range } from '../../../math/integers.js';
import { Random, seedFor } from '../../../math/random.js';
import { pickRows } from '../../../models/dataset.js';
import type { Dataset } from '../../../models/learner.js';
import type { Lane } from '../../../pipeline/serve.js';
import type { WorkflowMethod } from '../config/algorithms.js';
import { type Columns, pickValues } from '../covariates/covariates.js';
import { type Evaluation, evaluate } from '../model/evaluate.js';
import { predictWith } from '../model/learnt.js';
import { covariatePredictor, type WorkflowModel } from '../model/model.js';
import { WorkflowFit } from '../model/workflow-fit.js';

/** Samples, and how many times each is learnt from. A sample's copies stay in its fold. */
export interface TrainingSet {
  data: Dataset;
  copies: readonly number[];
}

export interface PartsJob extends TrainingSet {
  kind: 'parts';
  method: WorkflowMethod;
  shared?: SharedArrayBuffer;
}

export interface TrialsJob extends TrainingSet {
  kind: 'trials';
  folds: Int32Array;
}

export interface Trial {
  method: WorkflowMethod;
  fold: number;
}

export interface TrialResult extends Evaluation {
  fitSeconds: number;
  scoreSeconds: number;
}

export interface ShuffleJob {
  kind: 'shuffles';
  model: WorkflowModel;
  columns: Columns;
  truths: Float64Array;
  seed: number;
}

export interface Shuffles {
  /** For each shuffle, the scores by scikit-learn's names. Higher is better. */
  scores: Record<string, number>[];
}

const SHUFFLE_COUNT = 10;

function ignore(): void {}

export function fitOn(
  { data, copies, shared }: TrainingSet & Pick<PartsJob, 'shared'>,
  method: WorkflowMethod,
  rows = range(copies.length),
): WorkflowFit {
  return new WorkflowFit(
    pickRows(
      data,
      rows.flatMap((row) => range(copies[row]).fill(row)),
    ),
    method,
    shared,
  );
}

export function partLane(job: PartsJob): Lane<number, { parts: unknown[] }> {
  const fit = fitOn(job, job.method);
  return { run: async (index) => ({ parts: [fit.part(index)] }), close: ignore };
}

export function trialLane(job: TrialsJob): Lane<Trial, TrialResult> {
  const { data, folds } = job;
  const shape = { bandCount: data.columns.length, classCount: data.classCount };
  return {
    async run({ method, fold }) {
      const [tested, training] = [true, false].map((isTested) =>
        range(folds.length).filter((row) => (folds[row] === fold) === isTested),
      );
      const startTime = performance.now();
      const learnt = fitOn(job, method, training).whole(ignore);
      const fitTime = performance.now();
      const predict = predictWith(learnt, shape, method.algorithm === 'bootstrapsvr');
      const predictions = await predict(data.columns.map((column) => pickValues(column, tested)));
      const evaluation = evaluate(pickValues(data.targets, tested), predictions, learnt, shape.bandCount);
      return {
        ...evaluation,
        fitSeconds: (fitTime - startTime) / 1000,
        scoreSeconds: (performance.now() - fitTime) / 1000,
      };
    },
    close: ignore,
  };
}

function shuffleScores(allTruths: Float64Array, values: Float64Array, isClassifier: boolean): Record<string, number> {
  const rows = range(values.length).filter((row) => !Number.isNaN(values[row]));
  const [truths, predictions] = [pickValues(allTruths, rows), pickValues(values, rows)];
  if (isClassifier) return { accuracy: truths.filter((truth, row) => truth === predictions[row]).length / rows.length };
  const { r2, rmse, mae, bias } = fitScores(truths, predictions);
  const unexplained = 1 - (r2 ?? Number.NaN);
  return {
    explained_variance: 1 - (rmse > 0 ? unexplained * (1 - (bias / rmse) ** 2) : 0),
    r2: 1 - unexplained,
    neg_mean_absolute_error: -mae,
    neg_mean_squared_error: -(rmse ** 2),
  };
}

/** A task is the index of the covariate to shuffle, or -1 for none. */
export function shuffleLane({ model, columns, truths, seed }: ShuffleJob): Lane<number, Shuffles> {
  const predict = covariatePredictor(model);
  return {
    async run(index) {
      const random = new Random(seedFor(seed, index));
      const scores = [];
      for (let turn = 0; turn < (index < 0 ? 1 : SHUFFLE_COUNT); turn++) {
        const shuffled = columns.map((column, each) =>
          each === index ? Float64Array.from(random.shuffled([...column])) : column,
        );
        scores.push(shuffleScores(truths, (await predict(shuffled)).values, model.labels !== undefined));
      }
      return { scores };
    },
    close: ignore,
  };
}
