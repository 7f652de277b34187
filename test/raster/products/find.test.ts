import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { looseBandFacts, mayBeProduct, productsIn, sceneName } from '../../../src/raster/products/find.js';
import { tarFolder, writeLandsat, writeSentinel2, zipFolder } from '../../support/products.js';
import { scratchFolder } from '../../support/tools.js';
import { newFolder, numbered, WIDTH } from './support.js';

const scratch = scratchFolder();
const S2 = 'S2A_MSIL2A_20230601T100031_N0509_R122_T33TWM_20230601T140000';
const LANDSAT = 'LC08_L2SP_190028_20230601_20230601_02_T1';
const sentinel2 = (parent, options = {}) =>
  writeSentinel2(parent, { width: WIDTH, bands: numbered(['B02']), ...options });
const landsat = (parent, options = {}) =>
  writeLandsat(parent, { width: WIDTH, bands: numbered(['B2', 'QA_PIXEL']), ...options });
const item = (href) => JSON.stringify({ type: 'Feature', id: 'a', properties: {}, assets: { red: { href } } });

test.each([
  [`${S2}.SAFE.zip`, true, S2],
  [`${S2}.ZIP`, true, S2],
  [`a/${S2}.SAFE/MTD_MSIL2A.xml`, true, S2],
  [`a/${S2}.SAFE/manifest.safe`, true, S2],
  [`${LANDSAT}.tar`, true, LANDSAT],
  [`${LANDSAT}.tar.gz`, true, LANDSAT],
  ['v1.2.tgz', true, 'v1.2'],
  [`${LANDSAT}_MTL.json`, true, LANDSAT],
  [`${LANDSAT}_SR_stac.json`, true, LANDSAT],
  ['scene/MTL.txt', true, 'scene'],
  ['https://u:p@host.invalid/a/item.json?token=a/b.tif', true, 'item'],
  ['https://host.invalid/collections/c/items/HLS.L30.v2.0?x=1', true, 'HLS.L30.v2.0'],
  [`https://host.invalid/${S2}.SAFE/MTD_MSIL1C.xml`, true, S2],
  ['https://host.invalid/items/a.tif', false, 'a'],
  ['https://host.invalid/a.tif?name=b.zip', false, 'a'],
  ['items/raw', false, 'raw'],
  ['a_MTL.tif', false, 'a_MTL'],
  ['a.SAFE.tif', false, 'a.SAFE'],
  ['a.b.hdr', false, 'a.b'],
])('%s', (path, isProduct, name) => {
  expect([mayBeProduct(path), sceneName(path)]).toEqual([isProduct, name]);
});

test('a folder is a product while it holds one alone', async () => {
  const parent = newFolder(scratch);
  expect(mayBeProduct(parent)).toBe(false);
  const folder = await sentinel2(parent);
  writeFileSync(join(parent, '.DS_Store'), '');
  for (const path of [folder, `${folder}/`, `${folder}/.`, relative('.', folder), parent]) {
    expect([mayBeProduct(path), sceneName(path)]).toEqual([true, S2]);
  }
  await sentinel2(parent, { date: '20230701' });
  expect(mayBeProduct(parent)).toBe(false);

  for (const addAnother of [(at) => landsat(at, { date: '20230701', isLoose: true }), sentinel2]) {
    const loose = newFolder(scratch);
    await landsat(loose, { isLoose: true, forms: ['txt', 'xml', 'json'] });
    writeFileSync(join(loose, `${LANDSAT}.tar`), '');
    writeFileSync(join(loose, 'labels.tif'), '');
    expect(mayBeProduct(loose)).toBe(true);
    await addAnother(loose);
    expect(mayBeProduct(loose)).toBe(false);
  }
});

test('a folder that links to itself is no product', () => {
  const folder = newFolder(scratch);
  symlinkSync(folder, join(folder, 'again'));
  expect(mayBeProduct(folder)).toBe(false);
});

