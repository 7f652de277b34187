import { expect, test } from 'vitest';
import { apply, parseDamaged, pixelsOf, samplesOf, sklearn, train, worstGap } from '../support/learners.js';
import { describeWith } from '../support/tools.js';

/** New pixels, of which the first 20 equal training samples. */
function testSamples(data) {
  const samples = samplesOf(200, data.classCount, { seed: 2 });
  for (const [band, column] of samples.columns.entries()) column.set(data.columns[band].subarray(0, 20));
  return samples;
}

function oneBand(values, targets, classCount, weights?) {
  const column = (list) => list && Float64Array.from(list);
  return { columns: [column(values)], targets: column(targets), weights: column(weights), classCount };
}

const at = (...values) => ({ count: values.length, bands: [Float64Array.from(values)] });

describeWith(['sklearn'], 'beside scikit-learn', () => {
  test.each(['uniform', 'distance'])('%s weights give its classes and probabilities', async (weights) => {
    const data = samplesOf(500, 4);
    const samples = testSamples(data);
    const peer = `neighbors.KNeighborsClassifier(6, weights='${weights}')`;
    const [classes, probabilities] = sklearn(peer, data, samples, ['predict', 'predict_proba']);
    const found = await apply(train('knn', data, { n_neighbors: 6, weights }).model, pixelsOf(samples));
    expect(found.classes).toEqual(classes);
    expect(worstGap(found.probabilities, probabilities)).toBeLessThan(1e-12);
  });

  test.each(['uniform', 'distance'])('%s weights give its values', async (weights) => {
    const data = samplesOf(500, 0);
    const samples = testSamples(data);
    const [values] = sklearn(`neighbors.KNeighborsRegressor(weights='${weights}')`, data, samples, ['predict']);
    const found = await apply(train('knn', data, { weights }).model, pixelsOf(samples));
    expect(worstGap(found.values, values)).toBeLessThan(1e-11);
  });
});

test("a sample's weight multiplies its vote", async () => {
  const vote = train('knn', oneBand([0, 1, 2, 9], [0, 0, 1, 1], 2, [1, 1, 6, 1]), { n_neighbors: 3 });
  expect(await apply(vote.model, at(0))).toEqual({ classes: [1], confidence: [0.75], probabilities: [[0.25, 0.75]] });
  const mean = train('knn', oneBand([0, 0, 2], [10, 20, 90], 0, [1, 3, 5]), { n_neighbors: 3, weights: 'distance' });
  expect(await apply(mean.model, at(0))).toEqual({ values: [17.5] });
});

test('equal distances go to the earlier sample, and equal votes to the earlier class', async () => {
  const data = oneBand([1, -1], [1, 0], 2);
  expect((await apply(train('knn', data, { n_neighbors: 1 }).model, at(0))).classes).toEqual([1]);
  expect((await apply(train('knn', data, { n_neighbors: 2 }).model, at(1))).classes).toEqual([0]);
});

test('more neighbours than samples are refused', () => {
  expect(() => train('knn', samplesOf(4, 2))).toThrow(/n_neighbors of knn is 5, but it has only 4 samples/);
});

test.each([
  [/fewer samples than neighbours/, (knn) => Object.assign(knn, { neighbourCount: 31 })],
  [/for each target, a value in each band/, (knn) => knn.samples[1].pop()],
  [/samples should have 4 rows/, (knn) => knn.samples.pop()],
  [/targets should be a list of numbers, each within its range/, (knn) => knn.targets.fill(3)],
  [/weighting should be uniform or distance/, (knn) => Object.assign(knn, { weighting: 'rank' })],
])('damage is named: %s', (message, damage) => {
  expect(() => parseDamaged(train('knn', samplesOf(30, 3)).model, damage)).toThrow(message);
});
