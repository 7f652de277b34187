// The algorithms, with their settings and what each can do. This is only data, so that --help can show it.
import { InputError } from '../base/errors.js';
import { nearestName } from '../base/names.js';
import { quoted } from '../base/wording.js';
import {
  countFrom,
  countOrShare,
  NOT_NEGATIVE,
  POSITIVE,
  type SettingRule,
  type SettingRules,
  SHARE,
} from './settings.js';

/** Few enough for a pixel's votes to fit 31 bits. */
export const MAX_TREES = 10_000;

export interface Algorithm {
  title: string;
  /** Those that work from the classes' signatures never hold the samples, and take priors instead of weights. */
  family: 'signatures' | 'trees' | 'scaled';
  settings: SettingRules;
  /** Absent if it only classifies. */
  regressionSettings?: SettingRules;
}

function oneOf(...words: string[]): SettingRule {
  return { fallback: words[0], words };
}

const RIDGE = { ridge: { fallback: 0, number: NOT_NEGATIVE } };
const CLASS_WEIGHT = { class_weight: oneOf('none', 'balanced') };
const CLASS_SPLITS = { criterion: oneOf('gini', 'entropy', 'log_loss') };
const VALUE_SPLITS = { criterion: oneOf('squared_error', 'friedman_mse') };

function growth(maxFeatures: string, maxDepth: number | 'none' = 'none'): SettingRules {
  return {
    max_depth: { fallback: maxDepth, number: countFrom(1), words: ['none'] },
    min_samples_split: { fallback: 2, number: countOrShare(2) },
    min_samples_leaf: { fallback: 1, number: countOrShare(1) },
    max_features: {
      fallback: maxFeatures,
      number: countOrShare(1),
      words: ['sqrt', 'log2', 'all', 'none'],
      whole: 'all',
    },
    max_leaf_nodes: { fallback: 'none', number: countFrom(2), words: ['none'] },
    min_impurity_decrease: { fallback: 0, number: NOT_NEGATIVE },
  };
}

function forest(title: string, bootstrap: boolean): Algorithm {
  const size = { n_estimators: { fallback: 100, number: countFrom(1, MAX_TREES) } };
  const sampling = {
    bootstrap: { fallback: bootstrap },
    max_samples: { fallback: 'none', number: countOrShare(1), words: ['none'], whole: 'none' },
  };
  const classWeight = oneOf('none', 'balanced', 'balanced_subsample');
  return {
    title,
    family: 'trees',
    settings: { ...size, ...CLASS_SPLITS, ...growth('sqrt'), ...sampling, class_weight: classWeight },
    regressionSettings: { ...size, ...VALUE_SPLITS, ...growth('all'), ...sampling },
  };
}

const SPLITTER = { splitter: oneOf('best', 'random') };
const BOOSTING = {
  n_estimators: { fallback: 100, number: countFrom(1, MAX_TREES) },
  learning_rate: { fallback: 0.1, number: POSITIVE },
  subsample: { fallback: 1, number: SHARE },
  ...growth('all', 3),
};
const NEIGHBOURS = { n_neighbors: { fallback: 5, number: countFrom(1, 1000) }, weights: oneOf('uniform', 'distance') };
const MARGIN = {
  kernel: oneOf('rbf', 'linear'),
  C: { fallback: 1, number: POSITIVE },
  gamma: { fallback: 'scale', number: POSITIVE, words: ['scale', 'auto'] },
  tol: { fallback: 1e-3, number: POSITIVE },
};
const NETWORK = {
  hidden_layer_sizes: { fallback: [100], number: countFrom(1, 2048) },
  activation: oneOf('relu', 'tanh', 'logistic'),
  alpha: { fallback: 1e-4, number: NOT_NEGATIVE },
  batch_size: { fallback: 'auto', number: countFrom(1), words: ['auto'] },
  learning_rate_init: { fallback: 1e-3, number: POSITIVE },
  max_iter: { fallback: 200, number: countFrom(1) },
  tol: { fallback: 1e-4, number: NOT_NEGATIVE },
  n_iter_no_change: { fallback: 10, number: countFrom(1) },
};

