import { expect, test } from 'vitest';
import { classifyReference, gaussianClass } from '../../kernels/gaussian/reference.js';
import { range } from '../../src/math/integers.js';
import { Random } from '../../src/math/random.js';
import { SignatureSums, signatureModel } from '../../src/models/signature-learner.js';
import { countDifferences, expectClose } from '../support/tools.js';

/** Samples of three overlapping classes, each as [label, a, b]. */
function draw(counts) {
  const random = new Random(2);
  return counts.flatMap((count, label) =>
    range(count).map(() => [label, 10 + 2 * label + random.normal(), 50 - 4 * label + (2 + label) * random.normal()]),
  );
}

function fit(samples, bandsOf, settings = {}) {
  const messages = [];
  const rows = samples.map((sample) => Float64Array.from(bandsOf(...sample)));
  const sums = new SignatureSums(rows[0].length);
  for (const [index, row] of rows.entries()) sums.add(samples[index][0], row, 0);
  const raw = sums.signatures(
    ['crop', 'forest', 'water'].map((name, label) => ({ label, code: label + 1, name, prior: 1 / 3 })),
    range(rows[0].length).map((position) => ({ name: 'abcd'[position], position })),
  );
  const method = { algorithm: 'gaussian', settings, strict: settings.strict };
  const model = signatureModel(raw, method, ({ message }) => messages.push(message));
  const pixels = {
    count: rows.length,
    bands: range(rows[0].length).map((band) => Float64Array.from(rows, (row) => row[band])),
  };
  return {
    model,
    messages,
    verdicts: classifyReference(
      model.classes.map((each) => gaussianClass(each)),
      pixels,
    ),
  };
}

const samples = draw([200, 200, 200]);
const twoBands = (_, a, b) => [a, b];

test.each([
  ['constant', (_, a, b) => [a, 0.1, b], /classes 1 "crop", 2 "forest", 3 "water" is singular: band b is constant/],
  ['duplicated', (_, a, b) => [a, b, a], /band c duplicates band a/],
  ['a sum rounded to float32', (_, a, b) => [a, b, Math.fround(a + b)], /band c is a linear combination of bands a, b/],
])('a band that is %s is named, and does not change the map', (_, bandsOf, message) => {
  const { messages, verdicts } = fit(samples, bandsOf);
  expect(messages).toEqual([expect.stringMatching(message)]);
  expect(countDifferences(verdicts, fit(samples, twoBands).verdicts)).toBe(0);
  expect(() => fit(samples, bandsOf, { strict: true })).toThrow(message);
});

test('only the singular class is changed', () => {
  const { model, messages } = fit(samples, (label, a, b) => [a, label === 2 ? 255 : b]);
  expect(messages).toEqual([expect.stringMatching(/of class 3 "water" is singular: band b is constant/)]);
  expect(model.classes.slice(0, 2)).toEqual(fit(samples, twoBands).model.classes.slice(0, 2));
  expect(model.classes[2].regularized).toBe(true);
});

test.each([1, 2])('a class of %i pixels is regularised, and still wins some ground', (count) => {
  const few = draw([200, 200, count]);
  const { messages, verdicts } = fit(few, twoBands);
  expect(messages).toEqual([
    expect.stringMatching(
      /3 "water" is singular: too few training pixels \(\d\), where 2 bands \(a, b\) need at least 3/,
    ),
  ]);
  expect(verdicts.at(-1)).toBe(8);
  expect(verdicts.filter((verdict) => verdict === 8).length).toBeGreaterThan(count);
});

test('bands of very different scales are left as computed', () => {
  const plain = fit(samples, twoBands);
  const { model, messages, verdicts } = fit(samples, (_, a, b) => [a * 1e-7, b * 1e6]);
  expect(messages).toEqual([]);
  const [[aa, ab], [, bb]] = plain.model.classes[0].covariance;
  expectClose(
    model.classes[0].covariance,
    [
      [aa * 1e-14, ab / 10],
      [ab / 10, bb * 1e12],
    ],
    1e-10,
  );
  expect(countDifferences(verdicts, plain.verdicts)).toBe(0);
});

test('regularising does not depend on the scales either', () => {
  const few = draw([200, 200, 2]);
  const mapAt = (scale) => fit(few, (label, a, b) => [a * scale, label === 0 ? 50 : b]).verdicts;
  expect(countDifferences(mapAt(1e-6), mapAt(1e6))).toBe(0);
});

test('a ridge is added to the diagonal, and is remedy enough', () => {
  const { model, messages } = fit(samples, (_, a) => [a, 7], { ridge: 0.5, strict: true });
  expect(messages).toEqual([]);
  expect(model.classes[0].covariance).toEqual([
    [fit(samples, twoBands).model.classes[0].covariance[0][0] + 0.5, 0],
    [0, 0.5],
  ]);
});
