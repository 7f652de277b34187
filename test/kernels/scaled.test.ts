import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nativeKernel } from '../../kernels/native/native.js';
import { neighboursReference } from '../../kernels/neighbours/reference.js';
import { NeighbourSearch } from '../../kernels/neighbours/search.js';
import { NetworkClassifier } from '../../kernels/network/classifier.js';
import { NetworkScorer } from '../../kernels/network/forward.js';
import { ACTIVATIONS, outputsReference } from '../../kernels/network/reference.js';
import { newPlane } from '../../kernels/samples.js';
import { exponential } from '../../kernels/scaled/exponential.js';
import { Coupling } from '../../kernels/svm/coupling.js';
import { decisionScorer } from '../../kernels/svm/decisions.js';
import { decisionsReference } from '../../kernels/svm/reference.js';
import { verdictOf } from '../../kernels/verdict.js';
import { range } from '../../src/math/integers.js';
import { sum } from '../../src/math/matrix.js';
import { Random } from '../../src/math/random.js';
import { CPU_FORMS, describeForms, inForm } from '../support/forms.js';
import { scoresOf, worstGap } from '../support/learners.js';
import { describeWith, expectClose } from '../support/tools.js';

const upTo = (max, min = 1) => fc.integer({ min, max });
/** A few fill more than one chunk. */
const pixelCounts = fc.oneof({ arbitrary: upTo(300, 0), weight: 9 }, fc.constant(1400));
const EXTREMES = [Number.MAX_VALUE, -Number.MAX_VALUE, 3e38, 5e-324];

/** Pixels, some invalid or extreme. `valid` lists the values of the valid ones. Whole numbers make many ties. */
const scenes = fc
  .tuple(fc.integer(), upTo(13), pixelCounts, fc.constantFrom('uint8', 'int16', 'float32', 'float64'))
  .map(([seed, bandCount, count, type]) => {
    const random = new Random(seed);
    const value = () => (type.startsWith('float') ? random.normal() : random.below(4));
    const sample = () => (type === 'float64' && random.below(40) === 0 ? EXTREMES[random.below(4)] : value());
    const bands = range(bandCount).map(() => newPlane(type, count).map(sample));
    const mask = seed % 2 ? Uint8Array.from(range(count), () => random.below(5)).map(Math.sign) : undefined;
    const indices = range(count).filter((i) => mask?.[i] !== 0);
    return {
      seed,
      bandCount,
      isWhole: !type.startsWith('float'),
      scaling: { means: bands.map(value), scales: bands.map(() => 0.5 + random.below(3)) },
      pixels: { count, bands, valid: mask },
      indices,
      valid: indices.map((i) => bands.map((plane) => plane[i])),
    };
  });

function normals(random, rowCount, length) {
  return range(rowCount).map(() => range(length).map(() => random.normal()));
}

function layersOf(random, sizes, adjust) {
  return sizes.slice(1).map((count, index) => ({
    weights: normals(random, count, sizes[index]).map((row) => row.map(adjust)),
    biases: normals(random, 1, count)[0].map(adjust),
  }));
}

test('the exponential is that of Math, to rounding', () => {
  const xs = range(20_001).map((i) => (i - 10_000) / 20.003);
  expectClose(xs.map(exponential), xs.map(Math.exp), 1e-15);
  expect(exponential(0)).toBe(1);
});