const TABLE = {
  gaussian: { title: 'Gaussian maximum likelihood', family: 'signatures', settings: RIDGE },
  'min-distance': { title: 'Minimum distance', family: 'signatures', settings: {} },
  mahalanobis: { title: 'Mahalanobis distance', family: 'signatures', settings: RIDGE },
  'spectral-angle': { title: 'Spectral angle', family: 'signatures', settings: {} },
  'decision-tree': {
    title: 'Decision tree',
    family: 'trees',
    settings: { ...CLASS_SPLITS, ...SPLITTER, ...growth('all'), ...CLASS_WEIGHT },
    regressionSettings: { ...VALUE_SPLITS, ...SPLITTER, ...growth('all') },
  },
  'random-forest': forest('Random forest', true),
  'extra-trees': forest('Extremely randomised trees', false),
  'gradient-boosting': {
    title: 'Gradient boosting',
    family: 'trees',
    settings: { ...BOOSTING, ...CLASS_WEIGHT },
    regressionSettings: {
      loss: oneOf('squared_error', 'absolute_error', 'huber', 'quantile'),
      alpha: { fallback: 0.9, number: SHARE },
      ...BOOSTING,
    },
  },
  adaboost: {
    title: 'AdaBoost',
    family: 'trees',
    settings: {
      n_estimators: { fallback: 50, number: countFrom(1, MAX_TREES) },
      learning_rate: { fallback: 1, number: POSITIVE },
      ...CLASS_SPLITS,
      ...growth('all', 1),
      ...CLASS_WEIGHT,
    },
  },
  knn: {
    title: 'Nearest neighbours',
    family: 'scaled',
    settings: { ...NEIGHBOURS, ...CLASS_WEIGHT },
    regressionSettings: NEIGHBOURS,
  },
  svm: {
    title: 'Support vector machine',
    family: 'scaled',
    settings: { ...MARGIN, probability: { fallback: false }, ...CLASS_WEIGHT },
    regressionSettings: { ...MARGIN, epsilon: { fallback: 0.1, number: NOT_NEGATIVE } },
  },
  mlp: {
    title: 'Multi-layer perceptron',
    family: 'scaled',
    settings: { ...NETWORK, ...CLASS_WEIGHT },
    regressionSettings: NETWORK,
  },
  logistic: {
    title: 'Logistic regression',
    family: 'scaled',
    settings: {
      C: { fallback: 1, number: POSITIVE },
      max_iter: { fallback: 1000, number: countFrom(1) },
      tol: { fallback: 1e-4, number: POSITIVE },
      ...CLASS_WEIGHT,
    },
  },
} satisfies Record<string, Algorithm>;

export type AlgorithmName = keyof typeof TABLE;

export const ALGORITHMS: Readonly<Record<AlgorithmName, Algorithm>> = TABLE;
const ALGORITHM_NAMES = Object.keys(TABLE) as AlgorithmName[];

/** Orfeo ToolBox's names, where they differ. */
const OTHER_NAMES: Record<string, AlgorithmName> = {
  bayes: 'gaussian',
  dt: 'decision-tree',
  rf: 'random-forest',
  gbt: 'gradient-boosting',
  boost: 'adaboost',
  libsvm: 'svm',
  ann: 'mlp',
};

export function algorithmNamed(given: string): AlgorithmName {
  const spelling = given.trim().toLowerCase().replaceAll('_', '-');
  const name = Object.hasOwn(OTHER_NAMES, spelling)
    ? OTHER_NAMES[spelling]
    : ALGORITHM_NAMES.find((each) => each === spelling);
  if (name) return name;
  const nearest = nearestName(ALGORITHM_NAMES, spelling);
  const hint = /^k-?means$/.test(spelling)
    ? ' For k-means, see "landsift cluster".'
    : nearest
      ? ` Did you mean ${nearest}?`
      : '';
  throw new InputError(
    'bad-option',
    `--algorithm is ${quoted(given)}.${hint} Give one of ${ALGORITHM_NAMES.join(', ')}.`,
  );
}

export function rulesOf(name: AlgorithmName, isRegression: boolean): SettingRules {
  const rules = isRegression ? ALGORITHMS[name].regressionSettings : ALGORITHMS[name].settings;
  if (rules) return rules;
  const able = ALGORITHM_NAMES.filter((each) => ALGORITHMS[each].regressionSettings);
  throw new InputError(
    'bad-option',
    `${name} only classifies. For --regression, give --algorithm one of ${able.join(', ')}.`,
  );
}
