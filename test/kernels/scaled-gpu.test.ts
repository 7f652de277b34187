// The GPU forms of networks and RBF machines, against the float64 references.
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { NetworkClassifier } from '../../kernels/network/classifier.js';
import { networkForm } from '../../kernels/network/gpu.js';
import { ACTIVATIONS, outputsReference } from '../../kernels/network/reference.js';
import { newPlane } from '../../kernels/samples.js';
import { SearchedClassifier } from '../../kernels/scaled/gpu.js';
import { SvmClassifier } from '../../kernels/svm/classifier.js';
import { radialForm } from '../../kernels/svm/gpu.js';
import { decisionsReference } from '../../kernels/svm/reference.js';
import { nodataVerdict, verdictOf } from '../../kernels/verdict.js';
import { range } from '../../src/math/integers.js';
import { Random } from '../../src/math/random.js';
import { openGpu } from '../../src/pipeline/gpu-device.js';
import { countDifferences, describeWith } from '../support/tools.js';

/** For each type, a mean and a scale that it can hold. */
const UNITS = {
  uint8: [120.3, 15],
  int16: [-2000.7, 900],
  uint32: [4e9 + 0.1, 5000],
  float32: [0.3, 0.01],
  float64: [1e4 + 0.1, 0.3],
};
const CLASS_COUNT = 9;
const winnerOf = (scores) => scores.indexOf(Math.max(...scores));
const pairsOf = (count) => range(count).flatMap((i) => range(count - i - 1).map((gap) => [i, i + 1 + gap]));

function common(random, types, outputCount) {
  const [means, scales] = [0, 1].map((part) => types.map((type) => UNITS[type][part]));
  // Some classes had no samples.
  const classes = range(outputCount).map((index) => index + CLASS_COUNT - outputCount);
  return { means, scales, classes, draw: () => means.map((mean, band) => mean + scales[band] * random.normal()) };
}

function makeNetwork({ seed, types, outputCount, hidden = [], activation, size = 1 }) {
  const random = new Random(seed);
  const { draw, ...shared } = common(random, types, outputCount);
  const sizes = [types.length, ...hidden, outputCount];
  const layers = sizes.slice(1).map((count, index) => ({
    weights: range(count).map(() => range(sizes[index]).map(() => (size * random.normal()) / Math.sqrt(sizes[index]))),
    biases: range(count).map(() => 0.1 * random.normal()),
  }));
  const network = { ...shared, layers, activation };
  return {
    draw,
    form: networkForm(network),
    exact: new NetworkClassifier(network, CLASS_COUNT),
    classOf: (pixel) => network.classes[winnerOf(outputsReference(network, pixel))],
  };
}

function makeMachines({ seed, types, outputCount, vectorCount = 50, gamma = 1, size = 1 }) {
  const random = new Random(seed);
  const { draw, ...shared } = common(random, types, outputCount);
  const pairs = pairsOf(outputCount);
  const machines = pairs.map((pair) => {
    const support = range(vectorCount).filter((vector) => pair.includes(vector % outputCount));
    const signOf = (vector) => (vector % outputCount === pair[0] ? 1 : -1);
    return { support, coefficients: support.map((vector) => signOf(vector) * size * random.uniform()) };
  });
  const svm = {
    ...shared,
    kernel: 'rbf',
    gamma: gamma / types.length,
    vectors: range(vectorCount).map(draw),
    intercepts: pairs.map(() => 0.05 * size * random.normal()),
    machines,
  };
  const classOf = (pixel) => {
    const votes = svm.classes.map(() => 0);
    for (const [machine, value] of decisionsReference(svm, pixel).entries()) votes[pairs[machine][value < 0 ? 1 : 0]]++;
    return svm.classes[winnerOf(votes)];
  };
  return { draw, form: radialForm(svm), exact: new SvmClassifier(svm, CLASS_COUNT), classOf };
}

/** A point where the class changes on the way between two others, to within 2^-steps of that way. */
function boundaryPoint({ draw, classOf }, steps) {
  let [near, far] = [draw(), draw()];
  const own = classOf(near);
  for (let step = 0; step < steps; step++) {
    const middle = near.map((value, band) => (value + far[band]) / 2);
    if (classOf(middle) === own) near = middle;
    else far = middle;
  }
  return steps % 2 ? near : far;
}

