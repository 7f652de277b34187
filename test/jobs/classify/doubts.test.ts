import { mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { classify, classifyEach, classifyTable, cluster, train } from '../../../src/index.js';
import { range } from '../../../src/math/integers.js';
import { Random } from '../../../src/math/random.js';
import { withWarnings } from '../../support/labelled.js';
import { background } from '../../support/processes.js';
import { boxes, readScene, stripedScene, writeRaster } from '../../support/rasters.js';
import { describeWith, python, scratchFolder, shared } from '../../support/tools.js';

const at = scratchFolder();
const { startRedis, startLandsift } = background();
const FAR = 'far-from-training';
const width = 60;
const { bands } = stripedScene(width, 60, 4);
const write = (planes, options = {}) => writeRaster(at('*.tif'), planes, { width, ...options });
const changed = (change, planes = bands) => planes.map((plane) => Float32Array.from(plane, change));
const labels = at('areas.geojson', boxes(range(3).map((i) => [i + 1, 20 * i + 5, 20, 10, 20])));
const scenes = [{ rasters: [await write(bands)], labels }];
const { model } = await train({ scenes, field: 'class' });
const shifted = await write(changed((value) => value + 1000));
const run = (raster, options = {}) =>
  withWarnings(classify, { rasters: [raster], model, output: at('*.tif'), backend: 'cpu', ...options });

describe('a scene far from the training data', () => {
  const LEARNERS = {
    gaussian: () => train({ scenes, field: 'class', output: at('gaussian.json') }),
    forest: () => train({ scenes, field: 'class', algorithm: 'random-forest', output: at('forest.json') }),
    regression: () => train({ scenes, field: 'class', regression: true, output: at('regression.json') }),
    kmeans: () => cluster({ scenes: [{ rasters: scenes[0].rasters }], clusters: 3, output: at('kmeans.json') }),
  };
  test.each(Object.keys(LEARNERS))('is told of with its offset, and the scene itself is not: %s', async (name) => {
    await LEARNERS[name]();
    const options = { model: at(`${name}.json`) };
    expect((await run(scenes[0].rasters[0], options)).warnings).toEqual([]);
    const { told } = await run(shifted, options);
    expect(told(FAR)).toEqual([
      expect.stringMatching(/all 3,600 pixels lie far.* pass --offset -1000\. If not, check/),
    ]);
  });

  test.each([
    ['--scale 10000.', (value) => value / 10_000],
    ['--scale 0.25.', (value) => value * 4],
    ['--offset 700.', (value) => value - 700],
  ])('gets the remedy %s', async (remedy, change) => {
    expect((await run(await write(changed(change)))).told(FAR)[0]).toContain(remedy);
  });

  test('is mended by the flags that it names, also for a model that records its units', async () => {
    const { classes } = await run(scenes[0].rasters[0]);
    expect(await run(shifted, { offset: -1000 })).toMatchObject({ warnings: [], classes });
    const options = { model: (await train({ scenes, field: 'class', scale: 0.0001 })).model };
    expect((await run(shifted, options)).told(FAR)[0]).toContain('pass --scale 0.0001 --offset -0.1,');
    expect(await run(shifted, { ...options, scale: 0.0001, offset: -0.1 })).toMatchObject({ warnings: [], classes });
  });

  test('with clouds is counted, and is not said to be shifted', async () => {
    const cloudy = changed((value, i) => (i < 2400 ? 5000 + value + i : value));
    const [message] = (await run(await write(cloudy))).told(FAR);
    expect(message).toMatch(/2,400 pixels \(66\.7%\) lie far.*--mask-values.*--reject/);
    const fewClouds = changed((value, i) => (i < 600 ? 5000 + value : value));
    expect((await run(await write(fewClouds))).warnings).toEqual([]);
  });

  test("a regression stores NumPy's mean and covariance, and one without them gets no warning", async () => {
    const { model: regression } = await train({ scenes, field: 'class', regression: true });
    const isLabelled = (_, i) => i >= 1200 && i < 2400 && i % 20 >= 5 && i % 20 < 15;
    const columns = bands.map((plane) => [...plane.filter(isLabelled)]);
    const [mean, covariance] = python('result = [np.mean(args, 1), np.cov(args)]', columns);
    const near = (row) => row.map((value) => expect.closeTo(value, 6));
    expect(regression.signature).toEqual({ pixelCount: 600, mean: near(mean), covariance: covariance.map(near) });
    expect((await run(shifted, { model: { ...regression, signature: undefined } })).warnings).toEqual([]);
    const damaged = { ...regression, signature: { ...regression.signature, mean: [1] } };
    await expect(run(shifted, { model: damaged })).rejects.toThrow(/signature has a mean/);
  });

  test('200 correlated bands and few samples raise no false alarm', async () => {
    const random = new Random(3);
    const brightness = range(3600).map((i) => 1000 + 400 * Math.floor((i % width) / 20) + 50 * random.normal());
    const planes = range(200).map(() => Float32Array.from(brightness, (value) => value + 10 * random.normal()));
    const few = at('*.geojson', boxes(range(3).map((i) => [i + 1, 20 * i + 5, 20, 5, 5])));
    const rasters = [await write(planes)];
    const trained = await train({ scenes: [{ rasters, labels: few }], field: 'class', algorithm: 'min-distance' });
    expect((await run(rasters[0], { model: trained.model })).warnings).toEqual([]);
    const far = await write(changed((value) => value / 10_000, planes));
    expect((await run(far, { model: trained.model })).told(FAR)[0]).toMatch(/about 3,600 pixels.*--scale 10000/);
  });

  test('an offset that a wide class hides is still told of', async () => {
    const random = new Random(5);
    const haze = range(3600).map(() => 2200 + 700 * random.normal());
    const hazy = await write(changed((value, i) => (i < 200 ? haze[i] + 100 * random.normal() : value)));
    const areas = JSON.parse(readFileSync(labels, 'utf8'));
    areas.features.push(...JSON.parse(boxes([[4, 0, 0, 20, 3]])).features);
    const withHaze = [{ rasters: [hazy], labels: at('*.geojson', JSON.stringify(areas)) }];
    const options = { model: (await train({ scenes: withHaze, field: 'class' })).model };
    expect((await run(hazy, options)).warnings).toEqual([]);
    expect((await run(shifted, options)).told(FAR)[0]).toMatch(/may be in other units.*--offset -1000/);
  });

  test('is told of for each scene, and for a table', async () => {
    const output = at('maps');
    const each = await withWarnings(classifyEach, { rasters: [scenes[0].rasters[0], shifted], model, output });
    expect(each.told(FAR)).toEqual([expect.stringContaining(shifted)]);
    const rows = range(100).map((i) => bands.map((plane) => plane[i] + 1000));
    const table = at('*.csv', [model.bands, ...rows].join('\n'));
    const { told } = await withWarnings(classifyTable, { table, model, output: at('*.csv') });
    expect(told(FAR)[0]).toMatch(/all 100 rows lie far.*lowered by 1000/);
  });
});

describe('a large scene', async () => {
  // Of 640,000 pixels, 64,000 are 0 and 384,000 are cloud.
  const change = (value, i) => (i < 64_000 ? 0 : i < 448_000 ? 5000 + value + (i % 5000) : value);
  const large = await write(changed(change, stripedScene(800, 800, 4).bands), { width: 800, tile: 256 });

  test('is sampled alike for any thread count, and in shards', async () => {
    const { warnings, told } = await run(large, { threads: 1 });
    expect(told('fill-values')[0]).toMatch(/about 6[2-6],000 pixels \(10%\) are 0 in every band/);
    expect(told(FAR)[0]).toMatch(/about 3[89]0,000 pixels \(60%\) lie far/);
    expect((await run(large, { threads: 3 })).warnings).toEqual(warnings);
    // The first shard has the top 512 rows.
    const shard = await run(large, { shard: '1/2' });
    expect(shard.told(FAR)[0]).toMatch(/shard 1 of 2: about 3[45]0,000 pixels \(8[45]%\)/);
  });

  describeWith(['redis'], 'on a queue', () => {
    test('gets the warnings of one machine', async () => {
      const { url } = await startRedis();
      startLandsift(['worker', '--queue', url, '--root', dirname(large), '--threads', 1]);
      const path = at('*.json');
      await train({ scenes, field: 'class', output: path });
      mkdirSync(at('queued'));
      const args = ['classify', large, '--model', path, '-o', at('queued/map.tif'), '--queue', url];
      const { stderr } = await startLandsift(args).ended;
      const { warnings } = await run(large);
      expect(warnings).toHaveLength(2);
      for (const { message } of warnings) expect(stderr).toContain(message);
    });
  });
});

describe('undeclared nodata', () => {
  const bordered = (fill, planes = bands) => changed((value, i) => (i < 240 ? fill : value), planes);

  test.each([0, 255, 65535, -9999, -32768, 32767, Math.fround(-3.4e38)])('%d is told of', async (fill) => {
    const raster = await write(bordered(fill));
    const { warnings } = await run(raster);
    const expected = `240 pixels (6.7%) are ${fill} in every band. If that marks missing data, pass --nodata ${fill}.`;
    expect(warnings).toMatchObject([{ code: 'fill-values', message: expect.stringContaining(expected) }]);
    expect(await run(raster, { nodata: fill })).toMatchObject({ warnings: [], nodataCount: 240 });
  });

  test('is named as stored, whatever the units and derived bands', async () => {
    const recipe = { scale: 0.0001, addBands: ['d=band1-band2+1'] };
    const options = { model: (await train({ scenes, field: 'class', ...recipe })).model, scale: 0.0001, offset: -0.1 };
    const raster = await write(
      bordered(
        0,
        changed((value) => value + 1000),
      ),
    );
    expect((await run(raster, options)).warnings).toMatchObject([
      { message: expect.stringMatching(/240 .*--nodata 0/) },
    ]);
  });

  test('beside a declared value, the remedy is a mask', async () => {
    const { told } = await run(await write(bordered(0), { nodata: -1 }));
    expect(told('fill-values')[0]).toMatch(/leave them out with --mask/);
  });

  test('in one band, 0 is fill only if it is far from the training data', async () => {
    const trainOn = (raster) => withWarnings(train, { scenes: [{ rasters: [raster], labels }], field: 'class' });
    const rain = await write(changed((value, i) => (i % width < 20 ? value % 3 : value), [bands[0]]));
    const trained = await trainOn(rain);
    expect(trained.told('fill-values')).toEqual([]);
    expect((await run(rain, { model: trained.model })).warnings).toEqual([]);
    const bright = await write(bordered(0, [bands[0]]));
    expect((await run(bright, { model: (await trainOn(bright)).model })).told('fill-values')).toHaveLength(1);
  });
});

describeWith(['shared'], 'a real Sentinel-2 scene', () => {
  test('is quiet with its own polygons, and not with the offset of 2022 or swapped bands', async () => {
    const raster = shared('scenes', 'sentinel2-l2a', 'sen2.tif');
    const own = [{ rasters: [raster], labels: shared('scenes', 'sentinel2-l2a', 'training.geojson') }];
    const options = { model: (await train({ scenes: own, field: 'class' })).model };
    expect((await run(raster, options)).warnings).toEqual([]);
    const { bands: planes, scene } = await readScene(raster);
    const farIn = async (others) => (await run(await write(others, { width: scene.grid.width }), options)).told(FAR)[0];
    expect(await farIn(changed((value) => value + 1000, planes))).toContain('--offset -1000');
    expect(await farIn(planes.with(3, planes[7]).with(7, planes[3]))).toContain("bands' order");
  });
});
