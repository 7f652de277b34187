import fc from 'fast-check';
import { expect, test } from 'vitest';
import { targetCodec } from '../../../src/jobs/workflow/target-transforms/target-codec.js';
import {
  fitTargetTransform,
  TARGET_TRANSFORM_NAMES,
} from '../../../src/jobs/workflow/target-transforms/target-transform.js';
import { targetTransformSchema } from '../../../src/jobs/workflow/target-transforms/target-transform-schema.js';
import { range } from '../../../src/math/integers.js';
import { normalCdf, normalQuantile } from '../../../src/math/normal.js';
import { Random } from '../../../src/math/random.js';
import { expectNear, throughJson } from '../../support/near.js';
import { describeWith, expectClose, python } from '../../support/tools.js';

const random = new Random(2);
const skewed = range(300).map(() => Math.round(100 * Math.exp(0.8 * random.normal())) / 100);
const fit = (name, values) => fitTargetTransform(name, Float64Array.from(values));
const codecOf = (name, values = skewed) => targetCodec(targetTransformSchema.parse(throughJson(fit(name, values))));

describeWith(['sklearn'], 'against SciPy', () => {
  test('the normal distribution, each transform and the moments are the same', () => {
    const xs = [-30, -8, -1, 0, 0.3, 5];
    const ps = [1e-300, 1e-9, 0.05, 0.5, 0.975, 1 - 1e-12];
    const scores = range(61).map((i) => (i - 30) / 5);
    const samples = [skewed, [...skewed, 80, 500]];
    const expected = python(
      `
from scipy import stats, special, optimize
y = np.array(args['samples'][0]); norm = stats.norm
def kde(values):
  h = stats.gaussian_kde(values).covariance[0, 0] ** .5
  def score(x):
    low = special.ndtr((x - values) / h).mean()
    return special.ndtri(low) if low < .5 else -special.ndtri(special.ndtr((values - x) / h).mean())
  ends = values.min() - 9 * h, values.max() + 9 * h
  return dict(h=h, forward=[score(x) for x in values], inverse=[optimize.brentq(lambda x: score(x) - z, *ends) for z in args['scores']])
nodes, weights = np.polynomial.legendre.leggauss(5); weights = weights * norm.pdf(3 * nodes)
back = np.exp(1 + .5 * 3 * nodes); mean = np.average(back, weights=weights)
result = dict(cdf=norm.cdf(args['xs']), quantile=norm.ppf(args['ps']), kde=[kde(np.array(s)) for s in args['samples']],
  moments=[mean, np.average((back - mean) ** 2, weights=weights)],
  forward=dict(identity=y, standardise=stats.zscore(y), sqrt=y ** .5, log=np.log(y), logistic=special.expit(y),
    rank=norm.ppf(stats.rankdata(y) / (len(y) + 1))))`,
      { xs, ps, scores, samples },
    );
    expectClose(xs.map(normalCdf), expected.cdf, 1e-12);
    expectNear(ps.map(normalQuantile), expected.quantile, 1e-14);
    for (const [name, values] of Object.entries(expected.forward)) {
      expectNear(skewed.map(codecOf(name).forward), values, 1e-13);
    }
    expectNear(codecOf('log').moments(1, 0.25), expected.moments, 1e-14);
    for (const [i, { h, forward, inverse }] of expected.kde.entries()) {
      const codec = codecOf('kde', samples[i]);
      const inBandwidths = (value) => value / h;
      expectNear(samples[i].map(codec.forward), forward, 1e-7);
      expectNear(scores.map(codec.inverse).map(inBandwidths), inverse.map(inBandwidths), 1e-6);
    }
  });
});

test.each(TARGET_TRANSFORM_NAMES)('%s gives its targets back', (name) => {
  const targets = fc.uniqueArray(fc.integer({ min: 1, max: 1500 }), { minLength: 2, maxLength: 30 });
  const property = fc.property(targets, (hundredths) => {
    const values = hundredths.map((value) => value / 100);
    const { forward, inverse } = codecOf(name, values);
    expectNear(values.map(forward).map(inverse), values, name === 'kde' ? 1e-6 : 1e-9);
  });
  fc.assert(property, { numRuns: 30 });
});

test.each(TARGET_TRANSFORM_NAMES)('%s has finite inverses and moments, and keeps NaN', (name) => {
  const { inverse, moments } = codecOf(name, [...skewed, 29]);
  const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
  const property = fc.property(finite, finite, (mean, variance) => {
    expect([inverse(mean), ...moments(mean, Math.abs(variance))].every(Number.isFinite)).toBe(true);
    expect(moments(mean, 0)).toEqual([inverse(mean), 0]);
  });
  fc.assert(property, { examples: [[Number.MAX_VALUE, Number.MAX_VALUE]] });
  expect([inverse(Number.NaN), moments(Number.NaN, 1)[0]]).toEqual([Number.NaN, Number.NaN]);
});

test('the inverse of kde never falls, even across the gap to an outlier', () => {
  const { inverse } = codecOf('kde', [...skewed, 1e6]);
  const values = range(20000).map((i) => inverse(i / 800 - 12));
  expect(values.every((value, i) => i === 0 || value >= values[i - 1])).toBe(true);
});

test('standardise rescales moments exactly', () => {
  expect(codecOf('standardise', [8, 12]).moments(1.5, 3)).toEqual([13, 12]);
});

test('log takes 0 as a tenth of the least positive target', () => {
  expect(codecOf('log', [0, 5, 9]).forward(0)).toBe(Math.log(0.5));
});

test('equal targets come back from standardise and rank', () => {
  for (const name of ['standardise', 'rank']) expect(codecOf(name, [4, 4]).inverse(0)).toBe(4);
});

test.each([
  ['log', [1, -2, -3], '2 targets are not, such as -2'],
  ['sqrt', [-1], '0 or more'],
  ['log', [0, 0], 'all are 0'],
  ['logistic', [1, 400], 'saturates'],
  ['kde', [3, 3], 'all are 3'],
  ['rank', [1, Infinity], 'such as Infinity'],
  ['standardise', [], 'no targets'],
])('%s refuses %j', (name, values, message) => {
  expect(() => fit(name, values)).toThrow(message);
});

test.each([
  { name: 'rank', values: [1, 2], scores: [0] },
  { name: 'rank', values: [2, 1], scores: [0, 1] },
  { name: 'rank', values: null, scores: [] },
  { name: 'kde', values: [1, 2], scores: [0, 1], slopes: [1] },
  { name: 'standardise', mean: 0, deviation: 0 },
  { name: 'cube' },
])('the damaged %j is refused', (transform) => {
  expect(targetTransformSchema.safeParse(transform).success).toBe(false);
});

test('logistic gives the nearer extreme of the targets where there is no logit', () => {
  expect([-0.2, 0.5, 1, 1.3].map(codecOf('logistic', [-1, 2, 5]).inverse)).toEqual([-1, 0, 5, 5]);
});
