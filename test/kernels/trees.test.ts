import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { DATA_TYPES, newPlane } from '../../kernels/samples.js';
import { TreeClassifier } from '../../kernels/trees/classifier.js';
import { LEAF, leafAt, voteReference } from '../../kernels/trees/reference.js';
import { TreeRegressor } from '../../kernels/trees/regressor.js';
import { range } from '../../src/math/integers.js';
import { sum } from '../../src/math/matrix.js';
import { Random } from '../../src/math/random.js';
import { openGpu } from '../../src/pipeline/gpu-device.js';
import { countDifferences, describeWith } from '../support/tools.js';

/** Pixels and thresholds draw on the same few values, so that many pixels lie right on a threshold. */
const VALUES = [0, -0, 1, 2, 3, -1, -2, 100, 2.5, 0.1, 1e-42, -1e-42, 16_777_217, 16_777_216, 4e9, -1e300];

function randomTree(random, bandCount, depth, leafOf) {
  const tree = { bands: [], thresholds: [], leaves: [] };
  const grow = (left) => {
    const isLeaf = left === 0 || random.uniform() < 0.2;
    tree.bands.push(isLeaf ? LEAF : random.below(bandCount));
    if (isLeaf) return tree.leaves.push(leafOf());
    tree.thresholds.push(VALUES[random.below(VALUES.length)]);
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
    count: fc.oneof(fc.integer({ min: 1, max: 40 }), fc.constant(4500)),
    validShare: fc.constantFrom(undefined, 0, 0.6),
    treeCount: fc.constantFrom(1, 2, 9, 60),
    classCount: fc.integer({ min: 1, max: 5 }),
    areScores: fc.boolean(),
  })
  .map(({ seed, types, count, validShare, treeCount, classCount, areScores }) => {
    const random = new Random(seed);
    const bands = types.map((type) => newPlane(type, count).map(() => VALUES[random.below(VALUES.length)]));
    const valid = validShare === undefined ? undefined : new Uint8Array(count).map(() => random.uniform() < validShare);
    // Votes lean to one class, so that some counts stop early. They are small, so that some end in a tie.
    const entry = () => [Math.floor(classCount * random.uniform() ** 3), areScores ? random.below(5) - 2 : 2];
    const ballot = () =>
      areScores || random.uniform() < 0.8 ? entry() : [0, 1, classCount - 1, 1].slice(0, 2 * classCount);
    const voting = {
      trees: range(treeCount).map(() => randomTree(random, types.length, 5, ballot)),
      startingVotes: range(classCount).map(() => (areScores ? random.below(3) : 0)),
      votesPerLogOdds: areScores ? 4 : undefined,
    };
    return { voting, pixels: { count, bands, valid } };
  });

function probabilitiesAt({ trees, startingVotes, votesPerLogOdds }, pixel) {
  const votes = [...startingVotes];
  for (const ballot of trees.map((tree) => leafAt(tree, pixel)))
    for (let at = 0; at < ballot.length; at += 2) votes[ballot[at]] += ballot[at + 1];
  const odds = votes.map((own) => (votesPerLogOdds ? Math.exp(own / votesPerLogOdds) : own));
  return odds.map((own) => own / sum(odds));
}

async function equalsReference({ voting, pixels }, gpu) {
  const classifier = new TreeClassifier(voting, pixels.bands.length, gpu);
  const expected = voteReference(voting, pixels);
  const probabilities = voting.startingVotes.map(() => new Float64Array(pixels.count));
  for (const layers of [{}, { probabilities }]) {
    const verdicts = new Uint16Array(pixels.count);
    await classifier.classify(pixels, verdicts, layers);
    expect(countDifferences(verdicts, expected)).toBe(0);
  }
  for (const i of [0, pixels.count >> 1, pixels.count - 1]) {
    const wanted = probabilitiesAt(
      voting,
      pixels.bands.map((plane) => plane[i]),
    );
    for (const [k, plane] of probabilities.entries()) {
      if (pixels.valid?.[i] === 0) expect(plane[i]).toBeNaN();
      else expect(plane[i]).toBeCloseTo(wanted[k], 12);
    }
  }
}

test('the vote equals the reference, whether or not it stops early', () =>
  fc.assert(
    fc.asyncProperty(cases, (each) => equalsReference(each)),
    { numRuns: 80 },
  ));

test('the mean and variance over trees are those of their leaves', () => {
  fc.assert(
    fc.property(cases, ({ voting, pixels }) => {
      const trees = voting.trees.map((tree) => ({
        ...tree,
        leaves: tree.leaves.map(([k, votes]) => 1e9 + k + votes / 8),
      }));
      const [values, variances, totals] = range(3).map(() => new Float64Array(pixels.count));
      new TreeRegressor(trees, pixels.bands.length).predict(pixels, values, variances);
      new TreeRegressor(trees, pixels.bands.length, 5).predict(pixels, totals);
      for (const i of [0, pixels.count >> 1, pixels.count - 1]) {
        const own = trees.map(
          (tree) =>
            leafAt(
              tree,
              pixels.bands.map((plane) => plane[i]),
            ) - 1e9,
        );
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
    { numRuns: 40 },
  );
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
