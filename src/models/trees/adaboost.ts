// AdaBoost for many classes: SAMME (Zhu, Zou, Rosset and Hastie, 2009).
import { InputError } from '../../base/errors.js';
import { Random } from '../../math/random.js';
import { inOnePart, weightsOf } from '../dataset.js';
import type { Dataset } from '../learner.js';
import { type GrowthSettings, growTree } from './grow.js';
import { classWeights, heaviest, shares, sharesOfSum } from './leaves.js';
import { type TreeParameters, withLeaves } from './parameters.js';
import { rankBand } from './ranks.js';

interface AdaBoostSettings extends GrowthSettings {
  n_estimators: number;
  learning_rate: number;
}

function fit(data: Dataset, settings: AdaBoostSettings, seed: number): TreeParameters {
  const { targets } = data;
  const classCount = new Set(targets).size;
  const bands = data.columns.map(rankBand);
  const random = new Random(seed);
  const members: { tree: TreeParameters['trees'][number]; say: number; importances: number[] }[] = [];
  let weights = weightsOf(data);
  while (members.length < settings.n_estimators) {
    const total = weights.reduce((all, weight) => all + weight);
    // A floor keeps every sample in the trees.
    const outcomes = { ...data, weights: weights.map((weight) => Math.max(weight / total, Number.EPSILON)) };
    const grown = growTree(bands, outcomes, settings, random);
    const tree = withLeaves(grown.tree, (rows) => heaviest(classWeights(rows, outcomes)));
    const isWrong = targets.map((target, row) => Number(tree.leaves[grown.leafOf(row)] !== target));
    const error = outcomes.weights.reduce((all, weight, row) => all + weight * isWrong[row], 0);
    const say = error === 0 ? 1 : settings.learning_rate * Math.log(((1 - error) / error) * (classCount - 1));
    if (!(say > 0)) break;
    members.push({ tree, say, importances: shares(grown.gains).map((share) => say * share) });
    if (error === 0) break;
    // Lowering the others comes to the same as raising the wrong ones, and cannot overflow.
    const fall = Math.exp(-say);
    weights = outcomes.weights.map((weight, row) => (isWrong[row] ? weight : weight * fall));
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
