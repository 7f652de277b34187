// A worker's part of training: one part of a model, or a whole model for one fold.
import type { Pixels, Plane } from '../../../kernels/samples.js';
import { VERDICT_SHIFT } from '../../../kernels/verdict.js';
import type { CompactDataset } from '../../models/dataset.js';
import { Fit } from '../../models/fit.js';
import type { Dataset, Predictor } from '../../models/learner.js';
import { createPredictor, predictorOf, regressorOf } from '../../models/predictor.js';
import type { Settings } from '../../models/settings.js';
import type { Lane } from '../../pipeline/serve.js';
import { fitSignatures, type Recipe, type RowFilter, trainingSet, usesSignatures } from './recipe.js';
import type { Samples } from './sample-store.js';

export interface PartsJob {
  data: Dataset;
  recipe: Recipe;
  shared?: SharedArrayBuffer;
}

export interface TrialsJob {
  samples: Samples;
  /** For each sample, the fold in which it is tested, or -1. */
  folds: Int32Array;
  recipe: Recipe;
}

export interface Trial {
  settings: Settings;
  fold: number;
}

export type Predictions = Float64Array | Uint16Array;

/** A fold's doubts go untold: the model's own were told. */
function ignore(): void {}

/** Held-out samples are predicted this many values at a time. */
const CHUNK_VALUES = 2 ** 19;

/** The wanted samples as pixels, each chunk with the number of those before it. A chunk overwrites the last. */
function* chunksOf({ columns, targets }: CompactDataset, isWanted: RowFilter): Generator<[Pixels, number]> {
  const rows = new Int32Array(Math.min(Math.ceil(CHUNK_VALUES / columns.length), targets.length));
  const planes = columns.map(() => new Float64Array(rows.length));
  for (let row = 0, start = 0; row < targets.length; ) {
    let count = 0;
    for (; row < targets.length && count < rows.length; row++) if (isWanted(row)) rows[count++] = row;
    for (const [band, plane] of planes.entries()) gather(columns[band], rows, count, plane);
    if (count > 0) yield [{ count, bands: planes.map((plane) => plane.subarray(0, count)) }, start];
    start += count;
  }
}

function gather(column: Plane, rows: Int32Array, count: number, plane: Float64Array): void {
  for (let i = 0; i < count; i++) plane[i] = column[rows[i]];
}

/** For each sample of the fold, the index of its class or its value. */
async function predictFold({ samples, folds }: TrialsJob, fold: number, recipe: Recipe): Promise<Predictions> {
  const { data } = samples;
  const isTested: RowFilter = (row) => folds[row] === fold;
  const trains: RowFilter = (row) => folds[row] !== fold;
  const fit = (): ReturnType<Fit['whole']> => new Fit(trainingSet(samples, recipe, trains), recipe).whole(ignore);
  const shape = { bandCount: data.columns.length, classCount: data.classCount };
  let testedCount = 0;
  for (let row = 0; row < folds.length; row++) if (folds[row] === fold) testedCount++;

  if (data.classCount === 0) {
    const regressor = regressorOf(fit(), shape);
    const values = new Float64Array(testedCount);
    for (const [pixels, start] of chunksOf(data, isTested))
      regressor.predict(pixels, values.subarray(start, start + pixels.count));
    return values;
  }
  const predictor: Predictor = usesSignatures(recipe)
    ? createPredictor(fitSignatures(data, recipe, trains, ignore))
    : predictorOf(fit(), shape);
  const classes = new Uint16Array(testedCount);
  for (const [pixels, start] of chunksOf(data, isTested)) {
    const verdicts = new Uint16Array(pixels.count);
    await predictor.classify(pixels, verdicts);
    for (let i = 0; i < verdicts.length; i++) classes[start + i] = verdicts[i] >> VERDICT_SHIFT;
  }
  return classes;
}

export function trialLane(job: TrialsJob): Lane<Trial, { predictions: Predictions }> {
  return {
    run: async ({ settings, fold }) => ({ predictions: await predictFold(job, fold, { ...job.recipe, settings }) }),
    close: ignore,
  };
}

export function partLane({ data, recipe, shared }: PartsJob): Lane<{ index: number }, { parts: unknown[] }> {
  const fit = new Fit(data, recipe, shared);
  // In a list, as a result's own typed arrays would be given away.
  return { run: async ({ index }) => ({ parts: [fit.part(index)] }), close: ignore };
}
