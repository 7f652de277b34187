import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { nativeKernel } from '../../kernels/native/native.js';
import { bytesOf, DATA_TYPES, newPlane } from '../../kernels/samples.js';
import { TreeClassifier } from '../../kernels/trees/classifier.js';
import { GainBound } from '../../kernels/trees/gain-bound.js';
import { LEAF, leafAt, voteReference } from '../../kernels/trees/reference.js';
import { TreeRegressor } from '../../kernels/trees/regressor.js';
import { SieveBands } from '../../kernels/trees/sieve-bands.js';
import { planSieve, sieveArguments } from '../../kernels/trees/sieve-plan.js';
import { verdictOf } from '../../kernels/verdict.js';
import { range } from '../../src/math/integers.js';
import { sum } from '../../src/math/matrix.js';
import { Random } from '../../src/math/random.js';
import { openGpu } from '../../src/pipeline/gpu-device.js';
import { describeForms } from '../support/forms.js';
import { countDifferences, describeWith } from '../support/tools.js';

/** Pixels and thresholds draw on the same few values, so that many pixels lie right on a threshold. */
const VALUES = [0, -0, 1, 2, 3, -1, -2, 100, 2.5, 0.1, 1e-42, -1e-42, 16_777_217, 16_777_216, 4e9, -1e300];
/** Besides those: whole numbers and halves, which the sieve ranks by a table, and many fractions, which it searches. */
const DRAWS = [
  (random) => VALUES[random.below(VALUES.length)],
  (random) => (random.below(200) - 60) / 2,
  (random) => Math.sinh((random.below(300) - 100) / 20),
];
const METHODS = ['walk', 'sieve', 'sorted sieve'];

function randomTree(random, bandCount, depth, leafOf, draw) {
  const tree = { bands: [], thresholds: [], leaves: [] };
  const grow = (left) => {
    const isLeaf = left === 0 || random.uniform() < 0.2;
    tree.bands.push(isLeaf ? LEAF : random.below(bandCount));
    if (isLeaf) return tree.leaves.push(leafOf());
    tree.thresholds.push(draw(random));
    grow(left - 1);
    return grow(left - 1);
  };
  grow(depth);
  return tree;
}

const cases = fc
  .record({
    seed: fc.integer(),
    types: fc.array(fc.constantFrom(...DATA_TYPES), { minLength: 1, maxLength: 5 }),
    count: fc.oneof(fc.integer({ min: 1, max: 40 }), fc.constantFrom(600, 4500)),
    validShare: fc.constantFrom(undefined, 0, 0.6),
    treeCount: fc.constantFrom(1, 2, 9, 60),
    depth: fc.constantFrom(3, 4, 6),
    classCount: fc.constantFrom(1, 2, 3, 5, 12, 19),
    kind: fc.constantFrom('shares', 'whole votes', 'scores', 'scores for one class'),
    draw: fc.constantFrom(...DRAWS),
  })
  .map(({ seed, types, count, validShare, treeCount, depth, classCount, kind, draw }) => {
    const areScores = kind.startsWith('scores');
    const random = new Random(seed);
    const bands = types.map((type) => newPlane(type, count).map(() => (random.below(50) ? draw(random) : Number.NaN)));
    const valid = validShare === undefined ? undefined : new Uint8Array(count).map(() => random.uniform() < validShare);
    // Votes lean to one class, so that some counts stop early. They are small, so that some end in a tie.
    const entry = () => [Math.floor(classCount * random.uniform() ** 3), areScores ? random.below(5) - 2 : 2];
    const ballot = () =>
      kind !== 'shares' || random.uniform() < 0.8 ? entry() : [0, 1, classCount - 1, 1].slice(0, 2 * classCount);
    const leafOf = (tree) =>
      kind === 'scores for one class' ? () => [tree % classCount, random.below(99) - 49] : ballot;
    const voting = {
      trees: range(treeCount).map((tree) => randomTree(random, types.length, depth, leafOf(tree), draw)),
      startingVotes: range(classCount).map(() => (areScores ? random.below(3) : 0)),
      votesPerLogOdds: areScores ? 4 : undefined,
      wholeVote: areScores ? undefined : 2,
    };
    return { voting, pixels: { count, bands, valid } };
  });

const pixelAt = ({ bands }, i) => bands.map((plane) => plane[i]);

