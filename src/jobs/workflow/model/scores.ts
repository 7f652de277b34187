// Validation scores, under UncoverML's keys. A score that is not defined for the rows at hand is null.
import { diagonalOf, ratio } from '../../../math/accuracy.js';
import { covarianceOf, meanOf, tiesOf, varianceOf } from '../../../math/columns.js';
import { fitScores } from '../../../math/fit-scores.js';
import { clamp } from '../../../math/integers.js';
import { matrixOf, sum } from '../../../math/matrix.js';

/** Trees that all agree predict a variance of 0. For `mll`, none is below this share of the truths' variance. */
const LEAST_VARIANCE_SHARE = 1e-6;
const LEAST_PROBABILITY = 1e-5;
const LOSSES = ['smse', 'mll', 'log_loss'];

export type Score = number | number[][] | null;

export interface RegressionOutcome {
  truths: Float64Array;
  predictions: Float64Array;
  variances?: Float64Array;
  featureCount: number;
}

export interface ClassOutcome {
  /** Each row's class index. */
  truths: Float64Array;
  /** A column for each class. */
  probabilities: readonly Float64Array[];
}

export type ClassScores = {
  accuracy: number;
  log_loss: number;
  auc: number | null;
  /** Rows are the truth. */
  mean_confusion: number[][];
  mean_confusion_normalized: number[][];
};

function finiteOrNull(score: number): number | null {
  return Number.isFinite(score) ? score : null;
}

function meanOrNull(scores: readonly (number | null)[]): number | null {
  const known = scores.filter((score) => score !== null);
  return ratio(sum(known), known.length);
}

function meanLogLoss(errors: Float64Array, variances: Float64Array, leastVariance: number): number {
  const losses = errors.map((error, row) => {
    const variance = Math.max(variances[row], leastVariance);
    return Math.log(2 * Math.PI * variance) / 2 + error ** 2 / (2 * variance);
  });
  return meanOf(losses);
}

export function regressionScores(outcome: RegressionOutcome): Record<string, number | null> {
  const { truths, predictions, variances, featureCount } = outcome;
  const { sampleCount, r2, rmse, bias } = fitScores(truths, predictions);
  const errors = truths.map((truth, row) => truth - predictions[row]);
  const spread = varianceOf(truths);
  const smse = rmse ** 2 / spread;
  const freedom = sampleCount - featureCount - 1;
  const concordance = (2 * covarianceOf(truths, predictions)) / (spread + varianceOf(predictions) + bias ** 2);
  return {
    r2_score: finiteOrNull(r2 ?? Number.NaN),
    adjusted_r2_score: freedom > 0 ? finiteOrNull(1 - (smse * (sampleCount - 1)) / freedom) : null,
    expvar: finiteOrNull(1 - varianceOf(errors) / spread),
    smse: finiteOrNull(smse),
    lins_ccc: finiteOrNull(concordance),
    ...(variances && { mll: finiteOrNull(meanLogLoss(errors, variances, LEAST_VARIANCE_SHARE * spread)) }),
  };
}

/** One class against the rest, by the Mann-Whitney statistic. Null unless there are rows of both. */
function rocArea(truths: Float64Array, probabilities: Float64Array, classIndex: number): number | null {
  const ranks = new Map(tiesOf(probabilities).map(({ value, rank }) => [value, rank]));
  const members = probabilities.filter((_, row) => truths[row] === classIndex);
  const rankSum = members.reduce((total, probability) => total + (ranks.get(probability) ?? 0), 0);
  const count = members.length;
  return ratio(rankSum - (count * (count + 1)) / 2, count * (truths.length - count));
}

/** Equal probabilities go to the earlier class. */
function mostLikely(probabilities: readonly Float64Array[], row: number): number {
  let best = 0;
  for (let i = 1; i < probabilities.length; i++) if (probabilities[i][row] > probabilities[best][row]) best = i;
  return best;
}

export function classScores({ truths, probabilities }: ClassOutcome): ClassScores {
  const confusion = matrixOf(probabilities.length, () => 0);
  let loss = 0;
  for (let row = 0; row < truths.length; row++) {
    confusion[truths[row]][mostLikely(probabilities, row)]++;
    loss -= Math.log(clamp(probabilities[truths[row]][row], LEAST_PROBABILITY, 1 - LEAST_PROBABILITY));
  }
  return {
    accuracy: sum(diagonalOf(confusion)) / truths.length,
    log_loss: loss / truths.length,
    auc: meanOrNull(probabilities.map((column, classIndex) => rocArea(truths, column, classIndex))),
    mean_confusion: confusion,
    mean_confusion_normalized: confusion.map((row) => row.map((count) => count / truths.length)),
  };
}

function meanScore(scores: readonly Score[]): Score {
  const matrices = scores.filter((score) => Array.isArray(score));
  if (matrices.length === 0) return meanOrNull(scores.filter((score) => typeof score === 'number'));
  return matrixOf(
    matrices[0].length,
    (row, column) => sum(matrices.map((matrix) => matrix[row][column])) / matrices.length,
  );
}

/** Each score's mean over the folds where it is defined. */
export function meanOfFolds<Scores extends Record<string, Score>>(folds: readonly Scores[]): Scores {
  const keys = new Set(folds.flatMap((fold) => Object.keys(fold)));
  return Object.fromEntries([...keys].map((key) => [key, meanScore(folds.map((fold) => fold[key]))])) as Scores;
}

export function isHigherBetter(key: string): boolean {
  return !LOSSES.includes(key.replace(/_transformed$/, ''));
}
