import { expect, test } from 'vitest';
import { standardColumns } from '../../kernels/scaled/scaling.js';
import { decisionScorer } from '../../kernels/svm/decisions.js';
import { abilitiesOf } from '../../src/models/abilities.js';
import { scalingOf } from '../../src/models/scaling.js';
import { svmLearner } from '../../src/models/svm/learner.js';
import { pairProblem, rowsOfPresentClasses } from '../../src/models/svm/problems.js';
import { solveDual } from '../../src/models/svm/smo.js';
import { apply, parseDamaged, pixelsOf, samplesOf, scoresOf, sklearn, train, worstGap } from '../support/learners.js';
import { describeWith } from '../support/tools.js';

const keywords = (settings) => `**${JSON.stringify(settings)}`;

// LIBSVM keeps likenesses as float32, which moves its decision values in about the fifth digit.
const TOLERANCE = 1e-3;

describeWith(['sklearn'], 'beside scikit-learn', () => {
  test.each([
    [{}, false],
    [{ C: 30, gamma: 'auto' }, true],
    [{ kernel: 'linear', C: 2 }, true],
    [{ gamma: 2, class_weight: 'balanced' }, false],
  ])('%j, weighted %s, gives its decision values and classes', async (given, isWeighted) => {
    const settings = { ...given, tol: 1e-8 };
    const [data, samples] = [samplesOf(900, 3, { isWeighted }), samplesOf(100, 3, { seed: 2 })];
    const peer = `svm.SVC(decision_function_shape='ovo', ${keywords(settings)})`;
    const [decisions, classes] = sklearn(peer, data, samples, ['decision_function', 'predict']);
    const { model, notices } = train('svm', data, settings);
    const found = scoresOf(decisionScorer(model.parameters), pixelsOf(samples));
    expect(worstGap(found, decisions)).toBeLessThan(TOLERANCE);
    expect((await apply(model, pixelsOf(samples))).classes).toEqual(classes);
    expect(notices).toEqual([]);
  });

  test.each([
    [{ C: 10 }, true],
    [{ kernel: 'linear', epsilon: 0.5 }, false],
    [{ epsilon: 100 }, false],
  ])('%j, weighted %s, gives its values', async (given, isWeighted) => {
    const settings = { ...given, tol: 1e-8 };
    const [data, samples] = [samplesOf(500, 0, { isWeighted }), samplesOf(100, 0, { seed: 2 })];
    const [values] = sklearn(`svm.SVR(${keywords(settings)})`, data, samples, ['predict']);
    const found = await apply(train('svm', data, settings).model, pixelsOf(samples));
    expect(worstGap(found.values, values)).toBeLessThan(TOLERANCE);
  });

  test('probabilities are near its own, which rest on other folds', async () => {
    const [data, samples] = [samplesOf(1500, 4), samplesOf(200, 4, { seed: 2 })];
    const peer = 'svm.SVC(probability=True, random_state=1)';
    const [probabilities] = sklearn(peer, data, samples, ['predict_proba']);
    const found = await apply(train('svm', data, { probability: true }).model, pixelsOf(samples));
    expect(worstGap(found.probabilities, probabilities)).toBeLessThan(0.05);
  });
});

test("probabilities leave the class to the vote, and the confidence is that class's", async () => {
  const [data, pixels] = [samplesOf(120, 5), pixelsOf(samplesOf(1000, 5, { seed: 2 }))];
  const [plain, calibrated] = [false, true].map((probability) => train('svm', data, { probability }).model);
  const { classes, confidence, probabilities } = await apply(calibrated, pixels);
  expect(classes).toEqual((await apply(plain, pixels)).classes);
  expect(confidence).toEqual(classes.map((winner, i) => probabilities[i][winner]));
  expect(confidence.some((own, i) => own < Math.max(...probabilities[i]))).toBe(true);
  expect([plain, calibrated].map(abilitiesOf)).toEqual([[], ['probabilities']]);
});

test('classes of one sample get probabilities', async () => {
  const data = { ...samplesOf(3, 3), targets: Float64Array.of(0, 1, 2) };
  const found = await apply(train('svm', data, { probability: true }).model, pixelsOf(data));
  expect(found.classes).toEqual([0, 1, 2]);
  expect(found.probabilities.flat().every((probability) => probability > 0)).toBe(true);
});

function solveWith(limits) {
  const data = samplesOf(800, 2);
  const space = { columns: standardColumns(data.columns, scalingOf(data)), kernel: 'rbf', gamma: 0.5 };
  const problem = pairProblem(rowsOfPresentClasses(data), new Float64Array(800).fill(50));
  return solveDual(space, problem, { tolerance: 1e-4, ...limits });
}

test("the cache's size does not change the solution", () => {
  expect(solveWith({ cacheBytes: 0 })).toEqual(solveWith({}));
});

test('reaching the limit of steps gives a warning', () => {
  const { hasConverged } = solveWith({ maxSteps: 700 });
  const notices = [];
  const part = { support: [], coefficients: [], intercept: 0, hasConverged };
  svmLearner.join([part], samplesOf(10, 2), { kernel: 'rbf', gamma: 1 }, (notice) => notices.push(notice));
  expect(notices).toMatchObject([{ level: 'warning', message: expect.stringMatching(/limit of steps.*Lower C/) }]);
});

test('sizes that would take hours are refused', () => {
  const alternating = (length, classCount) => {
    const targets = new Float64Array(length).map((_, row) => row % classCount);
    return { columns: [targets], targets, classCount };
  };
  expect(() => train('svm', alternating(500_000, 2))).toThrow(/hours on 500,000 samples.*--per-class/);
  expect(() => train('svm', alternating(300, 300))).toThrow(/up to 256 classes/);
});

test.each([
  [/kernel should be linear or rbf/, (svm) => Object.assign(svm, { kernel: 'poly' })],
  [/a machine for each pair of its classes/, (svm) => svm.machines.pop()],
  [/support is not among the vectors/, (svm) => svm.vectors.pop()],
  [/machines\[1\] should have a coefficient for each vector/, (svm) => svm.machines[1].support.pop()],
  [/classes should list at least one class, in ascending order/, (svm) => svm.classes.reverse()],
])('damage is named: %s', (message, damage) => {
  expect(() => parseDamaged(train('svm', samplesOf(30, 3)).model, damage)).toThrow(message);
});
