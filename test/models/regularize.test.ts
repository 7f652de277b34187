import { describe, expect, test } from 'vitest';
import { classifyReference, gaussianClass } from '../../kernels/gaussian/reference.js';
import { symmetricEigen } from '../../src/math/eigen.js';
import { range } from '../../src/math/integers.js';
import { matrixOf, sum } from '../../src/math/matrix.js';
import { Random } from '../../src/math/random.js';
import { parseModel } from '../../src/models/model-file.js';
import { mendedClasses, SignatureSums, signatureModel } from '../../src/models/signature-learner.js';
import { countDifferences, describeWith, expectClose, python } from '../support/tools.js';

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
    [...'abcd'.slice(0, rows[0].length)],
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

const BAND_COUNT = 60;

/** Spectra of three classes, each as [label, ...bands]: broad peaks of any brightness, a small mark of class, and noise. */
function drawSpectra(counts, noise, seed = 1) {
  const random = new Random(seed);
  const peak = (band, centre) => Math.exp(-(((band - centre) / 9) ** 2));
  const spectrum = (label) => {
    const brightness = 10 + 3 * random.normal();
    const heights = range(20).map((index) => 0.7 ** ((7 * index) % 20) * random.normal());
    heights[[5, 11, 14][label]] += 0.1;
    const smooth = (band) => brightness + sum(heights.map((height, index) => height * peak(band, 3 * index)));
    return [label, ...range(BAND_COUNT).map((band) => smooth(band) + noise * random.normal())];
  };
  return counts.flatMap((count, label) => range(count).map(() => spectrum(label)));
}

function signaturesOfSpectra(spectra) {
  const sums = new SignatureSums(BAND_COUNT);
  for (const spectrum of spectra) sums.add(spectrum[0], Float64Array.from(spectrum), 1);
  return sums.signatures(
    range(3).map((label) => ({ label, code: label + 1, name: String(label + 1), prior: 1 / 3 })),
    range(BAND_COUNT).map((position) => `b${position}`),
  );
}

function fitSpectra(spectra, algorithm, settings = {}) {
  const messages = [];
  const model = signatureModel(signaturesOfSpectra(spectra), { algorithm, settings }, ({ message }) =>
    messages.push(message),
  );
  const used = model.classes.map((each) => ({ ...each, ...model.parameters }));
  return { model, messages, used };
}

function warningsOnOpening(model) {
  const codes = [];
  parseModel(model, 'm.json', ({ code }) => codes.push(code));
  return codes;
}

const fewSpectra = drawSpectra([12, 15, 18], 1e-4);
const SPECTRA = [
  ['fewer samples than bands', fewSpectra, 1e-4, /too few training pixels \((12 to 18|45)\), where 60 bands/],
  ['copies of few samples', range(8).flatMap(() => fewSpectra), 1e-4, /which vary only as (12 to 18|45) would/],
  ['few spectra without noise', drawSpectra([15, 15, 15], 0), 0, /too few training pixels/],
  ['many spectra without noise', drawSpectra([90, 90, 90], 0), 0, /as in smooth or resampled spectra/],
];

