import { expect, test } from 'vitest';
import { ACTIVATIONS } from '../../kernels/network/reference.js';
import { range } from '../../src/math/integers.js';
import { sum } from '../../src/math/matrix.js';
import { Random } from '../../src/math/random.js';
import { NetworkProblem } from '../../src/models/network/problem.js';
import { CPU_FORMS, inForm } from '../support/forms.js';
import { apply, parseDamaged, pixelsOf, samplesOf, sklearn, train, worstGap } from '../support/learners.js';
import { describeWith } from '../support/tools.js';

const meanOver = (values, { targets }, measure) =>
  sum(values.map((own, i) => measure(own, targets[i]))) / values.length;
const accuracy = (classes, samples) => meanOver(classes, samples, (own, target) => +(own === target));
const rmse = (values, samples) => Math.sqrt(meanOver(values, samples, (own, target) => (own - target) ** 2));

describeWith(['sklearn'], 'beside scikit-learn', () => {
  test.each([
    [2, 0.05, false],
    [2, 1, true],
    [5, 1, false],
    [5, 0.05, true],
  ])('logistic with %d classes, C %d, weighted %s, gives its probabilities', async (classCount, C, isWeighted) => {
    const [data, samples] = [samplesOf(400, classCount, { isWeighted }), samplesOf(100, classCount, { seed: 2 })];
    const peer = `linear_model.LogisticRegression(C=${C}, solver='newton-cg', tol=1e-9)`;
    const [classes, probabilities] = sklearn(peer, data, samples, ['predict', 'predict_proba']);
    const found = await apply(train('logistic', data, { C, tol: 1e-10 }).model, pixelsOf(samples));
    expect(worstGap(found.probabilities, probabilities)).toBeLessThan(1e-6);
    expect(found.classes).toEqual(classes);
    const byDefault = await apply(train('logistic', data, { C }).model, pixelsOf(samples));
    expect(worstGap(byDefault.probabilities, probabilities)).toBeLessThan(1e-3);
  });

  const SETTINGS = { hidden_layer_sizes: [24], learning_rate_init: 0.01 };
  const peerOf = (name, settings) => `neural_network.${name}(random_state=1, **${JSON.stringify(settings)})`;

  test.each([
    ['relu', 4],
    ['tanh', 2],
    ['logistic', 3],
  ])('mlp with %s and %d classes is as accurate', async (activation, classCount) => {
    const settings = { ...SETTINGS, activation };
    const [data, samples] = [samplesOf(800, classCount), samplesOf(2000, classCount, { seed: 2 })];
    const [classes] = sklearn(peerOf('MLPClassifier', settings), data, samples, ['predict']);
    const found = await apply(train('mlp', data, settings).model, pixelsOf(samples));
    expect(accuracy(found.classes, samples)).toBeGreaterThan(accuracy(classes, samples) - 0.02);
  });

  test('mlp regression is as accurate', async () => {
    const [data, samples] = [samplesOf(800, 0), samplesOf(1000, 0, { seed: 2 })];
    const [values] = sklearn(peerOf('MLPRegressor', SETTINGS), data, samples, ['predict']);
    const found = await apply(train('mlp', data, SETTINGS).model, pixelsOf(samples));
    expect(rmse(found.values, samples)).toBeLessThan(1.1 * rmse(values, samples));
  });
});

test.each(ACTIVATIONS.flatMap((activation) => [0, 2, 5].map((classCount) => [activation, classCount])))(
  'the gradient with %s and %d classes is the slope of the loss',
  (activation, classCount) => {
    const data = samplesOf(1301, classCount, { isWeighted: true });
    const problem = new NetworkProblem(data, data.weights, [7, 3], activation);
    const random = new Random(3);
    const flat = new Float64Array(problem.length).map(() => random.normal() / 2);
    const [rows, gradient] = [Int32Array.from(range(1301)), flat.slice()];
    const lossAt = (place, shift) => problem.loss(flat.with(place, flat[place] + shift), rows, 0.7, gradient);
    const slopes = range(flat.length).map((place) => (lossAt(place, 1e-6) - lossAt(place, -1e-6)) / 2e-6);
    lossAt(0, 0);
    expect(worstGap([...gradient], slopes)).toBeLessThan(1e-5);
  },
);

