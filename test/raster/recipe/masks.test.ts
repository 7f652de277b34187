import { expect, test } from 'vitest';
import { classify, clip, convert, readWindow, stats, train } from '../../../src/index.js';
import { readBand, writeRaster } from '../../support/rasters.js';
import {
  columnOf,
  HEIGHT,
  indices,
  LABELS,
  listening,
  peerMap,
  rowOf,
  sceneBands,
  WIDTH,
} from '../../support/scenes.js';
import {
  countDifferences,
  describeWith,
  gdalinfo,
  python,
  refuse,
  scratchFolder,
  succeed,
  tool,
} from '../../support/tools.js';

const at = scratchFolder();
const labels = at('labels.geojson', LABELS);
const planes = sceneBands(3);
const write = (bands, options = {}, name = '*.tif') => writeRaster(at(name), bands, { width: WIDTH, ...options });
const scene = await write(planes);
const countIn = (args) => succeed(['stats', scene, ...args]).bands[0].count;

test('masks add up, and a rule belongs to the mask before it', async () => {
  const top = await write([Uint8Array.from(indices, (i) => Number(rowOf(i) >= 10))]);
  const classes = await write([Uint8Array.from(indices, (i) => columnOf(i) % 12)]);
  const flags = await write([Uint16Array.from(indices, (i) => 2 ** (rowOf(i) % 10))]);
  expect(countIn(['--mask', top, '--mask', classes, '--mask-values', '3,8-10'])).toBe(50 * 80);
  expect(countIn(['--mask', flags, '--mask-bits', '0-4', '--mask', top])).toBe(25 * WIDTH);
  expect(countIn(['--mask', flags, '--mask-bits', '0', '--mask-values', '4', '--mask-bits', '9'])).toBe(42 * WIDTH);
  expect(refuse(['stats', scene, '--mask-values', '3', '--mask', classes])).toMatch(/after the --mask/);
  expect(refuse(['stats', scene, '--mask', classes, '--mask-bits', '8'])).toMatch(/uint8, with bits 0 to 7/);
  expect(refuse(['stats', scene, '--mask', classes, '--mask-values', '10-8'])).toMatch(/rising ranges/);
});

test('a repeated flag that does not add up is told of', async () => {
  const masks = await Promise.all([1, 255].map((value) => write([Uint8Array.from(indices, () => value)])));
  const { stderr, bands } = succeed([
    'stats',
    scene,
    '--bands',
    1,
    '--bands',
    2,
    '--mask',
    masks[0],
    '--mask',
    masks[1],
  ]);
  expect([bands[0].name, stderr]).toEqual([
    'band2',
    expect.stringMatching(/^warning: --bands is given more than once[^\n]*\n$/),
  ]);
});

test.each([Int8Array, Int16Array, Int32Array, Float32Array, Float64Array])('a rule reads %o', async (Type) => {
  const path = await write([Type.from(indices, (i) => (columnOf(i) % 6) - 2)]);
  const { valid } = await readWindow({ rasters: [scene], masks: [{ path, values: ['-2--1', 3] }] });
  expect([...valid.data.subarray(0, 6)]).toEqual([0, 0, 1, 1, 1, 0]);
});

test('a quality band without a rule gets a warning, and a plain mask none', async () => {
  const warningsOf = async (valueAt, name) => {
    const heard = listening();
    await stats({ rasters: [scene], mask: await write([Uint16Array.from(indices, valueAt)], {}, name), ...heard });
    return heard.told('quality-band');
  };
  expect(await warningsOf((i) => 255 * (i % 2), '*.tif')).toBe('');
  expect(await warningsOf((i) => i % 5, '*.tif')).toMatch(/values 1, 2, 3, 4.*--mask-values or --mask-bits/);
  expect(await warningsOf(() => 21_824, '*_QA_PIXEL.TIF')).toMatch(/--mask-bits 0-4/);
});

