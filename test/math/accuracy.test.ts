// npm run bench:learners does this on all four datasets, in five folds and with three seeds.
import { expect, test } from 'vitest';
import { compareLearners, DATASETS, LEARNERS } from '../../bench/learner-accuracy.js';
import { meanOf } from '../../src/math/columns.js';
import { describeWith } from '../support/tools.js';

describeWith(['shared', 'sklearn'], "on held-out polygons, each learner is within 2 points of scikit-learn's", () => {
  const compare = (names, seed) => compareLearners(names, { ...DATASETS['North Carolina'](), folds: 2, seed });

  test('North Carolina, the hardest scene', async () => {
    const names = Object.keys(LEARNERS).filter((name) => name !== 'decision-tree');
    const far = (await compare(names, 1)).flatMap(({ ours, peer }, index) =>
      Math.abs(ours - peer) <= 0.02 ? [] : { name: names[index], ours, peer },
    );
    expect(far).toEqual([]);
  });

  // A lone tree breaks ties at random, which moves one run's accuracy by points on either side.
  test('a lone tree, over five seeds', async () => {
    const gaps = [];
    for (const seed of [1, 2, 3, 4, 5])
      for (const { ours, peer } of await compare(['decision-tree'], seed)) gaps.push(ours - peer);
    expect(Math.abs(meanOf(Float64Array.from(gaps)))).toBeLessThanOrEqual(0.02);
  });
});
