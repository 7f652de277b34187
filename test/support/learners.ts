// Fits and applies learners without the command line, on seeded samples.
import { addressOfRow, scratchNumbers } from '../../kernels/scaled/matrix.js';
import { VERDICT_SHIFT } from '../../kernels/verdict.js';
import { range } from '../../src/math/integers.js';
import { Random } from '../../src/math/random.js';
import { rulesOf } from '../../src/models/algorithms.js';
import { Fit } from '../../src/models/fit.js';
import { parseModel } from '../../src/models/model-file.js';
import { predictorOf, regressorOf } from '../../src/models/predictor.js';
import { resolveSettings } from '../../src/models/settings.js';
import { python } from './tools.js';

/** Overlapping classes, or with none a curved target. The bands have unlike units, and the last is constant. */
export function samplesOf(count, classCount, { seed = 1, isWeighted = false } = {}) {
  const random = new Random(seed);
  const draw = (value) => Float64Array.from(range(count), value);
  const [a, b, c] = range(3).map(() => draw(() => random.normal()));
  const target = (i) => {
    if (classCount === 0) return 40 + 3 * Math.sin(2 * a[i]) + b[i] * c[i] + b[i] + 0.2 * random.normal();
    const turn = Math.atan2(a[i] + 0.3 * random.normal(), b[i] + 0.3 * c[i] ** 2) / (2 * Math.PI) + 0.5;
    return Math.floor(turn * classCount) % classCount;
  };
  return {
    columns: [a.map((value) => 3000 + 500 * value), b.map((value) => value / 100), c, draw(() => 0.1)],
    targets: draw(target),
    weights: isWeighted ? draw(() => 0.2 + 3 * random.uniform()) : undefined,
    classCount,
  };
}

export const pixelsOf = ({ columns }) => ({ count: columns[0].length, bands: columns });

/** The model has been through JSON and its schema. */
export function train(algorithm, data, given = {}, seed = 1) {
  const settings = resolveSettings(given, rulesOf(algorithm, data.classCount === 0), algorithm);
  const notices = [];
  const { parameters } = new Fit(data, { algorithm, settings, seed }).whole((notice) => notices.push(notice));
  const { columns, classCount } = data;
  const signature = {
    mean: columns.map(() => 0),
    covariance: columns.map((_, i) => columns.map((_, j) => +(i === j))),
  };
  const classes = range(classCount).map((code) => ({ code, name: `c${code}`, pixelCount: 1, prior: 1, ...signature }));
  const bands = columns.map((_, band) => `b${band}`);
  const model = { algorithm, bands, classes, target: classCount > 0 ? undefined : 'y', settings, parameters };
  return { model: parseModel(JSON.parse(JSON.stringify(model)), 'The model'), notices };
}

/** The values of a regression, or each pixel's class, confidence and probabilities. */
export async function apply(model, pixels) {
  const shape = { bandCount: model.bands.length, classCount: model.classes.length };
  const newPlane = () => new Float64Array(pixels.count);
  if (shape.classCount === 0) {
    const values = newPlane();
    regressorOf(model, shape).predict(pixels, values);
    return { values: [...values] };
  }
  const verdicts = new Uint16Array(pixels.count);
  const layers = { confidence: newPlane(), probabilities: model.classes.map(newPlane) };
  await predictorOf(model, shape).classify(pixels, verdicts, layers);
  return {
    classes: Array.from(verdicts, (verdict) => verdict >> VERDICT_SHIFT),
    confidence: [...layers.confidence],
    probabilities: range(pixels.count).map((i) => layers.probabilities.map((plane) => plane[i])),
  };
}

/** Each valid pixel's scores. */
export function scoresOf(scorer, pixels) {
  const rows = [];
  scorer.score(pixels, (scores, _, count) => {
    for (let slot = 0; slot < count; slot++)
      rows.push(range(scores.rowCount).map((row) => scratchNumbers()[addressOfRow(scores, row) / 8 + slot]));
  });
  return rows;
}

/** Fits scikit-learn's `estimator` after a StandardScaler, and gives what each of its `methods` says of `test`. */
export function sklearn(estimator, data, test, methods) {
  const lists = (columns) => columns.map((column) => [...column]);
  const script = `
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn import linear_model, neighbors, neural_network, svm
model = make_pipeline(StandardScaler(), ${estimator})
weights = {model.steps[1][0] + '__sample_weight': args['weights']} if 'weights' in args else {}
model.fit(np.array(args['x']).T, args['y'], **weights)
result = [getattr(model, method)(np.array(args['test']).T) for method in args['methods']]`;
  const weights = data.weights && [...data.weights];
  return python(script, { x: lists(data.columns), y: [...data.targets], weights, test: lists(test.columns), methods });
}

/** The greatest absolute difference. It is NaN if any is, or if the lengths differ. */
export function worstGap(actual, expected) {
  const [found, wanted] = [actual.flat(), expected.flat()];
  if (found.length !== wanted.length) return Number.NaN;
  return wanted.reduce((worst, value, i) => Math.max(worst, Math.abs(found[i] - value)), 0);
}

/** Parses a copy of the model, once `damage` has changed its parameters. */
export function parseDamaged(model, damage) {
  const copy = structuredClone(model);
  damage(copy.parameters);
  return parseModel(copy, 'The model');
}