describe.each(['gaussian', 'mahalanobis'])('%s', (algorithm) => {
  test.each(SPECTRA)('%s: one warning, and the same model in any order', (_, spectra, _noise, cause) => {
    const { model, messages, used } = fitSpectra(spectra, algorithm);
    expect(messages).toEqual([expect.stringMatching(cause)]);
    expect(messages[0]).toMatch(/raising each band's variance by [\d.e-]+ times its pooled variance/);
    expect(warningsOnOpening(model)).toEqual([]);
    for (const seed of [1, 2]) {
      const shuffled = fitSpectra(new Random(seed).shuffled(spectra), algorithm);
      expect(shuffled.messages).toEqual(messages);
      for (const [index, { covariance }] of used.entries())
        expectClose(shuffled.used[index].covariance, covariance, 1e-11);
    }
  });

  test('a ridge that is lost in rounding is no remedy', () => {
    expect(fitSpectra(fewSpectra, algorithm, { ridge: 1e-18 }).messages).toHaveLength(1);
    expect(fitSpectra(fewSpectra, algorithm, { ridge: 1e-6 }).messages).toEqual([]);
  });
});

describeWith(['sklearn'], 'against scikit-learn', () => {
  test('mended models are positive definite for NumPy, and as accurate as shrunk LDA', () => {
    const cases = SPECTRA.map(([, spectra, noise]) => ({
      spectra,
      unseen: drawSpectra([50, 50, 50], noise, 2),
      models: ['gaussian', 'mahalanobis'].map((algorithm) => fitSpectra(spectra, algorithm).used),
    }));
    const results = python(
      `
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis as Lda
def score(signature, x):
  factor = np.linalg.cholesky(signature['covariance'])
  return (np.linalg.solve(factor, (x - signature['mean']).T) ** 2).sum(0) + 2 * np.log(np.diag(factor)).sum()
result = []
for case in args:
  seen, unseen = np.array(case['spectra']), np.array(case['unseen'])
  peers = [Lda(solver='lsqr', shrinkage=s).fit(seen[:, 1:], seen[:, 0]) for s in ('auto', 1e-3, 1e-6)]
  peer = max(each.score(unseen[:, 1:], unseen[:, 0]) for each in peers)
  for model in case['models']:
    least = min(np.linalg.eigvalsh(c['covariance'])[0] / np.max(c['covariance']) for c in model)
    scores = [score(c, unseen[:, 1:]) for c in model]
    result.append({'least': least, 'peer': peer, 'accuracy': np.mean(np.argmin(scores, 0) == unseen[:, 0])})`,
      cases,
    );
    for (const { least, peer, accuracy } of results) {
      expect(least).toBeGreaterThan(1e-9);
      expect(accuracy).toBeGreaterThan(Math.max(0.8, peer - 0.05));
    }
  });
});

test('smooth spectra with enough noise and samples are left as computed', () => {
  const spectra = drawSpectra([90, 90, 90], 3e-4);
  const { model, messages } = fitSpectra(spectra, 'gaussian');
  expect([messages, warningsOnOpening(model)]).toEqual([[], []]);
  const covariances = ({ classes }) => classes.map(({ covariance }) => covariance);
  expect(covariances(model)).toEqual(covariances(signaturesOfSpectra(spectra)));
});

test('a derived band that only one class leaves to rounding favours no class', () => {
  const random = new Random(3);
  const withSum = (label, a, b) => [a, b, a + b + (label === 0 ? 2e-5 : 6e-5) * random.normal()];
  const { messages, verdicts } = fit(samples, withSum);
  expect(messages).toEqual([expect.stringMatching(/class 1 "crop" is singular: band c is a linear .* in every class/)]);
  expect(countDifferences(verdicts, fit(samples, twoBands).verdicts)).toBeLessThan(12);
});

/** Its pivots are all 1, yet its least eigenvalue falls fourfold with each band. */
function hiddenSingular(size) {
  return matrixOf(size, (row, column) => (row === column ? row + 1 : Math.min(row, column) - 1));
}

function storedModel(algorithm, covariance, rest = {}) {
  const bands = covariance.map((_, band) => `b${band}`);
  const signature = (code) => ({
    code,
    name: 'x',
    pixelCount: 99,
    prior: 0.5,
    mean: bands.map(() => code),
    covariance,
  });
  const classes = [1, 2].map((code) => ({ ...signature(code), ...rest }));
  return { algorithm, bands, classes, settings: {}, parameters: { covariance } };
}

test('a singular covariance is found although no pivot is small', () => {
  const { classes } = mendedClasses(storedModel('gaussian', hiddenSingular(30)));
  expect(classes.map(({ regularized }) => regularized)).toEqual([true, true]);
  expect(warningsOnOpening(storedModel('gaussian', classes[0].covariance))).toEqual([]);
});

// By NumPy, the least eigenvalues of the correlation matrices are 1e-10 at 18 bands and 2e-14 at 24.
test.each([
  ['gaussian', 24, {}, 1],
  ['mahalanobis', 24, {}, 1],
  ['min-distance', 24, {}, 0],
  ['gaussian', 18, {}, 0],
  ['mahalanobis', 18, { pixelCount: 5, regularized: true }, 1],
])('a stored %s model of %i bands with %j gets %i warnings of rounding', (algorithm, size, rest, count) => {
  const model = storedModel(algorithm, hiddenSingular(size), rest);
  expect(warningsOnOpening(model)).toEqual(range(count).map(() => 'near-singular-model'));
});

test('variances rise by about the noise, also where the pooled covariance is barely regular', () => {
  const noise = 0.5;
  const spectra = drawSpectra([22, 22, 22], noise);
  const { model } = fitSpectra(spectra, 'gaussian');
  for (const { covariance } of model.classes) {
    const least = symmetricEigen(covariance)[0].value;
    expect(least).toBeGreaterThan(noise ** 2 / 3);
    expect(least).toBeLessThan(noise ** 2 * 3);
  }
});
