import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { symmetricEigen } from '../../src/math/eigen.js';
import { range } from '../../src/math/integers.js';
import { apply, dot, matrixOf } from '../../src/math/matrix.js';
import { Random } from '../../src/math/random.js';
import { fitBayesian } from '../../src/models/linear/bayesian.js';
import { fitElasticNet } from '../../src/models/linear/elastic-net.js';
import { fitOls } from '../../src/models/linear/ols.js';
import { linearRegressor } from '../../src/models/linear/regressor.js';
import { linearSchema } from '../../src/models/linear/schema.js';
import { expectNear, throughJson, toLists } from '../support/near.js';
import { describeWith, expectClose, python } from '../support/tools.js';

const random = new Random(4);
const draw = (make) => Float64Array.from(range(80), make);
const columns = range(4).map((i) => draw(() => i + (i + 1) * random.normal()));
const targets = draw((row) => 3 + 2 * columns[0][row] - columns[2][row] + random.normal());
const plain = { columns, targets, classCount: 0 };
const collinear = [...columns, draw((row) => columns[0][row] + 2 * columns[1][row]), draw(() => 5)];
const datasets = [
  plain,
  { ...plain, weights: draw(() => 0.2 + 3 * random.uniform()) },
  { ...plain, columns: collinear },
];
const net = { alpha: 0.3, l1_ratio: 0.5, fit_intercept: true, max_iter: 100_000, tol: 1e-12 };
const nets = [net, { ...net, l1_ratio: 1, tol: 1e-4 }, { ...net, fit_intercept: false }, { ...net, l1_ratio: 0 }];
const lineOf = ({ intercept, weights }) => [intercept, weights];

function predict(parameters, bands, valid?) {
  const count = bands[0].length;
  const [values, variances] = [new Float64Array(count), new Float64Array(count)];
  const stored = linearSchema(bands.length).parse(throughJson(parameters));
  linearRegressor(stored).predict({ count, bands, valid }, values, variances);
  return { values, variances };
}

describeWith(['sklearn'], 'against scikit-learn', () => {
  let expected;
  beforeAll(() => {
    const sets = datasets.map((data) => ({ x: toLists(data.columns), w: data.weights ? [...data.weights] : null }));
    expected = python(
      `
from sklearn.linear_model import LinearRegression, ElasticNet, BayesianRidge
line = lambda model: [model.intercept_, model.coef_]
y = np.array(args['y']); result = []
for each in args['sets']:
  x, w = np.array(each['x']).T, each['w'] and np.array(each['w'])
  bayes = BayesianRidge().fit(x, y, w)
  # Version 1.2.1 forgets to centre the samples for the deviation.
  deviations = bayes.predict(x - bayes.X_offset_, return_std=True)[1]
  result.append(dict(ols=[line(LinearRegression(fit_intercept=i).fit(x, y, w)) for i in (True, False)],
    nets=[line(ElasticNet(**net).fit(x, y, w)) for net in args['nets']], values=bayes.predict(x), variances=deviations ** 2))`,
      { sets, y: [...targets], nets: nets.map((each) => ({ ...each, max_iter: 5000 })) },
    );
  });

  test.each([0, 1, 2])('least squares is the same on dataset %i', (i) => {
    const found = [true, false].map((fit_intercept) => lineOf(fitOls(datasets[i], { fit_intercept })));
    expectNear(found, expected[i].ols, 1e-11);
  });

  test.each([0, 1, 2])('the elastic net is the same on dataset %i', (i) => {
    const found = nets.map((each) => lineOf(fitElasticNet(datasets[i], each, ({ code }) => expect.unreachable(code))));
    expectNear(found, expected[i].nets, 1e-9);
  });

  test.each([0, 1, 2])('Bayesian values and variances are the same on dataset %i', (i) => {
    const { values, variances } = predict(fitBayesian(datasets[i]), datasets[i].columns);
    expectNear([values, variances], [expected[i].values, expected[i].variances], 1e-10);
  });
});

test('eigenvectors of any symmetric matrix are orthonormal, and only stretched by it', () => {
  const entries = fc.array(fc.integer({ min: -3, max: 3 }), { minLength: 36, maxLength: 36 });
  const property = fc.property(fc.integer({ min: 1, max: 6 }), entries, (size, list) => {
    const matrix = matrixOf(size, (i, j) => list[6 * Math.max(i, j) + Math.min(i, j)]);
    const pairs = symmetricEigen(matrix);
    for (const [i, { value, vector }] of pairs.entries()) {
      const stretched = vector.map((entry) => value * entry);
      expectNear(apply(matrix, vector), stretched, 1e-13);
      for (const [j, other] of pairs.entries()) expectNear(dot(vector, other.vector), Number(i === j), 1e-14);
    }
  });
  fc.assert(property);
});

test('least squares does not depend on the units of the columns', () => {
  const units = [1e-8, 1, 1e8, 1e3];
  const rescaled = columns.map((column, i) => column.map((value) => value * units[i]));
  const { weights } = fitOls({ ...plain, columns: rescaled }, { fit_intercept: true });
  const converted = weights.map((weight, i) => weight * units[i]);
  expectClose(converted, fitOls(plain, { fit_intercept: true }).weights, 1e-10);
});

test.each([1, 2, 3])('%i samples of four columns give finite models', (count) => {
  const few = { ...plain, columns: columns.map((column) => column.slice(0, count)), targets: targets.slice(0, count) };
  expectNear(predict(fitOls(few, { fit_intercept: true }), few.columns).values, few.targets, 1e-12);
  for (const model of [fitBayesian(few), fitElasticNet(few, net, () => {})]) {
    const { values, variances } = predict(model, columns);
    expect([...values, ...variances].every(Number.isFinite)).toBe(true);
  }
});

test('an elastic net that is cut short warns', () => {
  const notices = [];
  fitElasticNet(datasets[2], { ...net, max_iter: 1 }, (notice) => notices.push(notice));
  expect(notices).toMatchObject([{ level: 'warning', code: 'not-converged' }]);
});

test('invalid pixels get NaN', () => {
  const model = { intercept: 1, weights: [2], covariance: [[3]], centre: [1], noiseVariance: 4 };
  const { values, variances } = predict(model, [Uint8Array.of(3, 3)], Uint8Array.of(1, 0));
  expect([...values, ...variances]).toEqual([7, Number.NaN, 16, Number.NaN]);
});

test.each([{ weights: [1] }, { covariance: [[1, 0, 0, 0]] }, { centre: undefined }, { noiseVariance: -1 }])(
  'a model damaged by %j is refused',
  (damage) => {
    expect(linearSchema(4).safeParse({ ...fitBayesian(plain), ...damage }).success).toBe(false);
  },
);
