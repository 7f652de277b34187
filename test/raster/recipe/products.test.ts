import { copyFileSync, mkdirSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { classify, classifyEach, convert, info, quicklook, readWindow, stats, train } from '../../../src/index.js';
import { SENTINEL2_DEFAULTS, tarFolder, writeLandsat, writeSentinel2, zipFolder } from '../../support/products.js';
import { readBand } from '../../support/rasters.js';
import { columnOf, indices, LABELS, listening, peerMap, rowOf, sceneBands, WIDTH } from '../../support/scenes.js';
import {
  countDifferences,
  describeWith,
  expectClose,
  readJson,
  refuse,
  scratchFolder,
  shared,
  succeed,
} from '../../support/tools.js';

const at = scratchFolder();
const labels = at('labels.geojson', LABELS);
const folder = () => {
  const path = at('*');
  mkdirSync(path);
  return path;
};

/** Bands of 20 m repeat their even rows and columns on the 10 m grid. */
const at20m = (plane) => plane.map((_, i) => plane[i - (columnOf(i) % 2) - WIDTH * (rowOf(i) % 2)]);
const planes = sceneBands(10).map((plane, band) => ([0, 1, 2, 6].includes(band) ? plane : at20m(plane)));
const isBorder = (i) => rowOf(i) < 4;
const isCloud = (i) => rowOf(i) >= 50;
const isClear = (i) => !isBorder(i) && !isCloud(i);

function sentinel(parent, baseline, added, options = {}) {
  const stored = planes.map((plane) => plane.map((value, i) => (isBorder(i) ? 0 : value + added)));
  const SCL = Uint8Array.from(indices, (i) =>
    isBorder(i) ? 0 : isCloud(i) ? [3, 8, 9, 10, 1][rowOf(i) % 5] : 4 + (i % 4),
  );
  const bands = { ...Object.fromEntries(SENTINEL2_DEFAULTS.map((name, band) => [name, stored[band]])), SCL };
  return writeSentinel2(parent, { baseline, bands, width: WIDTH, ...options });
}

const downloads = folder();
const before = await sentinel(downloads, '03.01', 0, { date: '20210601' });
const after = await sentinel(downloads, '05.09', 1000, { satellite: 'B' });
const model = at('model.json');
await train({ scenes: [{ rasters: [before], labels }], field: 'class', output: model });

async function mapOf(rasters, options = {}) {
  return readBand((await classify({ rasters: [rasters].flat(), model, output: at('*.tif'), ...options })).output);
}
const ownMap = await mapOf(before);
const filesOf = (product) =>
  readdirSync(product, { recursive: true })
    .filter((name) => /_B\w\w_\d\dm\.jp2$/.test(name))
    .map((name) => join(product, name));

describeWith(['sklearn'], 'Sentinel-2 beside scikit-learn', () => {
  test('a model from a zip of before baseline 04.00 maps a folder of after it', async () => {
    const zip = zipFolder(before, at(basename(before).replace('.SAFE', '.zip')));
    const trained = succeed(['train', zip, '--labels', labels, '--field', 'class', '-o', at('*.json')]);
    expect(trained.bands).toEqual(SENTINEL2_DEFAULTS);
    const { output, stderr } = succeed(['classify', after, '--model', trained.output, '-o', at('*.tif')]);
    expect(countDifferences(await readBand(output), peerMap(planes, planes, { isValid: isClear }))).toBe(0);
    expect(stderr).toMatch(/SCL masks 23\.3% of .*16\.7% as cloud.*6\.7% as without data/);
    expect(stderr).toMatch(/offset -0\.1 in all bands.*brought into the units of the model/);
    expect(stderr).not.toMatch(/warning/);
    expect(readJson(trained.output)).toMatchObject({ version: 3, inputs: [basename(zip), 'labels.geojson'] });
    expect((await info(output)).metadata.LANDSIFT_INPUTS).toBe(basename(after));
  });

  test('--no-cloud-mask keeps the clouds, and not the border', async () => {
    const { output } = succeed(['classify', after, '--no-cloud-mask', '--model', model, '-o', at('*.tif')]);
    expect(countDifferences(await readBand(output), peerMap(planes, planes, { isValid: (i) => !isBorder(i) }))).toBe(0);
  });

  test('an index is of reflectances, and the model repeats it', async () => {
    const flags = ['--bands', 'blue,green', '--add-band', 'ndvi', '--add-band', 'r=B11/B8'];
    const trained = succeed(['train', after, '--labels', labels, '--field', 'class', ...flags, '-o', at('*.json')]);
    expect(trained.bands).toEqual(['B02', 'B03', 'ndvi', 'r']);
    const features = '[b[0], b[1], (b[6] - b[2]) / (b[6] + b[2]), b[8] / b[6]]';
    const expected = peerMap(planes, planes, { features, isValid: isClear });
    expect(countDifferences(await mapOf(before, { model: trained.output }), expected)).toBe(0);
  });
});

test('a compressed zip gives the same map, and is told of', async () => {
  const heard = listening();
  expect(await mapOf(zipFolder(after, at('*.zip'), 6), heard)).toEqual(ownMap);
  expect(heard.told('unpacked')).toMatch(/TMPDIR/);
});

test('loose band files inside a product have its units, and clouds are told of', async () => {
  const heard = listening();
  const map = await mapOf(filesOf(after), heard);
  expect(map.map((code, i) => (isCloud(i) ? 0 : code))).toEqual(ownMap);
  expect(heard.warnings()).toEqual(['clouds-unmasked']);
});

test("loose band files elsewhere are taken to have the model's units, unless flags give theirs", async () => {
  const loose = folder();
  const copies = filesOf(after).map((path) => {
    copyFileSync(path, join(loose, basename(path)));
    return join(loose, basename(path));
  });
  const heard = listening();
  await mapOf(copies, heard);
  expect(heard.told('units-assumed')).toMatch(/pass --scale and --offset/);
  const map = await mapOf(copies, { scale: 0.0001, offset: -0.1 });
  expect(map.map((code, i) => (isCloud(i) ? 0 : code))).toEqual(ownMap);
  await expect(mapOf(copies, { offset: -1000 })).rejects.toThrow(/pass --scale 0.0001 --offset -0.1/);
});

test('a stack of a product keeps its names, units and masks', async () => {
  const { output } = await convert({ rasters: [after], output: at('*.tif') });
  expect((await info(output)).bands[2]).toMatchObject({
    name: 'B04',
    role: 'red',
    nodata: 0,
    scale: 0.0001,
    offset: -0.1,
  });
  expect(await mapOf(output)).toEqual(ownMap);
});

test('--each takes the products of a folder, and names the maps for them', async () => {
  const outcomes = await classifyEach({ rasters: [downloads], model, output: at('*') });
  expect(outcomes.map(({ output }) => basename(output))).toEqual(
    [before, after].map((path) => basename(path).replace('.SAFE', '_class.tif')),
  );
  for (const { output } of outcomes) expect(await readBand(output)).toEqual(ownMap);
  expect(refuse(['classify', downloads, '--model', model, '-o', at('*.tif')])).toMatch(/--each/);
});

test('training scenes of two baselines are pooled in the units of the first', async () => {
  const scenes = [before, after].map((path) => ({ rasters: [path], labels }));
  const pooled = (await train({ scenes, field: 'class' })).model;
  expectClose(
    pooled.classes.map(({ mean }) => mean),
    readJson(model).classes.map(({ mean }) => mean),
    1e-12,
  );
});

test('--resolution picks the grid, and the share of cloud is that of the part asked for', async () => {
  const heard = listening();
  const window = { x: 0, y: 20, width: 60, height: 10 };
  const { data, grid } = await readWindow({ rasters: [before], bands: ['swir1'], resolution: 20, window, ...heard });
  expect(grid.transform).toEqual([500_000, 20, 0, 4_999_600, 0, -20]);
  expect(data.get(0, 1, 3)).toBe(planes[8][42 * WIDTH + 6]);
  expect(heard.told('clouds-masked')).toMatch(/masks 50\.0%/);
});

test('a quicklook is in true colour', async () => {
  const { bands } = await quicklook({ rasters: [after], output: at('*.png') });
  expect(bands.map(({ name }) => name)).toEqual(['B04', 'B03', 'B02']);
});

test('a product that lacks a band of the model is refused by name', async () => {
  const lacking = await sentinel(folder(), '05.09', 1000, { without: /B08/ });
  await expect(mapOf(lacking)).rejects.toThrow(/no band for B08 \(nir\) of the model/);
});

test('bands of Landsat 5 are found by colour in Landsat 8, whose numbers differ', async () => {
  const six = sceneBands(6);
  const QA_PIXEL = Uint16Array.from(indices, (i) => (isCloud(i) ? 1 << (i % 5) : 0b1110_0000));
  const named = (names) => ({ ...Object.fromEntries(names.map((name, band) => [name, six[band]])), QA_PIXEL });
  const tm = await writeLandsat(folder(), {
    satellite: 5,
    width: WIDTH,
    bands: named(['B1', 'B2', 'B3', 'B4', 'B5', 'B7']),
  });
  const oli = await writeLandsat(folder(), {
    width: WIDTH,
    bands: { B1: six[3], ...named(['B2', 'B3', 'B4', 'B5', 'B6', 'B7']) },
  });
  const own = (await train({ scenes: [{ rasters: [tm], labels }], field: 'class' })).model;
  const expected = await mapOf(tm, { model: own });
  expect(indices.filter((i) => expected[i] === 0)).toEqual(indices.filter(isCloud));
  const mtl = join(oli, `${basename(oli)}_MTL.txt`);
  for (const form of [oli, tarFolder(oli, at('*.tar')), tarFolder(oli, at('*.tar.gz'))]) {
    const heard = listening();
    expect(await mapOf(form, { model: own, ...heard })).toEqual(expected);
    expect(heard.told('bands-by-colour')).toMatch(/B2 \(blue\), B3 \(green\)/);
  }
  expect(succeed(['stats', mtl]).bands).toHaveLength(7);
});

test('a stack of loose band files records what their names and their product tell', async () => {
  const { output } = await convert({ rasters: filesOf(after).sort(), output: at('*.tif') });
  expect((await info(output)).bands[0]).toMatchObject({ name: 'B02', nodata: 0, scale: 0.0001, offset: -0.1 });
});

test('a mosaic of loose files from both sides of January 2022 gets a warning', async () => {
  const rasters = [before, after].map((product) => {
    const [path] = filesOf(product);
    const copy = join(folder(), basename(path));
    copyFileSync(path, copy);
    return copy;
  });
  const heard = listening();
  await stats({ rasters, mosaic: true, ...heard });
  expect(heard.told('units-unknown')).toMatch(/may differ by 1000/);
});

test("Landsat's level 1 is matched for the sun's elevation, also after a copy", async () => {
  const sine = (degrees) => Math.sin((degrees * Math.PI) / 180);
  const reflectances = sceneBands(1)[0];
  const underSun = async (elevation) => {
    const B4 = reflectances.map((value) => Math.round((value * 1e-4 * sine(elevation) + 0.1) / 2e-5));
    return writeLandsat(folder(), { level: 1, width: WIDTH, bands: { B4 }, sunElevation: elevation });
  };
  const [high, low] = [await underSun(58), await underSun(30)];
  const copy = (await convert({ rasters: [low], output: at('*.tif') })).output;
  const meansOf = async (...paths) =>
    (await train({ scenes: paths.map((path) => ({ rasters: [path], labels })), field: 'class' })).model.classes.map(
      ({ mean }) => mean,
    );
  // Stored values are whole numbers near 10,000.
  for (const other of [low, copy]) expectClose(await meansOf(high, other), await meansOf(high), 1e-4);
});

describeWith(['shared'], 'real products', () => {
  const SENTINEL = shared('products/S2A_MSIL2A_20221005T115411_N0400_R023_T29UNU_20221005T164454.SAFE');
  const LANDSAT = shared('products/LC08_L2SP_008059_20191201_20200825_02_T1');

  test.each([
    [SENTINEL, 597_235, [0.0397200817, 0.3721714769]],
    [LANDSAT, 21_334, [0.0478698102, 0.3720553326]],
  ])("%s has GDAL's valid pixels and mean reflectances", async (path, count, means) => {
    const { bands } = await stats({ rasters: [path], bands: ['red', 'nir'], unscale: true });
    for (const [band, mean] of means.entries())
      expect(bands[band]).toMatchObject({ count, mean: expect.closeTo(mean, 10) });
  });

  test('info tells what is there and what is absent', () => {
    const { product, bands, width, stderr } = succeed(['info', SENTINEL]);
    expect([product.cloudMask, bands.length, width]).toEqual(['SCL', 9, 1830]);
    expect(stderr).toMatch(/has no B08/);
  });

  test('the scene of 1988 is read without its thermal band, unless that is asked for', async () => {
    const rasters = [shared('scenes/landsat5-tm-1988')];
    const names = async (bands) => (await stats({ rasters, bands })).bands.map(({ name }) => name);
    expect(await names(undefined)).toEqual(['B1', 'B2', 'B3', 'B4', 'B5', 'B7']);
    expect(await names(['nir', 'B6'])).toEqual(['B4', 'B6']);
  });
});
