// Where nothing is drawn at random, the tree learners must give scikit-learn's numbers.
import { beforeAll, expect, test } from 'vitest';
import { range } from '../../src/math/integers.js';
import { Random } from '../../src/math/random.js';
import { rulesOf } from '../../src/models/algorithms.js';
import { Fit } from '../../src/models/fit.js';
import { predictorOf, regressorOf } from '../../src/models/predictor.js';
import { resolveSettings } from '../../src/models/settings.js';
import { describeWith, python } from '../support/tools.js';

const random = new Random(4);
const columnsOf = (count) =>
  range(4).map((band) => Float64Array.from(range(count), () => 10 ** band * random.normal()));
const [columns, unseen] = [columnsOf(500), columnsOf(200)];
const values = columns[0].map((first, row) => Math.sin(2 * first) + columns[1][row] / 10 + 0.3 * random.normal());
const weights = values.map(() => 0.5 + 2 * random.uniform());
const targetsFor = (classCount) =>
  classCount === 0 ? values : values.map((value) => Math.min(classCount - 1, Math.floor(Math.abs(value) * 1.5)));

// Large leaves, since in a node of a few samples several bands split equally well.
const CASES = [
  ['decision-tree', 3, { min_samples_leaf: 15 }, 'DecisionTreeClassifier'],
  ['decision-tree', 3, { criterion: 'entropy', max_depth: 4, min_samples_split: 0.1 }, 'DecisionTreeClassifier'],
  ['decision-tree', 3, { max_leaf_nodes: 9, class_weight: 'balanced' }, 'DecisionTreeClassifier'],
  ['decision-tree', 0, { min_impurity_decrease: 0.005, min_samples_leaf: 0.02 }, 'DecisionTreeRegressor'],
  ['gradient-boosting', 0, { n_estimators: 15, min_samples_leaf: 12 }, 'GradientBoostingRegressor'],
  ['gradient-boosting', 0, { n_estimators: 10, min_samples_leaf: 25, loss: 'huber' }, 'GradientBoostingRegressor'],
  ['gradient-boosting', 0, { n_estimators: 5, max_depth: 2, loss: 'absolute_error' }, 'GradientBoostingRegressor'],
  ['gradient-boosting', 0, { n_estimators: 5, max_depth: 1, loss: 'quantile' }, 'GradientBoostingRegressor'],
  ['gradient-boosting', 2, { n_estimators: 15, min_samples_leaf: 12 }, 'GradientBoostingClassifier'],
  [
    'gradient-boosting',
    3,
    { n_estimators: 10, min_samples_leaf: 12, learning_rate: 0.3 },
    'GradientBoostingClassifier',
  ],
  ['adaboost', 3, { n_estimators: 20, learning_rate: 0.7 }, 'AdaBoostClassifier'],
].map(([algorithm, classCount, settings, peer]) => ({
  algorithm,
  classCount,
  settings,
  peer,
  // scikit-learn 1.2 leaves the weights out of a Huber leaf's mean.
  isWeighted: !settings.class_weight && settings.loss !== 'huber',
}));

const PEER = `
from sklearn import ensemble, tree
x, unseen = np.array(args['columns']).T, np.array(args['unseen']).T
result = []
for case in args['cases']:
    extra = {'algorithm': 'SAMME'} if case['algorithm'] == 'adaboost' else {}
    model = (getattr(tree, case['peer'], None) or getattr(ensemble, case['peer']))(**case['settings'], **extra)
    model.fit(x, case['targets'], sample_weight=np.array(args['weights']) if case['isWeighted'] else np.ones(len(x)))
    answer = model.predict_proba(unseen).T if case['classCount'] and not extra else [model.predict(unseen)]
    result.append({'answer': answer, 'importances': model.feature_importances_})
`;

function fit(algorithm, data, given, seed = 1) {
  const settings = resolveSettings(given, rulesOf(algorithm, data.classCount === 0), algorithm);
  return new Fit(data, { algorithm, settings, seed }).whole(() => {});
}