function probabilitiesAt({ trees, startingVotes, votesPerLogOdds }, pixel) {
  const votes = [...startingVotes];
  for (const ballot of trees.map((tree) => leafAt(tree, pixel)))
    for (let at = 0; at < ballot.length; at += 2) votes[ballot[at]] += ballot[at + 1];
  const odds = votes.map((own) => (votesPerLogOdds ? Math.exp(own / votesPerLogOdds) : own));
  return odds.map((own) => own / sum(odds));
}

async function equalsReference({ voting, pixels }, gpu, methods = [undefined]) {
  const expected = voteReference(voting, pixels);
  for (const method of methods) {
    const classifier = new TreeClassifier(voting, pixels.bands.length, gpu, method);
    const probabilities = voting.startingVotes.map(() => new Float64Array(pixels.count));
    for (const layers of [{}, { probabilities }]) {
      const verdicts = new Uint16Array(pixels.count);
      await classifier.classify(pixels, verdicts, layers);
      expect(countDifferences(verdicts, expected)).toBe(0);
    }
    for (const i of [0, pixels.count >> 1, pixels.count - 1]) {
      const wanted = probabilitiesAt(voting, pixelAt(pixels, i));
      for (const [k, plane] of probabilities.entries()) {
        if (pixels.valid?.[i] === 0) expect(plane[i]).toBeNaN();
        else expect(plane[i]).toBeCloseTo(wanted[k], 12);
      }
    }
  }
}

function regress(trees, pixels, method) {
  const [values, variances, totals] = range(3).map(() => new Float64Array(pixels.count));
  new TreeRegressor(trees, pixels.bands.length, undefined, method).predict(pixels, values, variances);
  new TreeRegressor(trees, pixels.bands.length, 5, method).predict(pixels, totals);
  return { values, variances, totals };
}

/** Splits one band at every whole number from `low` to `high`, so a leaf's value is that of its pixels. */
function addRuler(tree, low, high) {
  tree.bands.push(low === high ? LEAF : 0);
  if (low === high) return tree.leaves.push(low);
  const middle = (low + high) >> 1;
  tree.thresholds.push(middle);
  addRuler(tree, low, middle);
  return addRuler(tree, middle + 1, high);
}

describeForms('trees', (form) => {
  test('every method gives the vote of the reference, whether or not it stops early', () =>
    fc.assert(
      fc.asyncProperty(cases, (each) => equalsReference(each, undefined, METHODS)),
      { numRuns: 50 },
    ));

  test('the mean and variance over trees are those of their leaves, and the same by every method', () => {
    fc.assert(
      fc.property(cases, ({ voting, pixels }) => {
        const trees = voting.trees.map((tree) => ({
          ...tree,
          leaves: tree.leaves.map(([k, votes]) => 1e9 + k + votes / 8),
        }));
        const [walked, ...sifted] = METHODS.map((method) => regress(trees, pixels, method));
        for (const results of sifted)
          for (const name in results) expect(Buffer.compare(bytesOf(results[name]), bytesOf(walked[name]))).toBe(0);
        const { values, variances, totals } = walked;
        for (const i of [0, pixels.count >> 1, pixels.count - 1]) {
          const own = trees.map((tree) => leafAt(tree, pixelAt(pixels, i)) - 1e9);
          const mean = sum(own) / own.length;
          if (pixels.valid?.[i] === 0) {
            expect([values[i], variances[i]]).toEqual([Number.NaN, Number.NaN]);
            continue;
          }
          expect(values[i] - 1e9).toBeCloseTo(mean, 6);
          expect(totals[i] - 1e9 * own.length).toBeCloseTo(5 + sum(own), 4);
          expect(variances[i]).toBeCloseTo(sum(own.map((value) => (value - mean) ** 2)) / own.length, 10);
        }
      }),
      { numRuns: 25 },
    );
  });

  test.each(['sieve', 'sorted sieve'])('the %s takes more thresholds and pixels than 16 bits count', async (method) => {
    const count = 70_000;
    const ruler = { bands: [], thresholds: [], leaves: [] };
    addRuler(ruler, 0, count - 1);
    const pixels = { count, bands: [Int32Array.from(range(count), (i) => (i * 7919) % count)] };
    const values = new Float64Array(count);
    new TreeRegressor([ruler, ruler], 1, undefined, method).predict(pixels, values);
    expect(countDifferences(values, pixels.bands[0])).toBe(0);

    const voting = {
      trees: [{ ...ruler, leaves: ruler.leaves.map((value) => [value % 3, 1]) }],
      startingVotes: [0, 0, 0],
    };
    const verdicts = new Uint16Array(count);
    const probabilities = range(3).map(() => new Float32Array(count));
    await new TreeClassifier(voting, 1, undefined, method).classify(pixels, verdicts, { probabilities });
    expect(
      countDifferences(
        verdicts,
        pixels.bands[0].map((value) => verdictOf(value % 3)),
      ),
    ).toBe(0);
    expect(
      countDifferences(
        probabilities[1],
        pixels.bands[0].map((value) => Number(value % 3 === 1)),
      ),
    ).toBe(0);
  });

  if (form === 'wasm') return;
  test('the native sieve refuses a wrong plan, or stays within its arrays', () => {
    const random = new Random(1);
    const trees = range(9).map(() => randomTree(random, 2, 4, () => 0, DRAWS[2]));
    const pixels = { count: 600, bands: range(2).map(() => new Float32Array(600).map(() => DRAWS[2](random))) };
    const plan = planSieve(trees, new SieveBands(trees, 2), () => 0);
    const first = sieveArguments(plan, { start: 0, pixels, order: Int32Array.from(range(600)) });
    const lastByKernel = {
      sieve_sums: [1, new Float64Array(1), ...range(3).map(() => new Float64Array(600))],
      sieve_votes: [
        2,
        new Int32Array(8),
        Int32Array.of(-3, -2, -1, 0, 1, 1, -1, -2, -3),
        1,
        0,
        new Int32Array(8),
        new Uint16Array(600),
      ],
    };
    for (const [name, last] of Object.entries(lastByKernel)) {
      const sound = [...first, ...last];
      nativeKernel(name)(...sound);
      const faults = range(400).flatMap(() => {
        const at = random.below(sound.length);
        const wrong = [-7, 65_535, 2 ** 20][random.below(3)];
        const damaged = ArrayBuffer.isView(sound[at]) ? sound[at].with(random.below(sound[at].length), wrong) : wrong;
        try {
          return nativeKernel(name)(...sound.with(at, damaged)) ?? [];
        } catch (error) {
          return error.name;
        }
      });
      expect(new Set(faults)).toEqual(new Set(['RangeError']));
    }
  });
});