describeWith(['gpu'], 'on a GPU', () => {
  let gpu;
  beforeAll(async () => {
    gpu = await openGpu({});
  });

  /** Gives the share of the valid pixels that was left in doubt. */
  async function compare({ form, exact, classOf }, types, points) {
    const count = points.length;
    const bands = types.map((type, band) => newPlane(type, count).map((_, i) => points[i][band]));
    const valid = Uint8Array.from(points, (point, i) => Number(i % 10 > 0 && point.every(Number.isFinite)));
    const expected = Uint16Array.from(points, (_, i) =>
      valid[i] ? verdictOf(classOf(bands.map((plane) => plane[i]))) : nodataVerdict(CLASS_COUNT),
    );
    const verdicts = new Uint16Array(count);
    const classifier = new SearchedClassifier(gpu, form, CLASS_COUNT, exact);
    const doubtCount = await classifier.classify({ count, bands, valid }, verdicts);
    expect(countDifferences(verdicts, expected)).toBe(0);
    return doubtCount / valid.filter(Boolean).length;
  }

  const shapes = (types) => ({
    seed: fc.nat(),
    types: fc.array(fc.constantFrom(...types), { minLength: 1, maxLength: 9 }),
    outputCount: fc.integer({ min: 1, max: CLASS_COUNT }),
    size: fc.constantFrom(1, 30),
  });
  const KINDS = [
    [
      'a network',
      makeNetwork,
      {
        hidden: fc.array(fc.integer({ min: 1, max: 21 }), { maxLength: 3 }),
        activation: fc.constantFrom(...ACTIVATIONS),
      },
    ],
    ['an svm', makeMachines, { vectorCount: fc.integer({ min: 0, max: 70 }), gamma: fc.constantFrom(0.01, 1, 50) }],
  ];

  test.each(KINDS)('%s equals its reference on bands of every type, and at the boundaries', (_, make, own) =>
    fc.assert(
      fc.asyncProperty(
        fc.oneof(...[Object.keys(UNITS), ['float64']].map((types) => fc.record({ ...shapes(types), ...own }))),
        async (options) => {
          const made = make(options);
          const points = range(200).map((i) => boundaryPoint(made, i < 50 ? 0 : 12 + (i % 20)));
          await compare(made, options.types, points);
        },
      ),
      { numRuns: 10 },
    ),
  );

  const types = ['int16', 'float32', 'uint8', 'uint32', 'float64'];
  const usual = { seed: 1, types, outputCount: 6 };

  test.each([
    ...ACTIVATIONS.map((activation) => [activation, () => makeNetwork({ ...usual, hidden: [100, 50], activation })]),
    ['rbf', () => makeMachines({ ...usual, vectorCount: 600 })],
  ])('with %s, float32 decides nearly all, and no pixel at a boundary', async (_, make) => {
    const made = make();
    expect(await compare(made, types, range(500).map(made.draw))).toBeLessThan(0.02);
    const close = range(20).map(() => boundaryPoint(made, 40));
    const isAtBoundary = (point) => [1 - 1e-9, 1 + 1e-9].map((by) => made.classOf(point.map((value) => value * by)));
    const points = close.filter((point) => new Set(isAtBoundary(point)).size === 2);
    const exactly = types.map(() => 'float64');
    if (points.length > 1) expect(await compare(made, exactly, points)).toBe(1);
  });

  test.each(KINDS)('%s takes values that overflow float32, and NaN in invalid pixels', async (_, make) => {
    const floats = ['float32', 'float64', 'float32'];
    const made = make({ ...usual, types: floats, hidden: [9] });
    const points = range(117).map((i) => made.draw().with(i % 3, i % 7 ? (-1) ** i * 10 ** (i / 3) : Number.NaN));
    await compare(made, floats, points);
  });

  test('a network whose weights could overflow float32 is left to float64', async () => {
    const made = makeNetwork({ ...usual, hidden: [8, 8], size: 1e15 });
    expect(await compare(made, types, range(30).map(made.draw))).toBe(1);
  });
});