async function answerOf(estimator, classCount) {
  const [pixels, shape] = [
    { count: 200, bands: unseen },
    { bandCount: 4, classCount },
  ];
  const planes = range(Math.max(1, classCount)).map(() => new Float64Array(200));
  const verdicts = new Uint16Array(200);
  if (classCount === 0) regressorOf(estimator, shape).predict(pixels, planes[0]);
  else await predictorOf(estimator, shape).classify(pixels, verdicts, { probabilities: planes });
  return estimator.algorithm === 'adaboost' ? [verdicts.map((verdict) => verdict >> 2)] : planes;
}

const largestGap = (found, wanted) => Math.max(...wanted.map((value, i) => Math.abs(found[i] - value)));

describeWith(['sklearn'], 'as in scikit-learn', () => {
  let expected;
  beforeAll(() => {
    const lists = (arrays) => arrays.map((array) => [...array]);
    const cases = CASES.map((each) => ({ ...each, targets: [...targetsFor(each.classCount)] }));
    expected = python(PEER, { columns: lists(columns), unseen: lists(unseen), weights: [...weights], cases });
  });

  test.each(CASES)('$algorithm for $classCount classes with $settings', async (each) => {
    const { algorithm, classCount, settings, isWeighted } = each;
    const data = { columns, targets: targetsFor(classCount), weights: isWeighted ? weights : undefined, classCount };
    const estimator = fit(algorithm, data, settings);
    const { answer, importances } = expected[CASES.indexOf(each)];
    // A leaf's shares are stored in 100,000ths, and the largest takes what the others lose.
    for (const [k, plane] of (await answerOf(estimator, classCount)).entries())
      expect(largestGap(plane, answer[k])).toBeLessThan(classCount > 0 ? 2e-5 : 1e-9);
    expect(largestGap(estimator.parameters.importances, importances)).toBeLessThan(1e-9);
  });
});

test.each(['decision-tree', 'extra-trees'])(
  'a full-grown %s gives every training sample its own class',
  async (algorithm) => {
    const targets = targetsFor(3);
    const verdicts = new Uint16Array(500);
    const estimator = fit(
      algorithm,
      { columns, targets, classCount: 3 },
      algorithm === 'extra-trees' ? { n_estimators: 5 } : {},
    );
    await predictorOf(estimator, { bandCount: 4, classCount: 3 }).classify({ count: 500, bands: columns }, verdicts);
    expect([...verdicts].map((verdict) => verdict >> 2)).toEqual([...targets]);
  },
);

test('neighbouring float32 values are split, and values that float32 cannot tell apart are not', () => {
  const treeFor = (pair) =>
    fit('decision-tree', { columns: [Float64Array.from(pair)], targets: Float64Array.of(0, 1), classCount: 2 }, {})
      .parameters.trees[0];
  expect(treeFor([16_777_218, 16_777_220])).toEqual({ bands: [0, -1, -1], thresholds: [16_777_218], leaves: [0, 1] });
  expect(treeFor([16_777_216, 16_777_217])).toEqual({ bands: [-1], thresholds: [], leaves: [[50_000, 50_000]] });
});

test.each(['random-forest', 'gradient-boosting', 'adaboost'])(
  '%s never gives a class that has no samples',
  async (algorithm) => {
    const targets = targetsFor(2).map((target) => target + 1);
    const verdicts = new Uint16Array(200);
    const estimator = fit(algorithm, { columns, targets, classCount: 3 }, { n_estimators: 20, max_depth: 4 });
    await predictorOf(estimator, { bandCount: 4, classCount: 3 }).classify({ count: 200, bands: unseen }, verdicts);
    expect([...new Set(verdicts)].sort()).toEqual([4, 8]);
  },
);

test('balanced_subsample evens the classes out in every tree, and max_samples limits what a tree sees', () => {
  const data = { columns, targets: targetsFor(2), classCount: 2 };
  const stumps = fit('random-forest', data, {
    n_estimators: 3,
    min_samples_split: 1000,
    class_weight: 'balanced_subsample',
  });
  for (const { leaves } of stumps.parameters.trees) expect(Math.abs(leaves[0][0] - 50_000)).toBeLessThanOrEqual(1);
  const small = fit(
    'random-forest',
    { columns, targets: values, classCount: 0 },
    { n_estimators: 1, max_samples: 0.01 },
  );
  expect(small.parameters.trees[0].leaves.length).toBe(5);
});