describeForms('kernels on standard units', () => {
  test("the search finds the reference's neighbours, in its order", () => {
    const property = fc.property(scenes, upTo(150), upTo(40), (scene, sampleCount, wanted) => {
      const count = Math.min(wanted, sampleCount);
      const samples = normals(new Random(scene.seed + 1), scene.bandCount, sampleCount);
      const known = {
        ...scene.scaling,
        samples: scene.isWhole ? samples.map((band) => band.map(Math.round)) : samples,
      };
      const found = [];
      new NeighbourSearch(known).find(scene.pixels, count, (pixel, rows, distances, first) => {
        found.push([pixel, range(count).map((i) => ({ row: rows[first + i], squaredDistance: distances[first + i] }))]);
      });
      const expected = scene.valid.map((pixel, i) => [scene.indices[i], neighboursReference(known, pixel, count)]);
      expect(JSON.stringify(found)).toBe(JSON.stringify(expected));
    });
    fc.assert(property, { numRuns: 30 });
  });

  test("a network's outputs are the reference's to the last bit, and finite", () => {
    const shapes = fc.array(upTo(19), { minLength: 1, maxLength: 5 });
    const sizes = fc.constantFrom(1, 1, 1e99);
    const property = fc.property(
      scenes,
      shapes,
      fc.constantFrom(...ACTIVATIONS),
      sizes,
      (scene, units, activation, size) => {
        const random = new Random(scene.seed + 1);
        const layers = layersOf(random, [scene.bandCount, ...units], (value) => value * size);
        const network = { ...scene.scaling, activation, layers };
        const expected = scene.valid.map((pixel) => outputsReference(network, pixel));
        expect(worstGap(scoresOf(new NetworkScorer(network), scene.pixels), expected)).toBe(0);
      },
    );
    fc.assert(property, { numRuns: 50 });
  });

  test("decision values are the reference's to the last bit, and finite", () => {
    const gammas = fc.constantFrom(0.01, 0.3, 20, 1e308, 'linear');
    const property = fc.property(scenes, upTo(7, 0), upTo(30, 0), gammas, (scene, count, vectorCount, gamma) => {
      const random = new Random(scene.seed + 1);
      const common = { ...scene.scaling, intercepts: normals(random, 1, count)[0] };
      const machines = range(count).map(() => {
        const support = range(vectorCount).filter(() => random.below(2));
        return { support, coefficients: support.map(() => random.normal()) };
      });
      const svm =
        gamma === 'linear'
          ? { ...common, kernel: 'linear', weights: normals(random, count, scene.bandCount) }
          : { ...common, kernel: 'rbf', gamma, machines, vectors: normals(random, vectorCount, scene.bandCount) };
      const expected = scene.valid.map((pixel) => decisionsReference(svm, pixel));
      expect(worstGap(scoresOf(decisionScorer(svm), scene.pixels), expected)).toBe(0);
    });
    fc.assert(property, { numRuns: 50 });
  });

  test('the highest output wins, the earlier if equal, and the probabilities are the softmax', async () => {
    const property = fc.asyncProperty(scenes, upTo(14), fc.boolean(), async (scene, outputCount, hasGaps) => {
      // Whole weights make ties.
      const layers = layersOf(new Random(scene.seed + 1), [scene.bandCount, outputCount], Math.round);
      const classes = range(outputCount).map((k) => (hasGaps ? 2 * k + 1 : k));
      const classCount = classes.at(-1) + 1;
      const network = { ...scene.scaling, layers, classes };
      const { count } = scene.pixels;
      const newLayer = () => new Float64Array(count).fill(7);
      const verdicts = new Uint16Array(count);
      const found = { confidence: newLayer(), probabilities: range(classCount).map(newLayer) };
      await new NetworkClassifier(network, classCount).classify(scene.pixels, verdicts, found);

      const winners = range(count).fill(classCount);
      const expected = range(count).map(() => range(classCount + 1).fill(-1));
      for (const [i, pixel] of scene.indices.entries()) {
        const outputs = outputsReference(network, scene.valid[i]);
        const top = Math.max(...outputs);
        const odds = range(classCount).map((k) =>
          classes.includes(k) ? Math.exp(outputs[classes.indexOf(k)] - top) : 0,
        );
        winners[pixel] = classes[outputs.indexOf(top)];
        expected[pixel] = [1, ...odds].map((each) => each / sum(odds));
      }
      expect([...verdicts]).toEqual(winners.map((winner) => verdictOf(winner)));
      const planes = [found.confidence, ...found.probabilities];
      const shares = range(count).map((pixel) =>
        planes.map((plane) => (Number.isNaN(plane[pixel]) ? -1 : plane[pixel])),
      );
      expect(worstGap(shares, expected)).toBeLessThan(1e-14);
    });
    await fc.assert(property, { numRuns: 40 });
  });
});

describeWith(['native'], 'the native kernels of this family', () => {
  const numbers = (length) => new Float64Array(length);
  /** A machine with one term. */
  const records = (termCount, rowOffset) => {
    const memory = numbers(36);
    new Uint32Array(memory.buffer).set([termCount, 0, 0, 0, rowOffset], 2);
    return memory;
  };
  const gathering = (indices) => [1, 8, 2, Int32Array.from(indices), [new Uint8Array(5)], undefined, 0, numbers(8)];

  test.each([
    ['matrix_product', [5, 3, 8, 8, 3, 1, 64, 0, 0, 8], 48],
    ['matrix_product', [5, 3, 8, 8, 1, 50, 0, 0, 0, 8], 105],
    ['network_activate', [16, 8, 1], 17],
    ['network_slopes', [16, 0, 8, 1], 17],
    ['score_leaders', [3, 8, 8, 0], 25],
    ['score_softmax', [3, 8, 0, 16, 0, 0], 26],
    ['svm_likenesses', [2, 1, 0, 3, 8, 0, 0, -1], 97],
  ])('%s takes memory that just holds its matrices, and no less', async (name, parameters, length) => {
    for (const form of CPU_FORMS.filter((each) => each !== 'wasm')) {
      const kernel = await inForm(form, () => nativeKernel(name));
      kernel(...parameters, numbers(length));
      expect(() => kernel(...parameters, numbers(length - 1))).toThrow(/too short/);
    }
  });

  test.each([
    ['gather_points', gathering([4, 0]), gathering([5, 0]), /too short/],
    ['gather_points', gathering([3, 4]), gathering([-1, 0]), /negative/],
    ['svm_decisions', [1, 2, 1, 0, 32, 160, records(1, 0)], [1, 2, 1, 0, 32, 160, records(2, 0)], /cut short/],
    ['svm_decisions', [1, 2, 1, 0, 32, 160, records(1, 0)], [1, 2, 1, 0, 32, 160, records(1, 128)], /lacks/],
  ])('%s refuses an index beyond its data', async (name, sound, unsound, message) => {
    const kernel = await inForm('avx2', () => nativeKernel(name));
    kernel(...sound);
    expect(() => kernel(...unsound)).toThrow(message);
  });
});

test('coupling recovers the probabilities that all pairs agree with', () => {
  const property = fc.property(fc.array(upTo(1000), { minLength: 1, maxLength: 12 }), (odds) => {
    const decisions = odds.flatMap((own, i) => odds.slice(i + 1).map((other) => (Math.log(own / other) - 1) / 2));
    const sigmoids = decisions.map(() => [2, 1]);
    const found = [...new Coupling(sigmoids, odds.length).oddsOf(Float64Array.from(decisions), 0)];
    const shares = (values) => values.map((value) => value / sum(values));
    expect(worstGap(shares(found), shares(odds))).toBeLessThan(1e-10);
  });
  fc.assert(property);
});