/** The most that any threshold lowers the weighted squared error, by the definition. */
function bestGain(samples) {
  const errorOf = (side) => {
    const mean = sum(side.map(({ value, weight }) => value * weight)) / sum(side.map(({ weight }) => weight));
    return sum(side.map(({ value, weight }) => weight * (value - mean) ** 2));
  };
  const gains = samples.map(({ rank }) => {
    const sides = [samples.filter((other) => other.rank <= rank), samples.filter((other) => other.rank > rank)];
    return errorOf(samples) - sum(sides.map(errorOf));
  });
  return Math.max(...gains);
}

test("a band's bound lies just above its best gain, also when two growers take turns", () => {
  const random = new Random(2);
  const growers = [50, 61].map((sampleCount) => ({
    bound: new GainBound(sampleCount, 3),
    bands: [1, 7, 30].map((levelCount) => ({
      levelCount,
      ranks: new Int32Array(sampleCount).map(() => random.below(levelCount)),
    })),
    rows: Int32Array.from(random.shuffled(range(sampleCount))),
  }));
  for (let run = 0; run < 40; run++) {
    const { bound, bands, rows } = growers[random.below(2)];
    const start = random.below(10);
    const count = 10 + random.below(30);
    const values = new Float64Array(count).map(() => 3 + random.normal());
    const weights = values.map(() => 0.1 + random.uniform());
    const amounts = values.map((value, i) => value * weights[i]);
    bound.open({ rows, start, count, amounts, weights, totals: Float64Array.of(sum(amounts)), weight: sum(weights) });
    for (const [band, { ranks, levelCount }] of bands.entries()) {
      const gain = bestGain(
        range(count).map((i) => ({ rank: ranks[rows[start + i]], value: values[i], weight: weights[i] })),
      );
      const found = bound.of(band, ranks, levelCount);
      expect(found).toBeGreaterThan(gain);
      if (levelCount === 1) expect(found).toBe(Infinity);
      else expect(found).toBeCloseTo(gain, 4);
    }
  }
});

describeWith(['gpu'], 'the GPU form', () => {
  let gpu;
  beforeAll(async () => {
    gpu = await openGpu({});
  });
  test('equals the reference', () =>
    fc.assert(
      fc.asyncProperty(cases, (each) => equalsReference(each, gpu)),
      { numRuns: 15 },
    ));
});
