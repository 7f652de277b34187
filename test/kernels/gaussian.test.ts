import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { GaussianClassifier } from '../../kernels/gaussian/classifier.js';
import { Float64Scorer } from '../../kernels/gaussian/float64.js';
import { classifyReference, decide, gaussianClass, squaredDistance } from '../../kernels/gaussian/reference.js';
import { chooseWhitening } from '../../kernels/gaussian/whitening.js';
import { newPlane } from '../../kernels/samples.js';
import { verdictOf } from '../../kernels/verdict.js';
import { range } from '../../src/math/integers.js';
import { dot, matrixOf, sum } from '../../src/math/matrix.js';
import { Moments } from '../../src/math/moments.js';
import { Random } from '../../src/math/random.js';
import { openGpu } from '../../src/pipeline/gpu-device.js';
import { CPU_FORMS, describeForms, inForm } from '../support/forms.js';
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

/** Overlapping classes of smooth spectra with a little noise, as an imaging spectrometer gives them. */
function makeSpectra({ seed, bandCount, noise, type = 'float32', count = 400 }) {
  const random = new Random(seed);
  const waves = range(6).map((wave) => range(bandCount).map((band) => Math.cos((3 * wave * band) / bandCount)));
  const draw = (brightness) => {
    const sizes = waves.map((_, wave) => (300 * random.normal() + (wave ? 0 : brightness)) / (1 + wave));
    return range(bandCount).map((band) => noise * random.normal() + sum(waves.map((wave, i) => sizes[i] * wave[band])));
  };
  const brightnessOf = (index) => 3000 + 500 * index;
  const classes = range(5).map((index) => {
    const moments = new Moments(bandCount);
    for (let i = 0; i < 3 * bandCount; i++) moments.add(Float64Array.from(draw(brightnessOf(index))), 0);
    return gaussianClass(
      { code: index, prior: 0.2, mean: moments.mean(), covariance: moments.covariance() },
      2 * bandCount,
    );
  });
  const spectra = range(count).map((i) => draw(brightnessOf(Math.floor(i / 37) % 5)));
  const bands = range(bandCount).map((band) => newPlane(type, count).map((_, i) => spectra[i][band]));
  return { classes, pixels: { count, bands } };
}

/** On a GPU once, and otherwise in each form. Gives the most pixels that any left in doubt. */
async function compare(classes, pixels, gpu) {
  const expected = classifyReference(classes, pixels);
  const doubtCounts = [];
  for (const form of gpu ? CPU_FORMS.slice(-1) : CPU_FORMS) {
    await inForm(form, async () => {
      const verdicts = new Uint16Array(pixels.count);
      const classifier = new GaussianClassifier(classes, gpu);
      doubtCounts.push(await classifier.classify(pixels, verdicts));
      expect(countDifferences(verdicts, expected), form).toBe(0);
      // After a call with many doubts, the next takes another path.
      await classifier.classify(pixels, verdicts.fill(0));
      expect(countDifferences(verdicts, expected), form).toBe(0);
    });
  }
  return Math.max(...doubtCounts);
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

  test('on 120 correlated bands, which are whitened so that float32 still decides most', async () => {
    const { classes, pixels } = makeSpectra({ seed: 1, bandCount: 120, noise: 2, type: 'uint16', count: 1300 });
    // More than one chunk, and one of them without a valid pixel.
    const valid = Uint8Array.from({ length: pixels.count }, (_, i) => Number(i < 500 || i > 1200));
    expect(await compare(classes, { ...pixels, valid }, getGpu())).toBeLessThan(0.05 * 600);
  });

  test.each([
    ['uint16', 2],
    ['int16', 0.3],
  ])('on whitened %s bands with noise of %d, and pixels far from any class', async (type, noise) => {
    const { classes, pixels } = makeSpectra({ seed: 3, bandCount: 45, noise, type });
    expect(chooseWhitening(classes, 2 ** -24)).toBeDefined();
    // Without rejection, so that the class of a far pixel counts.
    const kept = classes.map((each) => ({ ...each, rejectLimit: Infinity }));
    for (let i = 0; i < 200; i++) pixels.bands[i % 45][i] += 163 * i;
    await compare(kept, pixels, getGpu());
  });

  test.each([
    [8, 1e-3],
    [13, 1e-2],
    [13, 1e-4],
    [41, 1],
  ])('at the boundaries in %i whitened bands with noise of %d', async (bandCount, noise) => {
    const { classes, pixels } = makeSpectra({ seed: 2, bandCount, noise, type: 'float64' });
    expect(chooseWhitening(classes, 2 ** -24)).toBeDefined();
    moveToBoundaries(classes, pixels);
    for (const [i, plane] of pixels.bands.entries()) plane[i] = (i % 2 ? -1 : 1) * 10 ** (3 * i);
    await compare(classes, pixels, getGpu());
  });

  test('at the boundaries and reject limits in 20 bands, between two classes or among twins', async () => {
    const types = range(20).map(() => 'float64');
    const { classes, pixels } = makeCase({ seed: 8, types, classCount: 6, ownShare: 2, rejects: true, count: 300 });
    const loose = classes.map((each, index) => ({ ...each, rejectLimit: index % 2 ? 25 : Infinity }));
    const all = [...loose, { ...loose[0], code: 0 }, { ...loose[0], code: 99 }, { ...loose[1], code: -1 }];
    moveToBoundaries(all, pixels);
    expect(await compare(all, pixels, getGpu())).toBeGreaterThan(100);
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

describe('every form on the CPU equals the float64 reference', () => equalsReference(() => undefined, 150));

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

test('float32 layers equal those of the reference, with the same bits in every form', () =>
  fc.assert(
    fc.asyncProperty(cases(Object.keys(RANGES), 12), fc.integer({ min: 1, max: 1200 }), async (options, count) => {
      const { classes, pixels } = makeCase({ ...options, count });
      const layersIn = async (form, wantsAll) => {
        const [confidence, distance, ...probabilities] = range(2 + classes.length).map(() => new Float32Array(count));
        const layers = wantsAll ? { confidence, distance, probabilities } : { confidence };
        await inForm(form, () => new GaussianClassifier(classes).classify(pixels, new Uint16Array(count), layers));
        return Object.values(layers).flat();
      };
      const [confidence, distance, ...probabilities] = await layersIn('wasm', true);
      const [lone] = await layersIn('wasm', false);
      const isNear = (found, expected) => Math.abs(found - expected) <= 1e-7 * expected + 1e-44;
      const wrong = range(count).filter((i) => {
        const found = [confidence, lone, distance, ...probabilities].map((plane) => plane[i]);
        if (!pixels.valid[i]) return !found.every(Number.isNaN);
        const pixel = pixels.bands.map((plane) => plane[i]);
        const squares = classes.map((each) => squaredDistance(each, pixel));
        const scores = squares.map((square, k) => square + classes[k].baseScore);
        const best = Math.min(...scores);
        const odds = scores.map((score) => Math.exp((best - score) / 2));
        const shares = odds.map((each) => each / sum(odds));
        const expected = [1 / sum(odds), 1 / sum(odds), Math.sqrt(squares[scores.indexOf(best)]), ...shares];
        return !found.every((value, k) => isNear(value, expected[k]));
      });
      expect(wrong).toEqual([]);
      for (const form of CPU_FORMS.slice(1)) {
        const found = [...(await layersIn(form, true)), ...(await layersIn(form, false))];
        const expected = [confidence, distance, ...probabilities, lone];
        expect(sum(found.map((plane, k) => countDifferences(plane, expected[k]))), form).toBe(0);
      }
    }),
    { numRuns: 40 },
  ));
