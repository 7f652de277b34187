// UncoverML's algorithms: which of our learners each one is, and which arguments it takes.
import { type AlgorithmName, MAX_TREES, rulesOf } from '../../../models/algorithms.js';
import { countFrom, NOT_NEGATIVE, POSITIVE, type SettingRules, type Settings } from '../../../models/settings.js';
import { TARGET_TRANSFORM_NAMES } from '../target-transforms/target-transform.js';

export type LinearName = 'ols' | 'elasticnet' | 'bayesreg';

export interface WorkflowAlgorithm {
  learner: AlgorithmName | LinearName;
  isClassifier: boolean;
  hasVariance?: boolean;
  takesWeights?: boolean;
  rules: SettingRules;
  /** Settings of the learner that the algorithm's name decides. */
  fixed?: Settings;
  /** Arguments that say only how to compute. They are accepted and unused. */
  ignored: readonly string[];
  /** Arguments that are accepted only with one of these values, at which they change nothing. */
  neutral?: Readonly<Record<string, readonly string[]>>;
}

const EVERYWHERE = ['n_jobs', 'verbose', 'parallel', 'warm_start'];
const TARGET = { target_transform: { fallback: 'identity', words: TARGET_TRANSFORM_NAMES } };
const SEED = { random_state: { fallback: 1, number: countFrom(0, 2 ** 32), words: ['none'] } };
const INTERCEPT = { fit_intercept: { fallback: true } };

const OF_TREES = {
  ignored: [...EVERYWHERE, 'oob_score', 'presort', 'outdir', 'validation_fraction', 'tol'],
  neutral: {
    min_weight_fraction_leaf: ['0'],
    ccp_alpha: ['0'],
    min_impurity_split: ['none', '0', '1e-7'],
    init: ['none'],
    n_iter_no_change: ['none'],
  },
};
const OF_BOOSTING = {
  ...OF_TREES,
  neutral: { ...OF_TREES.neutral, criterion: ['friedman_mse', 'mse', 'squared_error'] },
};
const OF_MARGINS = {
  ignored: [...EVERYWHERE, 'cache_size', 'shrinking', 'max_iter', 'degree', 'coef0', 'decision_function_shape'],
};
const OF_LINES = {
  ignored: [...EVERYWHERE, 'copy_X', 'precompute', 'selection'],
  neutral: { normalize: ['false'], positive: ['false'] },
};

type Traits = Omit<WorkflowAlgorithm, 'learner' | 'isClassifier' | 'rules'>;

function regressor(learner: AlgorithmName, traits: Traits, own: SettingRules = {}): WorkflowAlgorithm {
  return {
    learner,
    isClassifier: false,
    takesWeights: true,
    ...traits,
    rules: { ...TARGET, ...rulesOf(learner, true), ...own, ...SEED },
  };
}

function classifier(learner: AlgorithmName, traits: Traits): WorkflowAlgorithm {
  const { probability: _always, ...rules } = rulesOf(learner, false);
  return { learner, isClassifier: true, ...traits, rules: { ...rules, ...SEED } };
}

function linear(learner: LinearName, traits: Traits, own: SettingRules): WorkflowAlgorithm {
  return { learner, isClassifier: false, ...traits, rules: { ...TARGET, ...own, ...SEED } };
}

const FOREST = { ...OF_TREES, hasVariance: true };
const TEN_TREES = { n_estimators: { fallback: 10, number: countFrom(1, MAX_TREES) } };

const TABLE = {
  randomforest: regressor('random-forest', FOREST),
  transformedrandomforest: regressor('random-forest', FOREST, TEN_TREES),
  multirandomforest: regressor('random-forest', FOREST, {
    ...TEN_TREES,
    forests: { fallback: 10, number: countFrom(1, MAX_TREES) },
  }),
  decisiontree: regressor('decision-tree', OF_TREES),
  extratree: regressor('decision-tree', OF_TREES, { splitter: { fallback: 'random', words: ['random', 'best'] } }),
  gradientboost: regressor('gradient-boosting', OF_BOOSTING),
  ols: linear('ols', { ...OF_LINES, takesWeights: true }, INTERCEPT),
  elasticnet: linear(
    'elasticnet',
    { ...OF_LINES, takesWeights: true },
    {
      alpha: { fallback: 1, number: NOT_NEGATIVE },
      l1_ratio: {
        fallback: 0.5,
        number: { wording: 'a share from 0 to 1', accepts: (value) => value >= 0 && value <= 1 },
      },
      max_iter: { fallback: 1000, number: countFrom(1) },
      tol: { fallback: 1e-4, number: POSITIVE },
      ...INTERCEPT,
    },
  ),
  // The ignored ones are only where its search for the variances starts and ends.
  bayesreg: linear(
    'bayesreg',
    { hasVariance: true, ignored: ['var', 'regulariser', 'tol', 'maxiter', 'nstarts'], neutral: { onescol: ['true'] } },
    {},
  ),
  nnr: regressor(
    'knn',
    {
      takesWeights: false,
      ignored: [...EVERYWHERE, 'algorithm', 'leaf_size'],
      neutral: { p: ['2'], metric: ['minkowski', 'euclidean'], metric_params: ['none'] },
    },
    {
      n_neighbors: { fallback: 10, number: countFrom(1, 1000) },
      weights: { fallback: 'distance', words: ['distance', 'uniform'] },
      min_distance: { fallback: 0, number: NOT_NEGATIVE },
    },
  ),
  svr: regressor('svm', OF_MARGINS),
  transformedsvr: regressor('svm', OF_MARGINS),
  bootstrapsvr: regressor(
    'svm',
    { ...OF_MARGINS, hasVariance: true },
    { n_models: { fallback: 100, number: countFrom(1, 1000) } },
  ),
  logistic: classifier('logistic', {
    ignored: [...EVERYWHERE, 'solver', 'dual'],
    neutral: {
      penalty: ['l2'],
      fit_intercept: ['true'],
      multi_class: ['auto', 'multinomial'],
      intercept_scaling: ['1'],
    },
  }),
  forestclassifier: classifier('random-forest', OF_TREES),
  svc: classifier('svm', { ignored: [...OF_MARGINS.ignored, 'probability'], fixed: { probability: true } }),
  boostedtrees: classifier('gradient-boosting', {
    ...OF_BOOSTING,
    neutral: { ...OF_BOOSTING.neutral, loss: ['deviance', 'log_loss'] },
  }),
} satisfies Record<string, WorkflowAlgorithm>;

export type WorkflowAlgorithmName = keyof typeof TABLE;

export const WORKFLOW_ALGORITHMS: Readonly<Record<WorkflowAlgorithmName, WorkflowAlgorithm>> = TABLE;
export const WORKFLOW_ALGORITHM_NAMES = Object.keys(TABLE) as WorkflowAlgorithmName[];

export interface WorkflowMethod {
  algorithm: WorkflowAlgorithmName;
  /** All of them, checked. */
  settings: Settings;
}
