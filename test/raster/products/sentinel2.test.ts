import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { usingArchives } from '../../../src/formats/archives/unpacked.js';
import { openProduct, productAround } from '../../../src/raster/products/open-product.js';
import { SENTINEL2_DEFAULTS, writeSentinel2, zipFolder } from '../../support/products.js';
import { describeWith, python, scratchFolder, shared } from '../../support/tools.js';
import {
  bandOf,
  filled,
  firstPixel,
  matches,
  newFolder,
  numbered,
  refusal,
  survey,
  usualNames,
  WIDTH,
} from './support.js';

const scratch = scratchFolder();
const BANDS = { ...numbered([...SENTINEL2_DEFAULTS, 'B01', 'B09']), SCL: filled(4, Uint8Array) };
const write = (options = {}) => writeSentinel2(newFolder(scratch), { width: WIDTH, bands: BANDS, ...options });
const pixelSize = async (layer) => (await layer.open()).grid.transform[1];

async function edited(change, options = {}) {
  const folder = await write(options);
  const path = join(folder, 'MTD_MSIL2A.xml');
  writeFileSync(path, change(readFileSync(path, 'utf8')));
  return folder;
}

test('gives the bands of 10 and 20 m in order, each from its own file', async () => {
  const product = await openProduct(await write({ sizes: [20, 60] }));
  expect(usualNames(product)).toEqual(SENTINEL2_DEFAULTS);
  const usual = product.bands.filter(({ isExtra }) => !isExtra);
  expect(await Promise.all(usual.map(firstPixel))).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
  expect(await Promise.all(usual.map(pixelSize))).toEqual([10, 10, 10, 20, 20, 20, 10, 20, 20, 20]);
  expect(usual.map(({ role }) => role).join(' ')).toBe(
    'blue green red rededge1 rededge2 rededge3 nir nir08 swir16 swir22',
  );
  expect(product).toMatchObject({
    title: 'Sentinel-2A level 2A',
    absent: [],
    facts: { date: '2023-06-01', baseline: '05.09' },
  });
  const leftOut = [...Array(12).keys()].filter((value) => matches(product.cloudMasks[0].leavesOut, value));
  expect(leftOut).toEqual([0, 1, 3, 8, 9, 10]);
});

test.each([
  [5, [10, 10, 20, 20]],
  [20, [20, 10, 20, 20]],
  [30, [20, 10, 20, 20]],
  [100, [60, 10, 60, 60]],
])('at a resolution of %i, takes the coarsest files that are fine enough', async (resolution, sizes) => {
  const product = await openProduct(await write({ sizes: [20, 60] }), { resolution });
  const layers = [...['B02', 'B08', 'B11'].map((name) => bandOf(product, name)), product.cloudMasks[0]];
  expect(await Promise.all(layers.map(pixelSize))).toEqual(sizes);
});

test('tells of the absent files that would have been used', async () => {
  const product = await openProduct(await write({ sizes: [20, 60], without: /B02_10m|B03_60m|B08|B01|SCL/ }));
  expect(product.absent).toEqual([
    { band: 'B02', file: 'T33TWM_20230601T100031_B02_10m.jp2', replacedAt: 20 },
    { band: 'B08', file: 'T33TWM_20230601T100031_B08_10m.jp2' },
    { band: 'SCL', file: 'T33TWM_20230601T100031_SCL_20m.jp2' },
  ]);
  expect(product.whyNoCloudMask).toMatch(/SCL.*absent/);
});

test('takes each offset by its band_id, and none before baseline 04.00', async () => {
  const product = await openProduct(await write({ offsets: { B8A: -500, B11: -250 }, quantification: 1000 }));
  const offsets = ['B08', 'B8A', 'B09', 'B11'].map((name) => bandOf(product, name).units.offset);
  expect(offsets).toEqual([-1, -0.5, -1, -0.25]);
  const old = await openProduct(await write({ baseline: '03.01' }));
  expect(old.bands[0]).toMatchObject({ nodata: 0, units: { scale: 1e-4, offset: 0, unit: 'surface reflectance' } });
});

