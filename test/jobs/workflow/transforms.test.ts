import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applySteps, namesAfter } from '../../../src/jobs/workflow/transforms/apply.js';
import { fitSteps } from '../../../src/jobs/workflow/transforms/fit.js';
import { stepsSchema, widthAfter } from '../../../src/jobs/workflow/transforms/schema.js';
import { covarianceOf } from '../../../src/math/columns.js';
import { range } from '../../../src/math/integers.js';
import { matrixOf } from '../../../src/math/matrix.js';
import { Random } from '../../../src/math/random.js';
import { expectNear, throughJson, toLists } from '../../support/near.js';
import { describeWith, python } from '../../support/tools.js';

const GAP = Number.NaN;
const of = (...values) => Float64Array.from(values);
const namesOf = (columns) => columns.map((_, i) => `f${i}`);
const planOf = (transforms, imputation?) => ({
  transforms: transforms.map((spec) => (typeof spec === 'string' ? { name: spec } : spec)),
  imputation,
});
const fit = (plan, columns, notify = (_) => {}) => fitSteps(plan, columns, namesOf(columns), notify);
const run = (plan, columns, others = columns) => applySteps(fit(plan, columns), others);

/** Related columns, with a share of their values missing below the first row. */
function sample(seed, rowCount, gapShare) {
  const random = new Random(seed);
  const common = Float64Array.from(range(rowCount), () => random.normal());
  return range(4).map((i) =>
    common.map((value, row) =>
      row > 0 && random.uniform() < gapShare ? GAP : (i + 1) * (value + random.normal() + 3),
    ),
  );
}

function expectWhite(columns) {
  const size = columns.length;
  const covariance = matrixOf(size, (i, j) => covarianceOf(columns[i], columns[j]));
  const identity = matrixOf(size, (i, j) => Number(i === j));
  expectNear(covariance, identity, 1e-9);
}

describeWith(['sklearn'], 'against NumPy and scikit-learn', () => {
  test('transforms and imputers are the same', () => {
    const columns = sample(1, 200, 0.1);
    const expected = python(
      `
from sklearn.impute import KNNImputer, SimpleImputer
from sklearn.preprocessing import scale
x = np.array(args, dtype=float).T; seen = ~np.isnan(x); mean = np.nanmean(x, 0); shifted = x - np.nanmin(x, 0)
centred = np.nan_to_num(x - mean); cov = centred.T @ centred / (1. * seen.T @ seen)
gaus = x.copy()
for row, o in zip(gaus, seen): row[~o] = mean[~o] + cov[~o][:, o] @ np.linalg.solve(cov[o][:, o], row[o] - mean[o])
values, vectors = np.linalg.eigh(cov); vectors *= np.sign(vectors[abs(vectors).argmax(0), range(4)])
tables = dict(centre=x - mean, standardise=scale(x), log=np.log(shifted + 1e-6), sqrt=np.sqrt(shifted + 2),
  whiten=((x - mean) @ vectors / values ** .5)[:, 1:], mean=SimpleImputer().fit_transform(x), gaus=gaus,
  nn=KNNImputer(n_neighbors=3).fit(x[seen.all(1)]).transform(x))
result = {name: np.where(np.isnan(table), None, table).T for name, table in tables.items()}`,
      toLists(columns),
    );
    const specs = [
      { name: 'sqrt', stabilizer: 2 },
      { name: 'whiten', keep_fraction: 0.9 },
    ];
    for (const spec of [...specs, { name: 'centre' }, { name: 'standardise' }, { name: 'log' }]) {
      expectNear(run(planOf([spec]), columns), expected[spec.name], 1e-12);
    }
    for (const name of ['mean', 'gaus', 'nn']) expectNear(run(planOf([], name), columns), expected[name], 1e-12);
  });
});

test('encoding comes first, then the imputer, then the rest as listed', () => {
  const steps = fit(planOf(['sqrt', 'onehot', 'centre'], 'mean'), [of(1, 2, GAP)]);
  expect(steps.map(({ name }) => name)).toEqual(['onehot', 'mean', 'sqrt', 'centre']);
});

test('onehot marks a match with a half, an unseen category with zeros, and keeps gaps', () => {
  const steps = fit(planOf(['onehot']), [of(10, 2.9, -0.5, GAP)]);
  expect(namesAfter(steps, ['rock'])).toEqual(['rock=0', 'rock=2', 'rock=10']);
  expect(applySteps(steps, [of(2, 7, GAP, -0.1)])).toEqual([of(0, 0, GAP, 0.5), of(0.5, 0, GAP, 0), of(0, 0, GAP, 0)]);
});

test('randomhot gives each category its own normal numbers, by the seed', () => {
  const codesOf = (seed) =>
    run(planOf([{ name: 'randomhot', n_features: 2000, seed }]), [of(1, 2)], [of(1, 2, 1, 5, GAP)]);
  const rowOf = (columns, row) => Float64Array.from(columns, (column) => column[row]);
  const [first, second, again, unseen, gap] = range(5).map(rowOf.bind(null, codesOf(1)));
  expect(again).toEqual(first);
  expect(rowOf(codesOf(2), 0)).not.toEqual(first);
  expectNear([covarianceOf(first, first), covarianceOf(first, second)], [1, 0], 0.1);
  expect([new Set(unseen), new Set(gap)]).toEqual([new Set([0]), new Set([GAP])]);
});

test('log and sqrt make a value missing that the stabilizer does not lift', () => {
  for (const name of ['log', 'sqrt']) expect(run(planOf([name]), [of(5, 6)], [of(4.99)])).toEqual([of(GAP)]);
  expect(run(planOf([{ name: 'log', stabilizer: 2 }]), [of(5, 6)], [of(4, 3)])).toEqual([of(0, GAP)]);
});

