// AdaBoost for many classes: SAMME (Zhu, Zou, Rosset and Hastie, 2009).
import { InputError } from '../../base/errors.js';
import { Random } from '../../math/random.js';
import { inOnePart, weightsOf } from '../dataset.js';
import type { Dataset } from '../learner.js';
import { type GrowthSettings, TreeGrower } from './grow.js';
import { classWeights, heaviest, shares, sharesOfSum } from './leaves.js';
import type { TreeParameters } from './parameters.js';

interface AdaBoostSettings extends GrowthSettings {
  n_estimators: number;
  learning_rate: number;
}

/** Scales to a sum of 1. A floor keeps every sample in the trees. */
function normalise(weights: Float64Array): void {
  let total = 0;
  for (let row = 0; row < weights.length; row++) total += weights[row];
  for (let row = 0; row < weights.length; row++) weights[row] = Math.max(weights[row] / total, Number.EPSILON);
}

function fit(data: Dataset, settings: AdaBoostSettings, seed: number): TreeParameters {
  const { targets } = data;
  const classCount = new Set(targets).size;
  const grower = new TreeGrower(data.columns, data.classCount, settings);
  const leafNumbers = new Int32Array(targets.length);
  const random = new Random(seed);
  const members: { tree: TreeParameters['trees'][number]; say: number; importances: number[] }[] = [];
  const weights = weightsOf(data).slice();
  const outcomes = { targets, weights, classCount: data.classCount };
  while (members.length < settings.n_estimators) {
    normalise(weights);
    const { tree, gains } = grower.grow(outcomes, random, (rows) => heaviest(classWeights(rows, outcomes)));
    grower.findLeaves(leafNumbers);
    const isWrong = (row: number): boolean => tree.leaves[leafNumbers[row]] !== targets[row];
    let error = 0;
    for (let row = 0; row < weights.length; row++) if (isWrong(row)) error += weights[row];
    const say = error === 0 ? 1 : settings.learning_rate * Math.log(((1 - error) / error) * (classCount - 1));
    if (!(say > 0)) break;
    members.push({ tree, say, importances: shares(gains).map((share) => say * share) });
    if (error === 0) break;
    // Lowering the others comes to the same as raising the wrong ones, and cannot overflow.
    const fall = Math.exp(-say);
    for (let row = 0; row < weights.length; row++) if (!isWrong(row)) weights[row] *= fall;
  }
  if (members.length === 0)
    throw new InputError(
      'not-learnable',
      "AdaBoost's first tree is no better than chance. Raise max_depth, or check the labels.",
    );
  return {
    importances: sharesOfSum(members.map(({ importances }) => importances)),
    weights: members.map(({ say }) => say),
    trees: members.map(({ tree }) => tree),
  };
}

export const adaboostLearner = inOnePart(fit);
