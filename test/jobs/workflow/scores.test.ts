import { expect, test } from 'vitest';
import { classScores, isHigherBetter, meanOfFolds, regressionScores } from '../../../src/jobs/workflow/model/scores.js';
import { range } from '../../../src/math/integers.js';
import { Random } from '../../../src/math/random.js';
import { expectNear, toLists } from '../../support/near.js';
import { describeWith, python } from '../../support/tools.js';

const random = new Random(1);
const of = (...values) => Float64Array.from(values);

describeWith(['sklearn'], 'against scikit-learn', () => {
  test('all scores are the same', () => {
    const truths = Float64Array.from(range(60), () => 5 + random.normal());
    const predictions = truths.map((truth) => 0.8 * truth + random.normal());
    const variances = truths.map(() => 0.1 + random.uniform());
    // Coarse shares make ties, and the last class never occurs.
    const labels = truths.map(() => random.below(3));
    const votes = range(4).map((i) => labels.map((label) => random.below(3) + (label === i ? 0.5 : 0)));
    const probabilities = votes.map((own) => own.map((vote, row) => vote / votes.reduce((all, v) => all + v[row], 0)));
    const expected = python(
      `
from sklearn import metrics as m
from scipy.stats import norm
y, p, v, labels, *shares = np.array(args); shares = np.array(shares).T
r2 = m.r2_score(y, p); confusion = m.confusion_matrix(labels, shares.argmax(1), labels=range(4))
result = dict(r2_score=r2, adjusted_r2_score=1 - (1 - r2) * 59 / 55, expvar=m.explained_variance_score(y, p),
  smse=m.mean_squared_error(y, p) / y.var(), mll=-norm.logpdf(y, p, v ** .5).mean(),
  lins_ccc=2 * np.cov(y, p, bias=True)[0, 1] / (y.var() + p.var() + (y.mean() - p.mean()) ** 2),
  accuracy=m.accuracy_score(labels, shares.argmax(1)),
  log_loss=-np.log(shares.clip(1e-5, 1 - 1e-5)[range(60), labels.astype(int)]).mean(),
  auc=np.mean([m.roc_auc_score(labels == i, shares[:, i]) for i in range(3)]),
  mean_confusion=confusion, mean_confusion_normalized=confusion / 60)`,
      toLists([truths, predictions, variances, labels, ...probabilities]),
    );
    const found = {
      ...regressionScores({ truths, predictions, variances, featureCount: 4 }),
      ...classScores({ truths: labels, probabilities }),
    };
    expect(Object.keys(found).sort()).toEqual(Object.keys(expected).sort());
    for (const key of Object.keys(expected)) expectNear(found[key], expected[key], 1e-13);
  });
});

test('scores that are not defined are null', () => {
  const few = regressionScores({ truths: of(1, 2, 3), predictions: of(1, 2, 4), featureCount: 2 });
  expect(few).toMatchObject({ r2_score: 0.5, adjusted_r2_score: null });
  expect(few).not.toHaveProperty('mll');
  const level = regressionScores({ truths: of(2, 2), predictions: of(2, 2), variances: of(0, 0), featureCount: 0 });
  expect(new Set(Object.values(level))).toEqual(new Set([null]));
  const oneClass = classScores({ truths: of(0, 0), probabilities: [of(0, 0), of(1, 1)] });
  expect(oneClass).toMatchObject({ auc: null, log_loss: -Math.log(1e-5) });
});

test('a variance of 0 counts as a millionth of that of the truths', () => {
  const { mll } = regressionScores({ truths: of(0, 2), predictions: of(0, 2), variances: of(0, 0), featureCount: 1 });
  expectNear(mll, Math.log(2e-6 * Math.PI) / 2, 1e-15);
});

test('the mean of folds skips nulls, and takes matrices by element', () => {
  const folds = [
    { a: 1, b: null, c: null, matrix: [[1]] },
    { a: 2, b: 4, c: null, matrix: [[4]] },
  ];
  expect(meanOfFolds(folds)).toEqual({ a: 1.5, b: 4, c: null, matrix: [[2.5]] });
});

test('losses are better when lower', () => {
  const keys = ['r2_score', 'smse', 'mll_transformed', 'log_loss', 'auc', 'expvar_transformed'];
  expect(keys.filter(isHigherBetter)).toEqual(['r2_score', 'auc', 'expvar_transformed']);
});