test.each([
  ['mlp', 5, { max_iter: 8 }],
  ['mlp', 2, { max_iter: 3, activation: 'tanh', hidden_layer_sizes: [3, 37, 18], batch_size: 7 }],
  ['mlp', 0, { max_iter: 8, activation: 'logistic', hidden_layer_sizes: [9], batch_size: 5000 }],
  ['logistic', 7, {}],
  ['svm', 3, { probability: true }],
  ['svm', 2, { kernel: 'linear' }],
])('%s with %d classes and %j gives the same bits in every form', async (algorithm, classCount, settings) => {
  const data = samplesOf(algorithm === 'svm' ? 203 : 1203, classCount, { isWeighted: true });
  const results = new Set();
  for (const form of CPU_FORMS) {
    await inForm(form, async () => {
      const { model } = train(algorithm, data, settings);
      results.add(JSON.stringify([model, await apply(model, pixelsOf(data))]));
    });
  }
  expect(results.size).toBe(1);
});

test("mlp regression does not depend on the target's units", async () => {
  const data = samplesOf(200, 0);
  const valuesFor = async (targets) =>
    (await apply(train('mlp', { ...data, targets }, { max_iter: 20 }).model, pixelsOf(data))).values;
  const inOtherUnits = await valuesFor(data.targets.map((value) => 1e6 * value - 5));
  const converted = inOtherUnits.map((value) => (value + 5) / 1e6);
  expect(worstGap(converted, await valuesFor(data.targets))).toBeLessThan(1e-9);
});

test('mlp leans to the class that weighs more, and follows its seed', async () => {
  const data = samplesOf(300, 2);
  const modelOf = (weights, seed?) => train('mlp', { ...data, weights }, { max_iter: 60 }, seed).model;
  const secondCount = async (model) => sum((await apply(model, pixelsOf(data))).classes);
  const weighted = modelOf(data.targets.map((target) => 1 + 20 * target));
  expect(await secondCount(weighted)).toBeGreaterThan((await secondCount(modelOf(undefined))) + 20);
  expect(modelOf(undefined, 2)).not.toEqual(modelOf(undefined, 1));
});

test.each(['mlp', 'logistic'])('%s warns only if max_iter ends it', (algorithm) => {
  const data = samplesOf(100, 3);
  const message = expect.stringMatching(/reached max_iter=2\. Raise max_iter/);
  expect(train(algorithm, data, { max_iter: 2 }).notices).toMatchObject([{ level: 'warning', message }]);
  expect(train(algorithm, data, { max_iter: 5000, tol: 1e-3 }).notices).toEqual([]);
});

test.each([1e3, 1e300])('a learning rate of %d is reported as diverging', (learning_rate_init) => {
  expect(() => train('mlp', samplesOf(300, 0), { learning_rate_init })).toThrow(/diverged.*Lower learning_rate_init/);
});

test('a network too large to store is refused', () => {
  const settings = { hidden_layer_sizes: '2048x2048x2048x2048' };
  expect(() => train('mlp', samplesOf(10, 2), settings)).toThrow(/over the limit.*smaller hidden_layer_sizes/);
});

test.each([
  [/a bias and a weight for each input/, (network) => network.layers[1].weights[0].pop()],
  [/should end in a unit for each of its classes/, (network) => network.layers.pop()],
  [/hidden layers but no activation/, (network) => Object.assign(network, { activation: undefined })],
  [/scales should be 4 numbers, each within its range/, (network) => network.scales.fill(0)],
])('damage is named: %s', (message, damage) => {
  expect(() => parseDamaged(train('mlp', samplesOf(30, 3), { max_iter: 1 }).model, damage)).toThrow(message);
});