test('masks level 1C by the opaque and cirrus bands of MSK_CLASSI, where it has one', async () => {
  const options = { level: '1C', bands: numbered(['B02', 'B10']) };
  const product = await openProduct(
    await write({ ...options, classi: [0, 1, 1].map((value) => filled(value, Uint8Array)) }),
  );
  expect(product.bands[0].units).toEqual({ scale: 1e-4, offset: -0.1, unit: 'top-of-atmosphere reflectance' });
  const verdicts = product.cloudMasks.map(async (mask) => matches(mask.leavesOut, await firstPixel(mask)));
  expect(await Promise.all(verdicts)).toEqual([false, true]);
  expect((await openProduct(await write(options))).whyNoCloudMask).toMatch(/MSK_CLASSI_B00.jp2, is absent/);
  expect((await openProduct(await write({ ...options, baseline: '02.09' }))).whyNoCloudMask).toMatch(
    /before baseline 04/,
  );
});

test("reads level 2A's pilot products", async () => {
  const asPilot = (text) => text.replace(/IMAGE_FILE|PRODUCT_URI/g, '$&_2A').replaceAll('BOA_QUANT', 'L2A_BOA_QUANT');
  const product = await openProduct(await edited(asPilot, { baseline: '02.06' }));
  expect(usualNames(product)).toEqual(SENTINEL2_DEFAULTS);
  expect(product.name).toMatch(/^S2A_MSIL2A_.*0$/);
});

test('opens by its metadata, its manifest and the folder that unzipping wraps it in', async () => {
  const folder = await write();
  for (const path of [`${folder}/`, join(folder, 'MTD_MSIL2A.xml'), join(folder, 'manifest.safe'), dirname(folder)]) {
    expect(await openProduct(path)).toMatchObject({ path, files: [join(folder, 'MTD_MSIL2A.xml')] });
  }
});

test.each([
  ['is cut short', (text) => text.slice(0, 900), /^bad-metadata: .*cut short/],
  ['is empty', () => '', /^bad-metadata/],
  ['lacks its scale', (text) => text.replace('>10000<', '><'), /^bad-metadata: .*BOA_QUANTIFICATION_VALUE/],
  ['lacks one offset', (text) => text.replace('band_id="3"', ''), /BOA_ADD_OFFSET for B04/],
  ['lacks the offsets of its baseline', (text) => text.replaceAll('BOA_ADD_OFFSET', 'OTHER'), /BOA_ADD_OFFSET/],
  ['has the old layout', (text) => text.replaceAll('IMAGE_FILE', 'IMAGE_ID'), /^unsupported: .*December 2016/],
  ['is of level 1B', (text) => text.replaceAll('Level-2A', 'Level-1B'), /^unsupported: .*1C or 2A/],
  ['climbs out', (text) => text.replace('>GRANULE/', '>../GRANULE/'), /^outside-product/],
  ['names an absolute path', (text) => text.replace('>GRANULE/', '>/GRANULE/'), /^outside-product/],
  ['names no file that is there', (text) => text.replaceAll('GRANULE/', 'other/'), /^no-bands: .*B02_10m.jp2/],
])('refuses metadata that %s', async (_, change, message) => {
  expect(await refusal(openProduct(await edited(change)))).toMatch(message);
});

test('says what is wrong with a path that is no product', async () => {
  const folder = await write();
  await writeSentinel2(dirname(folder), { width: WIDTH, bands: BANDS, date: '20230701' });
  expect(await refusal(openProduct(dirname(folder)))).toMatch(/^several-products: .*2 products.*--each/);
  rmSync(join(folder, 'MTD_MSIL2A.xml'));
  expect(await refusal(openProduct(folder))).toMatch(/^not-a-product: .*no MTD_MSIL/);
  expect(await refusal(openProduct(scratch('absent.SAFE')))).toMatch(/^not-found/);
  expect(await refusal(openProduct(scratch('notes.txt', 'text')))).toMatch(/^not-a-product/);
});

