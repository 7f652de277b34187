import { expect, test } from 'vitest';
import { Lottery } from '../../src/jobs/cluster/lottery.js';
import { range } from '../../src/math/integers.js';
import { Random } from '../../src/math/random.js';
import { fitKMeans, poseProblem } from '../../src/models/kmeans/kmeans.js';
import { lloyd } from '../../src/models/kmeans/lloyd.js';
import { FREE } from '../../src/models/kmeans/points.js';
import { describeWith, expectClose, python } from '../support/tools.js';

const settings = { n_init: 3, max_iter: 300, tol: 1e-4 };
const fit = (columns, clusterCount, options = {}) =>
  fitKMeans(
    columns.map((column) => Float64Array.from(column)),
    { clusterCount, settings, seed: 1, ...options },
  );

const random = new Random(3);
const blobs = range(4).map((band) => Float64Array.from(range(3000), (i) => ((i * (band + 1)) % 7) + random.normal()));
const rows = range(3000).map((i) => blobs.map((column) => column[i]));

describeWith(['sklearn'], 'from the same start as scikit-learn', () => {
  test('centres, members, inertia and iterations are the same', () => {
    const cases = [
      { start: rows.slice(0, 12), tol: 1e-4, max_iter: 300 },
      { start: rows.slice(20, 50), tol: 0, max_iter: 300 },
      { start: rows.slice(0, 12), tol: 0, max_iter: 4 },
      // The last centre gets no point, and is started again.
      { start: [...rows.slice(0, 4), [99, 99, 99, 99]], tol: 1e-4, max_iter: 300 },
    ];
    const expected = python(
      `
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits
threadpool_limits(1)
fits = [KMeans(len(c['start']), init=np.array(c['start']), n_init=1, tol=c['tol'], max_iter=c['max_iter']).fit(args['rows']) for c in args['cases']]
result = [dict(centres=f.cluster_centers_, members=f.labels_, inertia=f.inertia_, iterations=f.n_iter_) for f in fits]`,
      { rows, cases },
    );
    for (const [index, { start, ...limits }] of cases.entries()) {
      const problem = poseProblem(blobs, { clusterCount: start.length, settings: { ...settings, ...limits }, seed: 1 });
      const run = lloyd(problem.points, Float64Array.from(start.flat()), problem);
      expect([...run.members]).toEqual(expected[index].members);
      expect(run.iterations).toBe(expected[index].iterations);
      expect(run.converged).toBe(limits.max_iter > 4);
      expectClose([...run.centres], expected[index].centres, 1e-10);
      expectClose(run.inertia, expected[index].inertia, 1e-12);
    }
  });
});

test('clusters go from dark to bright, and the seed fixes them', () => {
  const { centres, members } = fit([[50, 1, 52, 20, 3]], 3);
  expect([centres, [...members]]).toEqual([
    [[2], [20], [51]],
    [2, 0, 2, 1, 0],
  ]);
  expect(fit(blobs, 15)).toEqual(fit(blobs, 15));
  expect(fit(blobs, 15, { seed: 2 }).centres).not.toEqual(fit(blobs, 15).centres);
});

test("standardized clusters do not depend on a band's unit, and a constant band is harmless", () => {
  const plain = fit(blobs, 5, { standardize: true });
  const stretched = [blobs[0].map((value) => 1024 * value), ...blobs.slice(1), blobs[0].map(() => 0.1)];
  const other = fit(stretched, 5, { standardize: true, settings: { ...settings, tol: (settings.tol * 5) / 4 } });
  expect(other.members).toEqual(plain.members);
  expect(other.scales).toEqual([1024 * plain.scales[0], ...plain.scales.slice(1), 1]);
  expect(other.centres[2][0]).toBe(1024 * plain.centres[2][0]);
});

test('labelled samples stay with their class, even when another centre is nearer', () => {
  const labels = Int32Array.of(1, FREE, 0, FREE, FREE, 1, FREE, FREE);
  const { centres, members } = fit([[0, 1, 10, 11, 12, 8, 40, 42]], 3, { labels });
  expect([...members]).toEqual([1, 1, 0, 0, 0, 1, 2, 2]);
  expect(centres).toEqual([[11], [3], [41]]);
});

test('there may be as many clusters as distinct samples, and no more', () => {
  const column = [0.1, 0.7, 0.1, 0.1, 0.3, 0.7];
  expectClose(fit([column], 3).centres, [0.1, 0.3, 0.7], 1e-15);
  expect(() => fit([column], 4)).toThrow(/only 3 distinct values/);
  expect(() => fit([[1, 2]], 3, { labels: Int32Array.of(0, 1) })).toThrow(/2 classes and only 0 other/);
});

test('of equal lots the earlier place wins, in any order of entry', () => {
  for (const order of [range(40), range(40).reverse(), random.shuffled(range(40))]) {
    const lottery = new Lottery(3, 1);
    for (const row of order) lottery.enter(row === 30 ? 1 : 5 + (row % 2), [0, row, 0], [row]);
    expect([...lottery.winners().columns[0]]).toEqual([0, 2, 30]);
  }
});