describeWith(['gdal', 'sklearn'], 'beside GDAL and scikit-learn', () => {
  const bytes = sceneBands(4).map((plane) => Uint8Array.from(plane, (value) => Math.max(0, value / 4 - 245)));

  test('near infrared that is tagged as alpha is data, and masks nothing', async () => {
    const raster = await write(bytes, { isRgb: true, hasAlpha: true });
    expect(bytes[3]).toContain(0);
    const { model } = await train({ scenes: [{ rasters: [raster], labels }], field: 'class' });
    expect(model.classes.map(({ pixelCount }) => pixelCount)).toEqual([400, 400, 400]);
    const { output } = await classify({ rasters: [raster], model, output: at('*.tif') });
    expect(countDifferences(await readBand(output), peerMap(bytes, bytes))).toBe(0);
  });

  test('--ignore-mask lifts a true alpha band in training and classifying', async () => {
    const raster = await write([...bytes.slice(0, 3), Uint8Array.from(indices, (i) => 255 * (i % 2))], {
      isRgb: true,
      hasAlpha: true,
    });
    const run = (flags) => {
      const trained = succeed(['train', raster, '--labels', labels, '--field', 'class', '-o', at('*.json'), ...flags]);
      const { nodataCount } = succeed(['classify', raster, '--model', trained.output, '-o', at('*.tif'), ...flags]);
      return [trained.bands.length, trained.classes[0].pixelCount, nodataCount];
    };
    expect(run([])).toEqual([3, 200, indices.length / 2]);
    expect(run(['--ignore-mask'])).toEqual([3, 400, 0]);
  });

  test("a fourth band is not alpha where GDAL's metadata says that it is not", async () => {
    const [vrt, stack] = [at('*.vrt'), at('*.tif')];
    tool('gdalbuildvrt', '-q', '-separate', vrt, ...(await Promise.all(bytes.map((plane) => write([plane])))));
    tool('gdal_translate', '-q', vrt, stack);
    expect(gdalinfo(stack).bands[3].colorInterpretation).toBe('Undefined');
    expect((await stats({ rasters: [stack] })).bands.map(({ count }) => count)).toEqual(Array(4).fill(indices.length));
    const { output } = await clip({ rasters: [stack], polygons: labels, outputNodata: 255, output: at('*.tif') });
    expect(gdalinfo(output).bands.map(({ colorInterpretation }) => colorInterpretation)).not.toContain('Alpha');
  });

  test("NODATA_VALUES leaves out what GDAL's mask does, in a copy too", async () => {
    const raster = await write(
      bytes.slice(0, 3).map((plane, band) => plane.map((value, i) => (i % (band + 2) ? value : 7))),
      { metadata: { NODATA_VALUES: '7 7 7' } },
    );
    const maskOf = (path) =>
      python('d = gdal.Open(args); result = np.sign(d.GetRasterBand(1).GetMaskBand().ReadAsArray()).ravel()', path);
    const expected = maskOf(raster);
    expect(expected).toContain(0);
    expect([...(await readWindow({ rasters: [raster] })).valid.data]).toEqual(expected);
    for (const bands of [undefined, [2]])
      expect(maskOf((await convert({ rasters: [raster], bands, output: at('*.tif') })).output)).toEqual(expected);
    expect((await stats({ rasters: [raster], ignoreMask: true })).bands[0].count).toBe(indices.length);
  });

  test("the bands that ENVI's list calls bad are not learnt from, in a copy either", async () => {
    const cube = at(
      'cube.bsq',
      Buffer.concat(
        [planes[0], new Uint16Array(indices.length), planes[1], planes[2]].map((plane) => Buffer.from(plane.buffer)),
      ),
    );
    at(
      'cube.hdr',
      `ENVI\nsamples = ${WIDTH}\nlines = ${HEIGHT}\nbands = 4\ndata type = 12\ndata ignore value = 0\nbbl = {1.0, 0.0, 1.0, 1.0}\nmap info = {UTM, 1, 1, 500000, 5000000, 10, 10, 33, North, WGS-84}\n`,
    );
    const copy = (await convert({ rasters: [cube], output: at('*.tif') })).output;
    for (const raster of [cube, copy]) {
      const heard = listening();
      const { model } = await train({ scenes: [{ rasters: [raster], labels }], field: 'class', ...heard });
      expect(heard.told('bad-bands')).toMatch(/band2/);
      const { output } = await classify({ rasters: [raster], model, output: at('*.tif') });
      expect(countDifferences(await readBand(output), peerMap(planes, planes))).toBe(0);
    }
  });
});
