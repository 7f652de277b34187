import { existsSync, readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { cluster } from '../../../src/index.js';
import { drawPixels } from '../../../src/jobs/cluster/draw-pixels.js';
import { range } from '../../../src/math/integers.js';
import { fitKMeans } from '../../../src/models/kmeans/kmeans.js';
import { wholeWindow } from '../../../src/raster/grid.js';
import { boxes, readBand, readScene, stripedScene, writeRaster } from '../../support/rasters.js';
import {
  countDifferences,
  describeWith,
  expectClose,
  python,
  readJson,
  refuse,
  scratchFolder,
  shared,
  succeed,
} from '../../support/tools.js';

const at = scratchFolder();
const [width, height] = [600, 300];
const { bands, labels: truth } = stripedScene(width, height);
const scene = at('scene.tif');
const labels = at(
  'labels.geojson',
  boxes([
    ['west', 2, 2, 10, 10],
    ['east', 550, 70, 20, 10],
  ]),
);

const run = (...args) => succeed(['cluster', ...args, '-o', at('*.json')]);
const small = { scenes: [{ rasters: [scene] }], clusters: 3, samples: 2000, threads: 1 };

async function withNotices(options) {
  const notices = [];
  const result = await cluster({ ...small, ...options, onNotice: ({ code }) => notices.push(code) });
  return { ...result, notices };
}

async function draw(path, options) {
  const opened = (await readScene(path)).scene;
  return drawPixels([{ ...opened, area: wholeWindow(opened.grid) }], { seed: 1, threads: 1, ...options });
}

beforeAll(() => writeRaster(scene, bands, { width, bandNames: ['red', 'nir', 'swir'] }));

test('the model is the same for any thread count and tiling, and is what the pure fit gives', async () => {
  const retiled = await writeRaster(at('*.tif'), bands, { width, tile: 512, bandNames: ['red', 'nir', 'swir'] });
  const flags = ['--clusters', 5, '--samples', 3000, '--set', 'n_init=4'];
  const one = run(scene, ...flags, '--threads', 1);
  const three = run(retiled, ...flags, '--threads', 3);
  expect({ ...readJson(three.output), inputs: ['scene.tif'] }).toEqual(readJson(one.output));
  expect(one).toMatchObject({ sampleCount: 3000, validCount: width * height, converged: true, stderr: '' });

  const { algorithm, classes, settings, parameters } = readJson(one.output);
  expect([algorithm, settings]).toEqual(['k-means', { n_init: 4, max_iter: 300, tol: 1e-4 }]);
  expect(classes.map(({ code }) => code)).toEqual([1, 2, 3, 4, 5]);
  expect(new Set(classes.map(({ color }) => color)).size).toBe(5);
  const { columns } = await draw(scene, { count: 3000 });
  expect(parameters.centres).toEqual(fitKMeans(columns, { clusterCount: 5, settings, seed: 1 }).centres);
});

test('the draw is full and even where most pixels are nodata, and can keep partly valid ones', async () => {
  const sparse = bands.map((plane, band) => plane.map((value, i) => (i % (band === 0 ? 25 : 50) === 0 ? value : 0)));
  const path = await writeRaster(at('*.tif'), sparse, { width, nodata: 0 });
  const { columns, places, validCount } = await draw(path, { count: 1800 });
  const pixels = range(1800).map((sample) => places[3 * sample + 1] * width + places[3 * sample + 2]);
  expect([validCount, new Set(pixels).size]).toEqual([3600, 1800]);
  expect([...columns[2]]).toEqual(pixels.map((i) => bands[2][i]));
  expect(pixels.every((i) => i % 50 === 0)).toBe(true);
  // Each stripe expects 600, with a standard deviation of 14.
  for (const stripe of [1, 2, 3])
    expect(Math.abs(pixels.filter((i) => truth[i] === stripe).length - 600)).toBeLessThan(50);

  const partial = await draw(path, { count: 1e6, keepsPartial: true });
  expect(partial.validCount).toBe(7200);
  expect(partial.columns.map((column) => column.filter(Number.isNaN).length)).toEqual([0, 3600, 3600]);
});

test('labels name their clusters, a free one finds the rest, and the report shows them', () => {
  const report = at('report.html');
  const flags = ['--labels', labels, '--field', 'class', '--clusters', 3, '--samples', 3000, '--report', report];
  const { clusters } = run(scene, ...flags);
  expect(clusters).toMatchObject([
    { code: 1, name: 'east', labelledCount: 200 },
    { code: 2, name: 'west', labelledCount: 100 },
    { code: 3, name: '3', labelledCount: 0 },
  ]);
  const stripeMeans = [
    [1450, 1300, 1150],
    [1150, 1300, 1450],
    [1300, 1000, 1300],
  ];
  expectClose(
    clusters.map(({ centre }) => centre),
    stripeMeans,
    0.01,
  );
  expect(readFileSync(report, 'utf8')).toMatch(/Inertia.*Spectral signatures/s);
});

test('a label raster keeps its codes, and a window leaves out what lies beyond it', async () => {
  const codes = await writeRaster(at('*.tif'), [truth.map((label) => 10 * label)], { width, nodata: 0 });
  const window = { x: 190, y: 0, width: 20, height: 30 };
  const result = await withNotices({ scenes: [{ rasters: [scene], labels: codes }], window, clusters: 2 });
  expect(result).toMatchObject({ sampleCount: 600, leftOut: [{ code: 30 }], notices: ['empty-class'] });
  expect(result.clusters).toMatchObject([
    { code: 10, labelledCount: 300 },
    { code: 20, labelledCount: 300 },
  ]);
});

test('several scenes share one sample', () => {
  const result = run(scene, scene, '--each', '--window', '0,0,10,10', '--clusters', 2);
  expect(result).toMatchObject({ bands: ['red', 'nir', 'swir'], validCount: 200 });
});

test('in a table, rows with an empty label are free, and rows with a missing value are left out', () => {
  const table = at('*.csv', 'id,a,b,kind\n1,1,1,low\n2,3,1,\n3,9,8,high\n4,11,8,\n5,30,31,\n6,,2,low\n');
  const result = run('--table', table, '--field', 'kind', '--exclude-columns', 'id', '--clusters', 3);
  expect(result.clusters).toMatchObject([
    { name: 'high', centre: [10, 8], share: 0.4 },
    { name: 'low', centre: [2, 1], labelledCount: 1 },
    { code: 3, centre: [30, 31] },
  ]);
  expect(result.stderr).toMatch(/left out 1 row with a missing value/);
});

test('warns of a dominant band, of undeclared nodata and of too few iterations', async () => {
  const rasterOf = async (planes) => [{ rasters: [await writeRaster(at('*.tif'), planes, { width })] }];
  const scenes = await rasterOf([bands[0].map((value) => 30 * value), bands[1]]);
  expect((await withNotices({ scenes })).notices).toEqual(['band-dominates']);
  const hasty = await withNotices({ scenes, standardize: true, clusters: 8, settings: { max_iter: 1 } });
  expect(hasty).toMatchObject({ notices: ['not-converged'], converged: false });
  const bordered = await rasterOf(bands.map((plane) => plane.slice().fill(0, 0, 20 * width)));
  expect((await withNotices({ scenes: bordered })).notices).toEqual(['fill-cluster']);
});

test('an abort during the fit rejects with its reason, and writes nothing', async () => {
  const controller = new AbortController();
  const output = at('*.json');
  const onProgress = ({ unit, done }) => unit === 'steps' && done === 1 && controller.abort('enough');
  const options = { ...small, settings: { n_init: 10_000 }, output, onProgress, signal: controller.signal };
  await expect(cluster(options)).rejects.toBe('enough');
  expect(existsSync(output)).toBe(false);
});

test('refuses flags that are missing or would do nothing', () => {
  const command = ['cluster', scene, '-o', at('*.json')];
  expect(refuse(command)).toMatch(/required option '--clusters/);
  expect(refuse([...command, '--clusters', 2, '--columns', 'a'])).toMatch(/--columns is for --table/);
  expect(refuse([...command, '--clusters', 2, '--all-touched'])).toMatch(/--all-touched needs --labels/);
});

test('refuses what cannot be clustered, and says why', async () => {
  const flat = async (value) => [
    { rasters: [await writeRaster(at('*.tif'), [new Float32Array(64).fill(value)], { width: 8 })] },
  ];
  const labelled = { scenes: [{ rasters: [scene], labels }], field: 'class' };
  for (const [options, message] of [
    [{ clusters: undefined }, /--clusters is missing/],
    [{ clusters: 2.5 }, /a whole number from 1 to 1,000/],
    [{ samples: 2 }, /no less than the 3 clusters/],
    [{ settings: { n_inits: 2 } }, /Did you mean n_init/],
    [{ scenes: [] }, /nothing to cluster/],
    [{ table: 'a.csv' }, /not both/],
    [{ output: scene, overwrite: true }, /scene\.tif/],
    [{ ...labelled, clusters: 1 }, /labels have 2 classes \(east, west\)/],
    [{ ...labelled, window: { x: 100, y: 100, width: 9, height: 9 } }, /No labelled pixel/],
    [{ scenes: await flat(7) }, /only 1 distinct value\./],
    [{ scenes: await flat(Number.NaN) }, /no valid pixel/],
    [{ scenes: await flat(-3.4e38) }, /too large to cluster.*--nodata -3\.39/],
  ] as const) {
    await expect(cluster({ ...small, ...options })).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
  }
});

const olinda = shared('scenes', 'olinda-landsat7', 'L7_ETMs.tif');
const area = ['--window', '200,100,140,140'];

describeWith(['shared', 'sklearn'], 'against scikit-learn', () => {
  test('the inertia is as low on iris and on a real scene', () => {
    const iris = shared('iris', 'iris.csv');
    const expected = python(
      `
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits
threadpool_limits(1)
iris = np.loadtxt(args['iris'], delimiter=',', skiprows=1, usecols=range(4))
pixels = gdal.Open(args['olinda']).ReadAsArray(200, 100, 140, 140).reshape(6, -1).T.astype(float)
result = [KMeans(k, n_init=10, random_state=0).fit(x).inertia_ for x, k in [(iris, 3), (pixels, 8)]]`,
      { iris, olinda },
    );
    expectClose(run('--table', iris, '--exclude-columns', 'Species', '--clusters', 3).inertia, expected[0], 1e-12);
    // Both stop at a tolerance, and from other random starts.
    expect(run(olinda, ...area, '--clusters', 8).inertia).toBeLessThan(1.001 * expected[1]);
  });
});

for (const backend of ['cpu', 'gpu']) {
  describeWith(backend === 'gpu' ? ['shared', 'sklearn', 'gpu'] : ['shared', 'sklearn'], `on the ${backend}`, () => {
    test("classify gives NumPy's nearest centre", async () => {
      const model = run(olinda, '--clusters', 8, '--samples', 5000, '--standardize').output;
      const map = succeed(['classify', olinda, '--model', model, '--backend', backend, '-o', at('*.tif')]);
      const expected = python(
        `
pixels = gdal.Open(args['olinda']).ReadAsArray().reshape(6, -1).T
result = 1 + (((pixels[:, None] - np.array(args['centres'])) / args['scales']) ** 2).sum(2).argmin(1)`,
        { olinda, ...readJson(model).parameters },
      );
      expect(map.backend).toBe(backend);
      expect(countDifferences(await readBand(map.output), expected)).toBe(0);
    });
  });
}
