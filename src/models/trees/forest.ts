// Single trees, random forests and extremely randomised trees.
import type { Tree } from '../../../kernels/trees/reference.js';
import { InputError } from '../../base/errors.js';
import { Random, seedFor } from '../../math/random.js';
import { balanced } from '../dataset.js';
import type { Dataset, Learner } from '../learner.js';
import { type GrowthSettings, TreeGrower } from './grow.js';
import { leafMean, leafVote, shares, sharesOfSum } from './leaves.js';
import type { Leaf, TreeParameters } from './parameters.js';

interface ForestSettings extends GrowthSettings {
  n_estimators?: number;
  bootstrap?: boolean;
  max_samples?: number | 'none';
  class_weight?: string;
}

interface Member {
  tree: Tree<Leaf>;
  importances: number[];
}

/** Each sample's weight in one tree. */
function drawWeights(data: Dataset, settings: ForestSettings, random: Random): Float64Array {
  const { max_samples: size = 'none', bootstrap } = settings;
  const { length } = data.targets;
  const counts = new Float64Array(length).fill(bootstrap ? 0 : 1);
  const drawCount =
    size === 'none' ? length : size < 1 ? Math.max(1, Math.round(size * length)) : Math.min(size, length);
  for (let draw = 0; bootstrap && draw < drawCount; draw++) counts[random.below(length)]++;
  const drawn = settings.class_weight === 'balanced_subsample' ? balanced(data, counts) : counts;
  return data.weights?.map((weight, row) => weight * drawn[row]) ?? drawn;
}

/** `fixed` overrides the settings. */
export function forestLearner(fixed: Partial<ForestSettings> = {}): Learner<ForestSettings, TreeParameters, Member> {
  return {
    partCount(_, { n_estimators = 1, bootstrap, max_samples = 'none' }) {
      if (bootstrap || max_samples === 'none') return n_estimators;
      throw new InputError(
        'bad-option',
        'max_samples is the size of a bootstrap sample. Set bootstrap=true too, or leave it out.',
      );
    },
    begin(data, given, seed) {
      const settings = { ...given, ...fixed };
      const grower = new TreeGrower(data.columns, data.classCount, settings);
      const leafOf = data.classCount > 0 ? leafVote : leafMean;
      return (index) => {
        const random = new Random(seedFor(seed, index));
        const outcomes = { ...data, weights: drawWeights(data, settings, random) };
        const { tree, gains } = grower.grow(outcomes, random, (rows) => leafOf(rows, outcomes));
        return { tree, importances: shares(gains) };
      };
    },
    join: (members) => ({
      importances: sharesOfSum(members.map(({ importances }) => importances)),
      trees: members.map(({ tree }) => tree),
    }),
  };
}
