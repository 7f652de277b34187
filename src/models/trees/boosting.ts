// Gradient boosting (Friedman, 2001). Each tree is grown on the slope of the loss, and each leaf then takes the step
// that lowers the loss most.
import { InputError } from '../../base/errors.js';
import { range } from '../../math/integers.js';
import { Random } from '../../math/random.js';
import { inOnePart, weightsOf } from '../dataset.js';
import type { Dataset } from '../learner.js';
import { type GrowthSettings, growTree } from './grow.js';
import { classWeights, leafMean, leafQuantile, shares, sharesOfSum } from './leaves.js';
import { type TreeParameters, withLeaves } from './parameters.js';
import { rankBand } from './ranks.js';
import type { Outcomes } from './splitter.js';

interface BoostingSettings extends GrowthSettings {
  n_estimators: number;
  learning_rate: number;
  subsample: number;
  loss?: 'squared_error' | 'absolute_error' | 'huber' | 'quantile';
  alpha?: number;
}

/** What one tree is to learn. */
interface Lesson {
  slopes: Float64Array;
  stepOf(rows: Int32Array): number;
}

interface Loss {
  start: number[];
  /** A lesson for each score, from the scores so far and this round's weights. */
  lessons(scores: readonly Float64Array[], weights: Float64Array): Lesson[];
}

/** In log odds. A leaf of samples that are all surely wrong would otherwise take a step without bound. */
const LONGEST_STEP = 100;
const LEAST_SHARE = 1e-12;

function allRows({ length }: Float64Array): Int32Array {
  return new Int32Array(length).map((_, row) => row);
}

function probabilitiesOf(scores: readonly Float64Array[]): Float64Array[] {
  if (scores.length === 1) return [scores[0].map((score) => 1 / (1 + Math.exp(-score)))];
  const highest = scores.reduce((most, own) => most.map((score, row) => Math.max(score, own[row])));
  const odds = scores.map((own) => own.map((score, row) => Math.exp(score - highest[row])));
  const totals = odds.reduce((all, own) => all.map((total, row) => total + own[row]));
  return odds.map((own) => own.map((value, row) => value / totals[row]));
}

function logLoss(outcomes: Outcomes): Loss {
  const { targets, classCount } = outcomes;
  const logShares = shares(classWeights(allRows(targets), outcomes)).map((share) =>
    Math.log(Math.max(share, LEAST_SHARE)),
  );
  const isBinary = classCount === 2;
  const shrinkage = isBinary ? 1 : (classCount - 1) / classCount;
  const lessonOf = (probabilities: Float64Array, k: number, weights: Float64Array): Lesson => {
    const slopes = probabilities.map((probability, row) => Number(targets[row] === k) - probability);
    const stepOf = (rows: Int32Array): number => {
      let slope = 0;
      let curvature = Number.MIN_VALUE;
      for (const row of rows) {
        slope += weights[row] * slopes[row];
        curvature += weights[row] * probabilities[row] * (1 - probabilities[row]);
      }
      return Math.sign(slope) * Math.min(LONGEST_STEP, (shrinkage * Math.abs(slope)) / curvature);
    };
    return { slopes, stepOf };
  };
  return {
    start: isBinary ? [logShares[1] - logShares[0]] : logShares,
    lessons: (scores, weights) => probabilitiesOf(scores).map((own, k) => lessonOf(own, isBinary ? 1 : k, weights)),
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

function valueLoss(outcomes: Outcomes, { loss, alpha = 0.5 }: BoostingSettings): Loss {
  const share = loss === 'quantile' ? alpha : 0.5;
  const centreOf = (rows: Int32Array, of: Outcomes): number =>
    loss === 'squared_error' ? leafMean(rows, of) : leafQuantile(rows, of, share);
  return {
    start: [centreOf(allRows(outcomes.targets), outcomes)],
    lessons([scores], weights) {
      const residuals = outcomes.targets.map((target, row) => target - scores[row]);
      const errors = { targets: residuals, weights, classCount: 0 };
      if (loss === 'huber') return [huberLesson(errors, alpha)];
      const slopes =
        loss === 'squared_error' ? residuals : residuals.map((residual) => (residual > 0 ? share : share - 1));
      return [{ slopes, stepOf: (rows) => centreOf(rows, errors) }];
    },
  };
}

function subsampled(weights: Float64Array, share: number, random: Random): Float64Array {
  let wanted = Math.max(1, Math.floor(share * weights.length));
  return weights.map((weight, row) => {
    if (random.below(weights.length - row) >= wanted) return 0;
    wanted--;
    return weight;
  });
}

function fit(data: Dataset, settings: BoostingSettings, seed: number): TreeParameters {
  const outcomes = { ...data, weights: weightsOf(data) };
  const bands = data.columns.map(rankBand);
  const random = new Random(seed);
  const loss = data.classCount > 0 ? logLoss(outcomes) : valueLoss(outcomes, settings);
  const scores = loss.start.map((score) => data.targets.map(() => score));
  const members = range(settings.n_estimators).flatMap(() => {
    const weights = subsampled(outcomes.weights, settings.subsample, random);
    return loss.lessons(scores, weights).map(({ slopes, stepOf }, k) => {
      const grown = growTree(bands, { targets: slopes, weights, classCount: 0 }, settings, random);
      const tree = withLeaves(grown.tree, (rows) => settings.learning_rate * stepOf(rows) + 0);
      if (!tree.leaves.every((step) => Math.abs(step) < 1e100))
        throw new InputError(
          'diverged',
          `Gradient boosting diverges with a learning_rate of ${settings.learning_rate}. Lower it.`,
        );
      for (let row = 0; row < weights.length; row++) scores[k][row] += tree.leaves[grown.leafOf(row)];
      return { tree, gains: grown.gains };
    });
  });
  return {
    importances: sharesOfSum(members.map(({ gains }) => gains)),
    start: loss.start,
    trees: members.map(({ tree }) => tree),
  };
}

export const boostingLearner = inOnePart(fit);
