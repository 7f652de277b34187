// A worker's part of training: one part of a model, or a whole model for one fold.
import { VERDICT_SHIFT } from '../../../kernels/verdict.js';
import { pickRows } from '../../models/dataset.js';
import { Fit } from '../../models/fit.js';
import type { Dataset, Predictor } from '../../models/learner.js';
import { createPredictor, predictorOf, regressorOf } from '../../models/predictor.js';
import type { Settings } from '../../models/settings.js';
import type { Lane } from '../../pipeline/serve.js';
import { fitSignatures, type Recipe, trainingSet, usesSignatures } from './recipe.js';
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

/** A fold's doubts go untold: the model's own were told. */
function ignore(): void {}

/** For each test sample, the index of its class or its value. */
async function predictHeldOut(training: Dataset, test: Dataset, recipe: Recipe): Promise<Float64Array> {
  const pixels = { count: test.targets.length, bands: test.columns };
  const shape = { bandCount: test.columns.length, classCount: test.classCount };
  if (test.classCount === 0) {
    const values = new Float64Array(pixels.count);
    regressorOf(new Fit(training, recipe).whole(ignore), shape).predict(pixels, values);
    return values;
  }
  const predictor: Predictor = usesSignatures(recipe)
    ? createPredictor(fitSignatures(training, recipe, ignore))
    : predictorOf(new Fit(training, recipe).whole(ignore), shape);
  const verdicts = new Uint16Array(pixels.count);
  await predictor.classify(pixels, verdicts);
  return Float64Array.from(verdicts, (verdict) => verdict >> VERDICT_SHIFT);
}

export function rowsWhere(folds: Int32Array, isWanted: (fold: number) => boolean): number[] {
  const rows: number[] = [];
  for (let row = 0; row < folds.length; row++) if (isWanted(folds[row])) rows.push(row);
  return rows;
}

export function trialLane({ samples, folds, recipe }: TrialsJob): Lane<Trial, { predictions: Float64Array }> {
  return {
    async run({ settings, fold }) {
      const training = trainingSet(
        samples,
        recipe,
        rowsWhere(folds, (each) => each !== fold),
      );
      const test = pickRows(
        samples.data,
        rowsWhere(folds, (each) => each === fold),
      );
      return { predictions: await predictHeldOut(training, test, { ...recipe, settings }) };
    },
    close: ignore,
  };
}

export function partLane({ data, recipe, shared }: PartsJob): Lane<{ index: number }, { parts: unknown[] }> {
  const fit = new Fit(data, recipe, shared);
  // In a list, as a result's own typed arrays would be given away.
  return { run: async ({ index }) => ({ parts: [fit.part(index)] }), close: ignore };
}
