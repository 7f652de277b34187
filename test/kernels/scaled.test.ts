import fc from 'fast-check';
import { expect, test } from 'vitest';
import { neighboursReference } from '../../kernels/neighbours/reference.js';
import { NeighbourSearch } from '../../kernels/neighbours/search.js';
import { NetworkScorer } from '../../kernels/network/forward.js';
import { ACTIVATIONS, outputsReference } from '../../kernels/network/reference.js';
import { newPlane } from '../../kernels/samples.js';
import { exponential } from '../../kernels/scaled/exponential.js';
import { Coupling } from '../../kernels/svm/coupling.js';
import { decisionScorer } from '../../kernels/svm/decisions.js';
import { decisionsReference } from '../../kernels/svm/reference.js';
import { range } from '../../src/math/integers.js';
import { sum } from '../../src/math/matrix.js';
import { Random } from '../../src/math/random.js';
import { scoresOf, worstGap } from '../support/learners.js';
import { expectClose } from '../support/tools.js';

const upTo = (max, min = 1) => fc.integer({ min, max });
const EXTREMES = [Number.MAX_VALUE, -Number.MAX_VALUE, 3e38, 5e-324];

/** Pixels, some invalid or extreme. `valid` lists the values of the valid ones. Whole numbers make many ties. */
const scenes = fc
  .tuple(fc.integer(), upTo(13), upTo(300, 0), fc.constantFrom('uint8', 'int16', 'float32', 'float64'))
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

test('the exponential is that of Math, to rounding', () => {
  const xs = range(20_001).map((i) => (i - 10_000) / 20.003);
  expectClose(xs.map(exponential), xs.map(Math.exp), 1e-15);
  expect(exponential(0)).toBe(1);
});

test("the search finds the reference's neighbours, in its order", () => {
  const property = fc.property(scenes, upTo(150), upTo(40), (scene, sampleCount, wanted) => {
    const count = Math.min(wanted, sampleCount);
    const samples = normals(new Random(scene.seed + 1), scene.bandCount, sampleCount);
    const known = { ...scene.scaling, samples: scene.isWhole ? samples.map((band) => band.map(Math.round)) : samples };
    const found = [];
    new NeighbourSearch(known).find(scene.pixels, count, (pixel, rows, distances, first) => {
      found.push([pixel, range(count).map((i) => ({ row: rows[first + i], squaredDistance: distances[first + i] }))]);
    });
    const expected = scene.valid.map((pixel, i) => [scene.indices[i], neighboursReference(known, pixel, count)]);
    expect(JSON.stringify(found)).toBe(JSON.stringify(expected));
  });
  fc.assert(property, { numRuns: 60 });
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
      const layers = units.map((count, index) => ({
        weights: normals(random, count, units[index - 1] ?? scene.bandCount).map((row) =>
          row.map((each) => each * size),
        ),
        biases: normals(random, 1, count)[0],
      }));
      const network = { ...scene.scaling, activation, layers };
      const expected = scene.valid.map((pixel) => outputsReference(network, pixel));
      expect(worstGap(scoresOf(new NetworkScorer(network), scene.pixels), expected)).toBe(0);
    },
  );
  fc.assert(property);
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
  fc.assert(property);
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
