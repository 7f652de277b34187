import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { GaussianClassifier } from '../../kernels/gaussian/classifier.js';
import { Float64Scorer } from '../../kernels/gaussian/float64.js';
import { passesKnownAnswerTest } from '../../kernels/gaussian/known-answer.js';
import { classifyReference, decide, gaussianClass, squaredDistance } from '../../kernels/gaussian/reference.js';
import { newPlane } from '../../kernels/samples.js';
import { verdictOf } from '../../kernels/verdict.js';
import { range } from '../../src/math/integers.js';
import { dot, matrixOf } from '../../src/math/matrix.js';
import { Random } from '../../src/math/random.js';
import { openGpu } from '../../src/pipeline/gpu-device.js';
import { describeForms } from '../support/forms.js';
import { countDifferences, describeWith } from '../support/tools.js';

/** For each type, an offset and a spread that it can hold. */
const RANGES = {
  uint8: [120, 15],
  int8: [0, 15],
  uint16: [40_000, 300],
  int16: [-2000, 900],
  uint32: [4e9, 50],
  int32: [-1e9, 1e6],
  float32: [0.3, 0.01],
  float64: [1e7, 1e-3],
};

function makeCase({ seed, types, classCount, ownShare, rejects, count = 700 }) {
  const random = new Random(seed);
  const size = types.length;
  const spread = (band) => RANGES[types[band]][1];
  const mixings = range(classCount).map(() => {
    // A small share of each band's own noise makes the covariance nearly singular.
    const common = range(size).map(() => random.normal());
    return matrixOf(
      size,
      (row, column) => spread(row) * (common[column] / Math.sqrt(size) + (row === column ? ownShare : 0)),
    );
  });
  const classes = mixings.map((mixing, index) => {
    const mean = types.map((type, band) => RANGES[type][0] + spread(band) * random.normal());
    const covariance = matrixOf(
      size,
      (row, column) => dot(mixing[row], mixing[column]) + (row === column ? (spread(row) * ownShare) ** 2 : 0),
    );
    return gaussianClass(
      { code: classCount - index, prior: 0.1 + random.uniform(), mean, covariance },
      rejects ? size + 1 : Infinity,
    );
  });
  const bands = types.map((type) => newPlane(type, count));
  for (let i = 0; i < count; i++) {
    const index = Math.floor(i / 37) % classCount;
    const draws = range(size).map(() => random.normal());
    for (const [band, plane] of bands.entries())
      plane[i] = classes[index].mean[band] + dot(mixings[index][band], draws);
  }
  const valid = Uint8Array.from({ length: count }, (_, i) => (i % 200 > 170 || random.uniform() < 0.02 ? 0 : 1));
  return { classes, pixels: { count, bands, valid }, random };
}

/** Moves each pixel to where its verdict changes on the way to another, so that float32 cannot tell. */
function moveToBoundaries(classes, { count, bands }) {
  const verdictAt = (pixel) =>
    decide(
      classes,
      Float64Array.from(classes, (each) => squaredDistance(each, pixel)),
    );
  for (let i = 0; i < count; i++) {
    let [near, far] = [i, (i + 37) % count].map((at) => bands.map((plane) => plane[at]));
    const verdict = verdictAt(near);
    for (let step = 0; step < 14 + (i % 20); step++) {
      const middle = near.map((value, band) => (value + far[band]) / 2);
      if (verdictAt(middle) === verdict) near = middle;
      else far = middle;
    }
    for (const [band, plane] of bands.entries()) plane[i] = (i % 2 ? near : far)[band];
  }
}

async function compare(classes, pixels, gpu) {
  const verdicts = new Uint16Array(pixels.count);
  const classifier = new GaussianClassifier(classes, gpu);
  const expected = classifyReference(classes, pixels);
  const doubtCount = await classifier.classify(pixels, verdicts);
  expect(countDifferences(verdicts, expected)).toBe(0);
  // After a call with many doubts, the next takes another path.
  await classifier.classify(pixels, verdicts.fill(0));
  expect(countDifferences(verdicts, expected)).toBe(0);
  return doubtCount;
}

const cases = (types, maxLength = 20) =>
  fc.record({
    seed: fc.nat(),
    types: fc.array(fc.constantFrom(...types), { minLength: 1, maxLength, size: 'max' }),
    classCount: fc.integer({ min: 1, max: 7 }),
    ownShare: fc.constantFrom(1, 0.1, 1e-2, 1e-3, 1e-5),
    rejects: fc.boolean(),
  });