test('asks before it reads any file', async () => {
  const folder = await write();
  const asked = [];
  const product = await openProduct(folder, { checkPath: (path) => asked.push(path) });
  const file = await product.bands[0].open();
  expect(asked).toEqual([folder, join(folder, 'MTD_MSIL2A.xml'), file.path]);
});

test('finds the product around a band file of any resolution', async () => {
  const folder = await write({ sizes: [60] });
  const { path } = await bandOf(await openProduct(folder, { resolution: 60 }), 'B04').open();
  const { band, product } = await productAround(path);
  expect(band).toEqual({
    name: 'B04',
    role: 'red',
    nodata: 0,
    units: { scale: 1e-4, offset: -0.1, unit: 'surface reflectance' },
  });
  expect(product.cloudMasks).toHaveLength(1);

  const stranger = path.replace('20230601T100031_B04', '20200101T100031_B04');
  cpSync(path, stranger);
  expect(await productAround(stranger)).toBeUndefined();
  const checkPath = () => {
    throw new Error('outside');
  };
  await expect(productAround(path, { checkPath })).rejects.toThrow('outside');
  writeFileSync(join(folder, 'MTD_MSIL2A.xml'), '<cut');
  expect(await productAround(path)).toBeUndefined();
});

describeWith(['gdal'], 'with GDAL', () => {
  test('reads a MSK_CLASSI that is JPEG 2000', async () => {
    const folder = await write({
      level: '1C',
      bands: numbered(['B02']),
      classi: [1, 0, 1].map((value) => filled(value, Uint8Array)),
    });
    const { path } = await (await openProduct(folder)).cloudMasks[0].open();
    python(
      `copy = gdal.GetDriverByName('MEM').CreateCopy('', gdal.Open(args))
gdal.Translate(args, copy, format='JP2OpenJPEG', creationOptions=['REVERSIBLE=YES', 'QUALITY=100', 'RESOLUTIONS=1'])`,
      path,
    );
    expect(await Promise.all((await openProduct(folder)).cloudMasks.map(firstPixel))).toEqual([1, 0]);
  });
});

describeWith(['shared'], 'real products', () => {
  const REAL = shared('products', 'S2A_MSIL2A_20221005T115411_N0400_R023_T29UNU_20221005T164454.SAFE');

  test("a deflated zip of level 2A gives GDAL's count and means", () =>
    usingArchives(async () => {
      const product = await openProduct(zipFolder(REAL, scratch('*.zip'), 1));
      expect(usualNames(product)).toEqual(SENTINEL2_DEFAULTS.filter((name) => name !== 'B08'));
      expect(product.absent).toHaveLength(11);
      const { count, B04, B8A } = await survey(product);
      expect(count).toBe(597_235);
      expect(B04).toBeCloseTo(0.0397200817, 9);
      expect(B8A).toBeCloseTo(0.3721714769, 9);
    }));

  test.each([
    ['N0301', 'Sentinel-2A level 1C', 0, 13],
    ['N0214', 'Sentinel-2B level 2A', 0, 12],
    ['N0509', 'Sentinel-2A level 2A', -0.1, 12],
  ])('the metadata of baseline %s', async (baseline, title, offset, bandCount) => {
    const name = readdirSync(shared('products', 'metadata-only')).find((each) => each.includes(baseline));
    const folder = scratch(name);
    cpSync(shared('products', 'metadata-only', name), folder, { recursive: true });
    expect(await refusal(openProduct(folder))).toMatch(/^no-bands/);
    for (const [, image] of readFileSync(join(folder, readdirSync(folder)[0]), 'utf8').matchAll(/<IMAGE_FILE>(.*)</g)) {
      mkdirSync(dirname(join(folder, image)), { recursive: true });
      writeFileSync(join(folder, `${image}.jp2`), '');
    }
    const product = await openProduct(folder);
    expect(product).toMatchObject({ title, absent: [], name: name.replace('.SAFE', '') });
    expect(product.bands.map(({ units }) => [units.scale, units.offset])).toEqual(
      Array(bandCount).fill([1e-4, offset]),
    );
  });
});
