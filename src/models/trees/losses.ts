// The losses of gradient boosting: their slopes, and the step that lowers each most in a leaf.
import { classWeights, leafMean, leafQuantile, shares } from './leaves.js';
import type { Outcomes } from './node-samples.js';

export interface LossSettings {
  loss?: 'squared_error' | 'absolute_error' | 'huber' | 'quantile';
  alpha?: number;
}

/** What one tree is to learn. */
export interface Lesson {
  slopes: Float64Array;
  stepOf(rows: Int32Array): number;
}

export interface Loss {
  start: number[];
  /** From the scores so far and a round's weights, gives the lesson for any score. A lesson lasts until the next. */
  lessons(scores: readonly Float64Array[], weights: Float64Array): (score: number) => Lesson;
}

/** In log odds. A leaf of samples that are all surely wrong would otherwise take a step without bound. */
const LONGEST_STEP = 100;
const LEAST_SHARE = 1e-12;

function allRows({ length }: Float64Array): Int32Array {
  return new Int32Array(length).map((_, row) => row);
}

/** Fills each score's odds, and each sample's total of them. */
function findOdds(scores: readonly Float64Array[], odds: readonly Float64Array[], totals: Float64Array): void {
  for (let row = 0; row < totals.length; row++) {
    let highest = -Infinity;
    for (let k = 0; k < scores.length; k++) if (scores[k][row] > highest) highest = scores[k][row];
    let total = 0;
    for (let k = 0; k < scores.length; k++) {
      const own = Math.exp(scores[k][row] - highest);
      odds[k][row] = own;
      total += own;
    }
    totals[row] = total;
  }
}

/** The second class has the one score, and odds of 1. */
function findBinaryTotals(scores: Float64Array, totals: Float64Array): void {
  for (let row = 0; row < totals.length; row++) totals[row] = 1 + Math.exp(-scores[row]);
}

function logLoss(outcomes: Outcomes): Loss {
  const { targets, classCount } = outcomes;
  const logShares = shares(classWeights(allRows(targets), outcomes)).map((share) =>
    Math.log(Math.max(share, LEAST_SHARE)),
  );
  const isBinary = classCount === 2;
  const shrinkage = isBinary ? 1 : (classCount - 1) / classCount;
  const start = isBinary ? [logShares[1] - logShares[0]] : logShares;
  const odds = start.map(() => new Float64Array(targets.length).fill(1));
  const totals = new Float64Array(targets.length);
  const probabilities = new Float64Array(targets.length);
  const slopes = new Float64Array(targets.length);
  const lessonOf = (own: Float64Array, k: number, weights: Float64Array): Lesson => {
    for (let row = 0; row < targets.length; row++) {
      probabilities[row] = own[row] / totals[row];
      slopes[row] = (targets[row] === k ? 1 : 0) - probabilities[row];
    }
    const stepOf = (rows: Int32Array): number => {
      let slope = 0;
      let curvature = Number.MIN_VALUE;
      for (let i = 0; i < rows.length; i++) {
        const row = rows[i];
        slope += weights[row] * slopes[row];
        curvature += weights[row] * probabilities[row] * (1 - probabilities[row]);
      }
      return Math.sign(slope) * Math.min(LONGEST_STEP, (shrinkage * Math.abs(slope)) / curvature);
    };
    return { slopes, stepOf };
  };
  return {
    start,
    lessons(scores, weights) {
      if (isBinary) findBinaryTotals(scores[0], totals);
      else findOdds(scores, odds, totals);
      return (score) => lessonOf(odds[score], isBinary ? 1 : score, weights);
    },
  };
}

/** `errors` has the residuals for targets. Residuals beyond their `alpha` quantile count as outliers. */
function huberLesson(errors: Outcomes, alpha: number): Lesson {
  const { targets: residuals, weights } = errors;
  const limit = leafQuantile(allRows(residuals), { ...errors, targets: residuals.map(Math.abs) }, alpha);
  const limited = (value: number): number => Math.sign(value) * Math.min(Math.abs(value), limit);
  const stepOf = (rows: Int32Array): number => {
    const median = leafQuantile(rows, errors, 0.5);
    const total = rows.reduce((all, row) => all + weights[row] * limited(residuals[row] - median), 0);
    return median + total / rows.reduce((all, row) => all + weights[row], 0);
  };
  return { slopes: residuals.map(limited), stepOf };
}

function valueLoss(outcomes: Outcomes, { loss, alpha = 0.5 }: LossSettings): Loss {
  const share = loss === 'quantile' ? alpha : 0.5;
  const centreOf = (rows: Int32Array, of: Outcomes): number =>
    loss === 'squared_error' ? leafMean(rows, of) : leafQuantile(rows, of, share);
  return {
    start: [centreOf(allRows(outcomes.targets), outcomes)],
    lessons([scores], weights) {
      const residuals = outcomes.targets.slice();
      for (let row = 0; row < residuals.length; row++) residuals[row] -= scores[row];
      const errors = { targets: residuals, weights, classCount: 0 };
      if (loss === 'huber') return () => huberLesson(errors, alpha);
      const slopes =
        loss === 'squared_error' ? residuals : residuals.map((residual) => (residual > 0 ? share : share - 1));
      return () => ({ slopes, stepOf: (rows) => centreOf(rows, errors) });
    },
  };
}

export function lossFor(outcomes: Outcomes, settings: LossSettings): Loss {
  return outcomes.classCount > 0 ? logLoss(outcomes) : valueLoss(outcomes, settings);
}