test('lists each product in a downloads folder once, with its own files', async () => {
  const folder = newFolder(scratch);
  const at = (name) => join(folder, name);
  const safe = await sentinel2(folder);
  zipFolder(safe, at(`${S2}.zip`));
  zipFolder(await sentinel2(newFolder(scratch), { date: '20230701' }), at('renamed.zip'));
  await landsat(folder, { isLoose: true, forms: ['json', 'xml', 'txt'] });
  writeFileSync(at(`${LANDSAT}_SR_stac.json`), item('https://host.invalid/a.tif'));
  writeFileSync(at(`${LANDSAT}_classes.tif`), '');
  // An MTL that was fetched alone gives way to the archive.
  const packed = await landsat(newFolder(scratch), { satellite: 9 });
  tarFolder(packed, at(`${basename(packed)}.tar.gz`));
  cpSync(join(packed, `${basename(packed)}_MTL.txt`), at(`${basename(packed)}_MTL.txt`));
  writeFileSync(at('item.json'), item('./red.tif'));
  writeFileSync(at('red.tif'), '');
  mkdirSync(at('notes'));
  writeFileSync(at('notes/a.txt'), 'text');
  zipFolder(at('notes'), at('notes.zip'));
  writeFileSync(at('model.json'), '{"version": 2}');
  writeFileSync(at('areas.json'), '{"type": "Feature", "properties": {}}');
  writeFileSync(at('null.json'), 'null');
  writeFileSync(at(`._${S2}.zip`), readFileSync(at('notes.zip')));

  const { products, ownFiles } = productsIn(folder);
  expect(products).toEqual(
    [`${LANDSAT}_MTL.txt`, `${basename(packed)}.tar.gz`, `${S2}.SAFE`, 'item.json', 'renamed.zip'].map(at),
  );
  const own = [`${LANDSAT}_SR_B2.TIF`, `${LANDSAT}_QA_PIXEL.TIF`, `${LANDSAT}_MTL.xml`, `${S2}.zip`, 'red.tif'];
  expect(own.filter((name) => !ownFiles.has(at(name)))).toEqual([]);
  expect([`${LANDSAT}_classes.tif`, 'notes.zip', 'model.json'].filter((name) => ownFiles.has(at(name)))).toEqual([]);
});

test.each([
  ['T33TWL_20230601T100559_B8A_20m.jp2', { name: 'B8A', role: 'nir08', nodata: 0 }],
  ['https://host.invalid/T33TWL_20230601T100559_B04.tif?a=b', { name: 'B04', role: 'red', nodata: 0 }],
  ['S2A_OPER_MSI_L1C_TL_SGS__20160101T000000_A002_T32TQM_B11.jp2', { name: 'B11', role: 'swir16', nodata: 0 }],
  ['T33TWL_20230601T100559_SCL_20m.jp2', { name: 'SCL', nodata: 0 }],
  ['T33TWL_20230601T100559_TCI_10m.jp2', undefined],
  [
    `${LANDSAT}_SR_B5.TIF`,
    { name: 'B5', role: 'nir', nodata: 0, units: { scale: 2.75e-5, offset: -0.2, unit: 'surface reflectance' } },
  ],
  [`${LANDSAT}_ST_B10.TIF`, { name: 'B10', role: 'lwir11', units: { scale: 0.00341802, offset: 149, unit: 'K' } }],
  [`${LANDSAT}_QA_PIXEL.TIF`, { name: 'QA_PIXEL' }],
  [`${LANDSAT}_SR_B5_scaled.TIF`, undefined],
  ['le07_l1tp_021030_20100109_20200911_02_t1_b5.tif', { name: 'B5', role: 'swir16', nodata: 0 }],
  ['LT52240631988227CUB02_B6.TIF', { name: 'B6', role: 'lwir' }],
  ['B04.tif', undefined],
])('the loose file %s', (path, facts) => {
  expect(looseBandFacts(path)).toEqual(facts);
});

test('telling products from rasters loads no package and no reader', async () => {
  const entryPoints = ['src/raster/products/find.ts', 'src/formats/archives/unpacked.ts'];
  const { metafile } = await build({
    entryPoints,
    bundle: true,
    platform: 'node',
    metafile: true,
    write: false,
    outdir: 'unused',
  });
  expect(Object.keys(metafile.inputs).filter((path) => /node_modules|xml|read-|open-/.test(path))).toEqual([]);
});
