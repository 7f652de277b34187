// Hold-out and k-fold validation of one or more sets of settings, a fold to a worker.

import { dataTypeOf, newPlane, type Plane } from '../../../kernels/samples.js';
import { type Accuracy, accuracyOf } from '../../math/accuracy.js';
import { concatenated } from '../../math/columns.js';
import { type FitScores, fitScores } from '../../math/fit-scores.js';
import { range } from '../../math/integers.js';
import { matrixOf } from '../../math/matrix.js';
import type { Settings } from '../../models/settings.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import type { Predictions, Trial, TrialsJob } from './fit-lane.js';
import type { Split } from './folds.js';
import type { Recipe } from './recipe.js';
import type { Samples } from './sample-store.js';

export interface Validation extends Accuracy, Pick<Split, 'method' | 'groupCount'> {
  /** The overall accuracy of each fold. A hold-out is one fold. */
  foldAccuracies: number[];
}

export interface RegressionValidation extends FitScores, Pick<Split, 'method' | 'groupCount'> {
  foldRmses: number[];
}

export interface Outcome {
  settings: Settings;
  /** Over all folds' samples: the overall accuracy, or for regression the RMSE. */
  score: number;
  foldScores: number[];
  validation?: Validation;
  regressionValidation?: RegressionValidation;
  /** For regression, and only for the best so far: all held-out samples. */
  tested?: Tested;
}

export interface Tested {
  truths: Float64Array;
  predictions: Float64Array;
}

/** One fold's samples, in the types that they are held in. */
interface FoldTest {
  truths: Plane;
  predictions: Predictions;
}

function truthsOf(targets: Plane, { folds, foldCount }: Split): Plane[] {
  const counts = new Int32Array(foldCount);
  for (let row = 0; row < folds.length; row++) if (folds[row] >= 0) counts[folds[row]]++;
  const truths = Array.from(counts, (count) => newPlane(dataTypeOf(targets), count));
  for (let row = folds.length - 1; row >= 0; row--)
    if (folds[row] >= 0) truths[folds[row]][--counts[folds[row]]] = targets[row];
  return truths;
}

function outcomeOf(
  settings: Settings,
  foldTests: readonly FoldTest[],
  { classes }: Recipe,
  { method, groupCount }: Split,
): Outcome {
  if (classes.length === 0) {
    // Values to learn, and their predictions, are never narrowed.
    const tests = foldTests as readonly Tested[];
    const foldRmses = tests.map(({ truths, predictions }) => fitScores(truths, predictions).rmse);
    const tested = {
      truths: concatenated(tests.map(({ truths }) => truths)),
      predictions: concatenated(tests.map(({ predictions }) => predictions)),
    };
    const scores = fitScores(tested.truths, tested.predictions);
    return {
      settings,
      tested,
      score: scores.rmse,
      foldScores: foldRmses,
      regressionValidation: { method, ...scores, groupCount, foldRmses },
    };
  }
  const matrix = matrixOf(classes.length, () => 0);
  const foldAccuracies = foldTests.map(({ truths, predictions }) => {
    let rightCount = 0;
    for (let i = 0; i < truths.length; i++) {
      // The spectral angle gives no class to a pixel of zeros.
      if (predictions[i] < classes.length) matrix[truths[i]][predictions[i]]++;
      if (predictions[i] === truths[i]) rightCount++;
    }
    return rightCount / truths.length;
  });
  const validation = { method, ...accuracyOf({ classes: [...classes], matrix }), groupCount, foldAccuracies };
  return { settings, score: validation.overallAccuracy, foldScores: foldAccuracies, validation };
}

/** An outcome for each candidate, all on the same folds. */
export async function validate(
  candidates: readonly Settings[],
  { samples, recipe, split }: { samples: Samples; recipe: Recipe; split: Split },
  pipeline: Pipeline,
  path: string,
): Promise<Outcome[]> {
  const { folds, foldCount } = split;
  const truthsByFold = truthsOf(samples.data.targets, split);
  const outcomes: Outcome[] = [];
  const tests: FoldTest[] = [];
  const job: TrialsJob = { samples, folds, recipe };
  await pipeline.run({
    path,
    job,
    tasks: candidates.flatMap((settings) => range(foldCount).map((fold): Trial => ({ settings, fold }))),
    onResult({ predictions }: Pick<FoldTest, 'predictions'>, { settings, fold }) {
      tests.push({ truths: truthsByFold[fold], predictions });
      if (tests.length < foldCount) return;
      const [best, latest] = [
        outcomes.find(({ tested }) => tested),
        outcomeOf(settings, tests.splice(0), recipe, split),
      ];
      if (best) delete (latest.score < best.score ? best : latest).tested;
      outcomes.push(latest);
    },
    sizeOf: () => 1,
    unit: 'steps',
  });
  return outcomes;
}