function equalsReference(getGpu, numRuns) {
  test('on random models and bands of every type', () =>
    fc.assert(
      fc.asyncProperty(cases(Object.keys(RANGES)), async (options) => {
        const { classes, pixels } = makeCase(options);
        await compare(classes, pixels, getGpu());
      }),
      { numRuns },
    ));

  test('on pixels at the boundaries between classes and at reject limits', () =>
    fc.assert(
      fc.asyncProperty(cases(['float32', 'float64'], 10), async (options) => {
        const { classes, pixels } = makeCase({ ...options, count: 300 });
        moveToBoundaries(classes, pixels);
        await compare(classes, pixels, getGpu());
      }),
      { numRuns },
    ));

  test.each([1, 2, 3, 16, 17, 64, 250])('with %i bands, and float32 decides nearly all', async (bandCount) => {
    const types = range(bandCount).map(() => 'uint16');
    const { classes, pixels } = makeCase({ seed: 5, types, classCount: 4, ownShare: 0.3, rejects: false, count: 2500 });
    expect(await compare(classes, pixels, getGpu())).toBeLessThan(25);
  });

  test('with 300 classes', async () => {
    const { classes, pixels } = makeCase({
      seed: 6,
      types: ['int16', 'uint8', 'float32'],
      classCount: 300,
      ownShare: 0.2,
      rejects: true,
    });
    await compare(classes, pixels, getGpu());
  });

  test('on values that overflow float32, with NaN in invalid pixels', async () => {
    const types = ['float32', 'float64', 'float32'];
    const { classes, pixels, random } = makeCase({ seed: 7, types, classCount: 5, ownShare: 0.1, rejects: true });
    for (let i = 0; i < pixels.count; i++) {
      const extreme = (i % 2 ? -3.4 : 3.4) * 10 ** Math.floor(39 * random.uniform());
      pixels.bands[i % 3][i] = pixels.valid[i] ? extreme : Number.NaN;
    }
    await compare(classes, pixels, getGpu());
  });

  test.each([1e-60, 1e60])('on bands of scale %d', async (scale) => {
    const classes = [1, 2].map((code) =>
      gaussianClass({ code, prior: 0.5, mean: [code * scale], covariance: [[scale ** 2]] }),
    );
    await compare(
      classes,
      { count: 40, bands: [Float64Array.from({ length: 40 }, (_, i) => (i / 10) * scale)] },
      getGpu(),
    );
  });

  test('and gives equal scores to the lower code', async () => {
    const classes = [9, 4].map((code) => gaussianClass({ code, prior: 0.5, mean: [code], covariance: [[2]] }));
    const verdicts = new Uint16Array(3);
    await new GaussianClassifier(classes, getGpu()).classify(
      { count: 3, bands: [Float32Array.of(6, 6.5, 7)] },
      verdicts,
    );
    expect([...verdicts]).toEqual([verdictOf(1), verdictOf(1), verdictOf(0)]);
  });
}

describeForms('the CPU equals the float64 reference', () => equalsReference(() => undefined, 150));

describeWith(['gpu'], 'the GPU form equals the float64 reference', () => {
  let gpu;
  beforeAll(async () => {
    gpu = await openGpu({});
  });
  equalsReference(() => gpu, 12);
});

describeForms('float64', () => {
  test('distances have the same bits as the reference', () =>
    fc.assert(
      fc.property(cases(Object.keys(RANGES), 40), (options) => {
        const { classes, pixels } = makeCase({ ...options, count: 45 });
        const found = [];
        new Float64Scorer(classes).measure({ ...pixels, valid: undefined }, ({ start, end, values, stride }) => {
          for (let i = 0; i < end - start; i++) found.push(classes.map((_, k) => values[i + k * stride]));
        });
        const pixelAt = (i) => pixels.bands.map((plane) => plane[i]);
        expect(found).toEqual(range(pixels.count).map((i) => classes.map((each) => squaredDistance(each, pixelAt(i)))));
      }),
      { numRuns: 40 },
    ));
});

test.each([
  ['always gives the first class', 0],
  ['leaves every pixel to float64', 2],
])('a device that %s fails the known-answer test', async (_, verdict) => {
  const device = { compile: () => async (count) => new Uint16Array(count).fill(verdict) };
  expect(await passesKnownAnswerTest(device)).toBe(false);
});
