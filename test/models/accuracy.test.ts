// npm run bench:learners does this on all four datasets, in five folds and with three seeds.
import { expect, test } from 'vitest';
import { compareLearners, DATASETS, LEARNERS } from '../../bench/learner-accuracy.js';
import { describeWith } from '../support/tools.js';

describeWith(['shared', 'sklearn'], "on held-out polygons, each learner is within 2 points of scikit-learn's", () => {
  test('North Carolina, the hardest scene', async () => {
    const names = Object.keys(LEARNERS);
    const results = await compareLearners(names, { ...DATASETS['North Carolina'](), folds: 2, seed: 1 });
    const far = results.flatMap(({ ours, peer }, index) =>
      Math.abs(ours - peer) <= 0.02 ? [] : { name: names[index], ours, peer },
    );
    expect(far).toEqual([]);
  });
});