test('standardise removes constant columns, and says so', () => {
  const notices = [];
  const steps = fit(planOf(['standardise'], 'mean'), [of(0.1, 0.1, GAP, 0.1), of(1, 2, 3, 4)], (n) => notices.push(n));
  expect(namesAfter(steps, ['f0', 'f1'])).toEqual(['f1']);
  expect(notices).toMatchObject([{ level: 'note', message: expect.stringContaining('"f0"') }]);
});

test('whiten drops directions without variance, but not columns with small units', () => {
  const [a, b, c] = sample(2, 300, 0);
  const large = a.map((value) => 1e6 * value);
  const columns = [large, b.map((value) => 1e-6 * value), c, large.map((value, row) => value + c[row]), c.map(() => 7)];
  const mixed = run(planOf(['whiten']), columns);
  expect(mixed.length).toBe(3);
  expectWhite(mixed);
  const encoded = run(planOf(['onehot', 'whiten']), [a.map((_, row) => row % 5)]);
  expect(encoded.length).toBe(4);
  expectWhite(encoded);
});

test('gaus copes with the singular covariance after onehot', () => {
  const categories = Float64Array.from(range(90), (row) => row % 3);
  const filled = run(planOf(['onehot'], 'gaus'), [categories, categories], [of(1, 9, GAP), of(GAP, GAP, GAP)]);
  expectNear(filled.slice(3), [of(0, 1 / 6, 1 / 6), of(0.5, 1 / 6, 1 / 6), of(0, 1 / 6, 1 / 6)], 1e-6);
});

test('gaus stays near the data when pairwise covariances disagree', () => {
  const property = fc.property(fc.nat(), (seed) => {
    const random = new Random(seed);
    const [a, b] = sample(seed, 60, 0);
    const columns = [a, a.map((value) => value + 0.01 * random.normal()), b, a.map(() => 3)];
    const gappy = columns.map((column) => column.map((value) => (random.uniform() < 0.3 ? GAP : value)));
    const filled = run(planOf([], 'gaus'), gappy);
    expect(filled.every((column) => column.every((value) => Math.abs(value) < 50))).toBe(true);
  });
  fc.assert(property);
});

test('nn keeps 500 rows, and fills an empty row with their means', () => {
  expect(fit(planOf([], 'nn'), sample(1, 900, 0))[0].donors[0].length).toBe(500);
  expect(run(planOf([], 'nn'), [of(1, 3), of(2, 6)], [of(GAP), of(GAP)])).toEqual([of(2), of(4)]);
});

test('any plan survives JSON, leaves its input alone, and treats each row by itself', () => {
  const encoding = fc.constantFrom([], ['onehot'], [{ name: 'randomhot', n_features: 2, seed: 3 }]);
  const rest = fc.shuffledSubarray(['centre', 'standardise', 'log', 'sqrt', 'whiten']);
  const imputer = fc.constantFrom(undefined, 'mean', 'gaus', 'nn');
  const property = fc.property(encoding, rest, imputer, fc.nat(), (first, others, imputation, seed) => {
    const columns = sample(seed, 30, 0.1);
    const steps = fit(planOf([...others, ...first], imputation), columns);
    const whole = applySteps(steps, columns);
    expect(columns).toEqual(sample(seed, 30, 0.1));
    const stored = stepsSchema.parse(throughJson(steps));
    expect([widthAfter(stored, 4), namesAfter(stored, namesOf(columns)).length]).toEqual([whole.length, whole.length]);
    if (steps.length > 0) expect(widthAfter(stored, 5)).toBeUndefined();
    if (imputation) expect(whole.every((column) => column.every(Number.isFinite))).toBe(true);
    const tail = (column) => column.slice(20).reverse();
    expectNear(applySteps(stored, columns.map(tail)), whole.map(tail), 0);
  });
  fc.assert(property);
});

test.each([
  [planOf([]), [of(1, 2), of(GAP, GAP)], '"f1" has no value'],
  [planOf(['centre']), [of(1, Infinity)], '"f0" has the value Infinity'],
  [planOf(['standardise']), [of(1, 1), of(2, GAP)], 'same at every target: "f0", "f1"'],
  [planOf(['whiten']), [of(1, 1)], 'whiten would leave no feature'],
  [planOf(['onehot']), [of(...range(1001))], '"f0" has 1,001 categories'],
  [planOf([{ name: 'randomhot', n_features: 1e9, seed: 1 }]), [of(1)], 'Lower n_features'],
  [planOf(['onehot', 'onehot']), [of(1, 2)], 'Keep one encoding'],
  [planOf(['whiten']), range(1001).map(() => of(1, 2)), 'up to 1,000 features'],
  [planOf([], 'nn'), [of(1, 2, GAP), of(GAP, GAP, 1)], 'sparsest is "f1"'],
])('bad input %# is refused', (plan, columns, message) => {
  expect(() => fit(plan, columns)).toThrow(message);
});

test.each([
  { name: 'standardise', means: [0, 0], deviations: [0, 0] },
  { name: 'whiten', means: [0, 0], axes: [[1]] },
  { name: 'randomhot', categories: [[1], [1, 2]], codes: [[[1]], [[1]]] },
  { name: 'gaus', means: [0, 0], deviations: [1, 1], precision: [[1, 0]] },
  { name: 'nn', donors: [[], []] },
  { name: 'nn', donors: [[1], [1, 2]] },
  { name: 'centre', means: [0, null] },
  { name: 'cube' },
])('the damaged %j is refused', (step) => {
  const { data } = stepsSchema.safeParse([step]);
  expect(data && widthAfter(data, 2)).toBeUndefined();
});
