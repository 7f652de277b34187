// The items are written here, in the shapes that each catalogue gives them.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { openProduct } from '../../../src/raster/products/open-product.js';
import { startServer } from '../../support/http-server.js';
import { SENTINEL2_DEFAULTS } from '../../support/products.js';
import { writeRaster } from '../../support/rasters.js';
import { describeWith, scratchFolder, shared } from '../../support/tools.js';
import { bandOf, filled, firstPixel, newFolder, refusal, usualNames, WIDTH } from './support.js';

const scratch = scratchFolder();
const [server, otherServer] = [await startServer(), await startServer()];
afterAll(() => Promise.all([server.close(), otherServer.close()]));
beforeEach(() => {
  server.reset();
  otherServer.reset();
});

const TIFF = readFileSync(await writeRaster(scratch('*.tif'), [filled(1), filled(2), filled(3)], { width: WIDTH }));
const at = (name) => server.put(`/data/${name}`, TIFF);
const textOf = (assets, properties = {}, id = 'scene') => JSON.stringify({ type: 'Feature', id, properties, assets });
const open = (assets, properties, id?, context?) =>
  openProduct(scratch('*.json', textOf(assets, properties, id)), context);
const pathOf = async (layer) => (await layer.open()).path;

describe('Sentinel-2', () => {
  const L2A = { platform: 'sentinel-2b', 's2:product_type': 'S2MSI2A', 's2:processing_baseline': '05.09' };
  const earthSearch = (href, name, common) => ({
    href,
    'eo:bands': [{ name, common_name: common }],
    'raster:bands': [{ nodata: 0, scale: 0.0001, offset: -0.1, spatial_resolution: 10 }],
  });
  const offsetOf = (product) => bandOf(product, 'B04').units?.offset;

  test("Earth Search: the sensor's names, GeoTIFF before its twin, and no pictures", async () => {
    const rgb = ['B04', 'B03', 'B02'].map((name) => ({ name }));
    const product = await open(
      {
        visual: { href: at('TCI.tif'), 'eo:bands': rgb },
        composite: { href: at('rgb.tif'), 'eo:bands': rgb.slice(0, 1).concat({ name: 'alpha' }), gsd: 10 },
        'red-jp2': earthSearch(at('B04.jp2'), 'red', 'red'),
        rededge2: earthSearch(at('B06.tif'), 'rededge2', 'rededge'),
        'rededge2-jp2': { ...earthSearch('s3://bucket/B06.jp2', 'rededge2', 'rededge'), 'proj:transform': [5] },
        red: earthSearch(at('B04.tif'), 'red', 'red'),
        nir08: earthSearch(at('renamed.tif'), 'nir08', 'nir08'),
        coastal: earthSearch(at('B01.tif'), 'coastal', 'coastal'),
        aot: { href: at('AOT.tif') },
        scl: { href: at('SCL.tif') },
        metadata: { href: at('a.xml'), 'raster:bands': 'faulty' },
      },
      L2A,
    );
    expect(product.bands.map(({ name }) => name)).toEqual(['B01', 'B04', 'B06', 'B8A']);
    expect(await Promise.all(product.bands.slice(1, 3).map(pathOf))).toEqual([at('B04.tif'), at('B06.tif')]);
    expect(product).toMatchObject({ title: 'Sentinel-2B level 2A', cloudMasks: [{ name: 'SCL' }], doubt: undefined });
    expect(bandOf(product, 'B04').units).toEqual({ scale: 1e-4, offset: -0.1, unit: 'surface reflectance' });
  });

  test('Earth Search: an offset that was applied is not applied again, except to the original files', async () => {
    const red = (file) => ({ red: earthSearch(at(file), 'red', 'red') });
    const applied = { ...L2A, 'earthsearch:boa_offset_applied': true };
    expect(offsetOf(await open(red('B04.tif'), applied))).toBe(0);
    expect(offsetOf(await open(red('B04.jp2'), applied))).toBe(-0.1);
    const unsure = await open(red('B04.tif'), { ...L2A, 'earthsearch:boa_offset_applied': false });
    expect([offsetOf(unsure), unsure.doubt]).toEqual([-0.1, expect.stringMatching(/untrue of some/)]);
  });

  test.each([
    ['Planetary Computer', { 's2:processing_baseline': '04.00' }, -0.1],
    ['Planetary Computer, before the offset', { 's2:processing_baseline': '02.12' }, 0],
    ['Earth Search v0', { 'sentinel:product_id': 'S2A_MSIL2A_20200714T115221_N0214_R123_T28QCH' }, 0],
    ['Earth Search v0, applied', { 'sentinel:processing_baseline': '04.00', 'sentinel:boa_offset_applied': true }, 0],
    ['a catalogue that gives no baseline', {}, undefined],
  ])('%s: without raster:bands, the baseline gives the offset', async (_, properties, offset) => {
    const assets = {
      B04: { href: at('a.tif') },
      B8A: { href: at('b.tif'), 'eo:bands': [{ name: 'B8A', common_name: 'rededge' }] },
    };
    const product = await open(assets, { constellation: 'Sentinel 2', ...properties }, 'S2A_28QCH_20200714_0_L2A');
    expect([offsetOf(product), Boolean(product.doubt)]).toEqual([offset, offset === undefined]);
    expect(product.bands).toMatchObject([
      { role: 'red', nodata: 0 },
      { role: 'nir08', nodata: 0 },
    ]);
  });

  test('Copernicus Data Space: version 1.1, several resolutions, and https beside s3', async () => {
    const asset = (name) => ({
      href: `s3://eodata/${name}.jp2`,
      alternate: { https: { href: at(`Nodes(${name}.jp2)/$value`) } },
      type: 'image/jp2',
      bands: [{ name: name.slice(0, 3) }],
      nodata: 0,
      'raster:scale': 0.0001,
      'raster:offset': -0.1,
    });
    const assets = Object.fromEntries(
      ['B04_60m', 'B04_10m', 'B04_20m', 'SCL_20m', 'SCL_60m'].map((name) => [name, asset(name)]),
    );
    const properties = { platform: 'sentinel-2c', 'product:type': 'S2MSI2A', 'processing:version': '05.11' };
    expect(await pathOf((await open(assets, properties)).bands[0])).toMatch(/B04_10m/);
    const coarse = await open(assets, properties, 'scene', { resolution: 60 });
    expect([await pathOf(coarse.bands[0]), await pathOf(coarse.cloudMasks[0])].join()).toMatch(/B04_60m.*SCL_60m/);
    expect(coarse).toMatchObject({ facts: { baseline: '05.11' }, bands: [{ units: { offset: -0.1 } }] });
  });

  test('s3 alone is refused by name', async () => {
    const product = await open({ B04: { href: 's3://bucket/B04.tif' } }, L2A);
    expect(await refusal(product.bands[0].open())).toMatch(/^bad-url: .*s3:\/\/bucket\/B04.tif/);
  });

  test("a derived product is given none of the original's units or nodata", async () => {
    const product = await open(
      { B04: { href: at('a.tif') } },
      { platform: 'sentinel-2a' },
      'HLS.S30.T10TEK.2020001.v2.0',
    );
    expect(product.bands).toMatchObject([{ name: 'B04', nodata: undefined, units: undefined }]);
  });
});

test.each([
  ['USGS', 'LE07_L2SP_044033_20210329_20210424_02_T1_SR', 'LANDSAT_7', 'B4', 'B4'],
  ['Planetary Computer', 'LC08_L2SP_047027_20201204_02_T1', 'landsat-8', 'OLI_B5', 'B5'],
  ['Earth Search', 'LC09_L2SR_047027_20221204_02_T2', 'landsat-9', 'nir08', 'B5'],
])("Landsat from %s has Collection 2's units", async (_, id, platform, bandName, name) => {
  const nir08 = { href: at('a.TIF'), 'eo:bands': [{ name: bandName, common_name: 'nir08' }] };
  const product = await open(
    { nir08, qa_pixel: { href: at('b.TIF'), 'raster:bands': [{ nodata: 1 }] } },
    { platform },
    id,
  );
  expect(usualNames(product)).toEqual([name]);
  expect(product.bands[0]).toMatchObject({
    role: 'nir',
    nodata: 0,
    units: { scale: 2.75e-5, offset: -0.2, unit: 'surface reflectance' },
  });
  expect(product.cloudMasks).toMatchObject([{ name: 'QA_PIXEL' }]);
});

describe('other sensors', () => {
  test('an asset of several bands, with values for all and for one', async () => {
    const bands = [
      { name: 'R', 'eo:common_name': 'red' },
      { name: 'X', nodata: 'nan' },
      { 'eo:common_name': 'nir08', 'raster:scale': 2 },
    ];
    const product = await open({
      image: { href: at('a.tif'), bands, nodata: -1, 'raster:scale': 0.5 },
      udm: { href: at('b.tif') },
    });
    expect(product.bands).toMatchObject([
      { name: 'R', role: 'red', nodata: -1, units: { scale: 0.5, offset: 0 }, isExtra: false },
      { name: 'X', nodata: Number.NaN, isExtra: false },
      { name: 'nir08', role: 'nir', units: { scale: 2 }, isExtra: false },
      { name: 'udm', isExtra: true },
    ]);
    expect(await Promise.all(product.bands.slice(0, 3).map(firstPixel))).toEqual([1, 2, 3]);
    expect(product.whyNoCloudMask).toBeDefined();
  });

  test('refuses a band that its file does not have', async () => {
    const bands = ['blue', 'green', 'red', 'nir'].map((name) => ({ name }));
    const product = await open({ image: { href: at('a.tif'), bands } });
    expect(await refusal(product.bands[3].open())).toMatch(/has 3 bands, but nir should be its band 4/);
  });

  test('assets come in the order of their wavelengths, and stay apart where their bands share a name', async () => {
    const asset = (common) => ({ href: at('a.tif'), 'eo:bands': [{ name: 'b1', common_name: common }] });
    const product = await open({
      a: asset('nir'),
      b: asset('pan'),
      c: asset('blue'),
      d: asset('rededge'),
      e: asset('rededge'),
    });
    expect(usualNames(product)).toEqual(['blue', 'd', 'e', 'nir']);
    expect(bandOf(product, 'd').role).toBeUndefined();
  });
});

describe('a local item', () => {
  const inFolder = (hrefOf) => {
    const folder = newFolder(scratch);
    mkdirSync(join(folder, 'my data'));
    writeFileSync(join(folder, 'my data', 'red.tif'), TIFF);
    writeFileSync(join(folder, 'item.json'), textOf({ red: { href: hrefOf(folder) }, nir: { href: './absent.tif' } }));
    return folder;
  };

  test.each([
    () => './my data/red.tif',
    () => 'my%20data/red.tif',
    (folder) => join(folder, 'my data', 'red.tif'),
    (folder) => pathToFileURL(join(folder, 'my data', 'red.tif')).href,
  ])('names files in its folder (%#)', async (hrefOf) => {
    const folder = inFolder(hrefOf);
    const product = await openProduct(join(folder, 'item.json'));
    expect(await firstPixel(product.bands[0])).toBe(1);
    expect(product).toMatchObject({
      absent: [{ band: 'nir', file: 'absent.tif' }],
      files: [join(folder, 'item.json')],
    });
  });

  test('makes a product of the folder that holds its files', async () => {
    expect(usualNames(await openProduct(inFolder(() => './my data/red.tif')))).toEqual(['red']);
  });

  test.each([() => '../red.tif', () => '%2e%2e/red.tif', (folder) => join(dirname(folder), 'red.tif')])(
    'names no file outside it (%#)',
    async (hrefOf) => {
      expect(await refusal(openProduct(join(inFolder(hrefOf), 'item.json')))).toMatch(/^outside-product/);
    },
  );
});

describe('an item at a URL', () => {
  const serve = (assets, target = '/data/item.json') => server.put(target, Buffer.from(textOf(assets)));

  test('is read from an API that knows no ranges and gives no length', async () => {
    const url = serve({ red: { href: at('a.tif'), title: 'x'.repeat(200_000) } }, '/collections/c/items/scene');
    const chunked = ({ response, bytes }) => response.writeHead(200, { 'transfer-encoding': 'chunked' }).end(bytes);
    server.misbehave = ({ url: target }) => target.includes('/items/') && chunked;
    const product = await openProduct(url);
    expect([product.files, await firstPixel(product.bands[0])]).toEqual([[], 1]);
  });

  test('keeps its secrets from other hosts and from messages', async () => {
    at('red.tif');
    const other = otherServer.put('/b.tif', TIFF);
    const assets = {
      blue: { href: other.replace('http:', '') },
      green: { href: `${other}?own=1` },
      red: { href: './red.tif' },
      nir: { href: 'absent.tif' },
    };
    const asked = [];
    const url = `${serve(assets).replace('//', '//user:SECRET@')}?token=SECRET`;
    const product = await openProduct(url, { checkPath: (path) => asked.push(path) });
    const paths = await Promise.all(product.bands.slice(0, 3).map(pathOf));
    expect(otherServer.requests.map(({ url: target, headers }) => [target, headers.authorization]).sort()).toEqual([
      ['/b.tif', undefined],
      ['/b.tif?own=1', undefined],
    ]);
    expect(server.requests.at(-1).url).toBe('/data/red.tif?token=SECRET');
    expect(asked).toContain(`${other}?own=1`);
    expect(JSON.stringify([product, paths, await refusal(product.bands[3].open())])).not.toMatch(/SECRET/);
  });

  test('names no local file', async () => {
    const path = scratch('local.tif', TIFF);
    for (const href of [pathToFileURL(path).href, `FILE:${path}`, ` file://${path}`, 'C:\\data\\red.tif']) {
      expect(await refusal(openProduct(serve({ red: { href } })))).toMatch(/^outside-product: .*only files on the web/);
    }
    // An absolute path is one on the server.
    expect(await refusal((await openProduct(serve({ red: { href: path } }))).bands[0].open())).toMatch(
      /^not-found: .*127.0.0.1/,
    );
  });
});

const feature = JSON.parse(textOf({ red: { href: 'a.tif' } }));
test.each([
  ['{"type": "Feature", "assets": {"a": "?token=SECRET', /^bad-metadata: .*cut short[^?]*$/],
  ['', /^not-a-product: .* is empty/],
  ['null', /^not-a-product/],
  ['<html><body>Log in', /^not-a-product: .*an HTML page/],
  ['{"type": "Collection"}', /^not-a-product: .*STAC collection/],
  ['{"type": "FeatureCollection", "features": [{"type": "Feature"}]}', /^not-a-product/],
  [JSON.stringify({ type: 'FeatureCollection', features: [feature, feature] }), /^several-products/],
  [textOf({ red: { href: 'a.tif', 'raster:bands': [{ scale: '2' }] } }), /^bad-metadata: .*"red".*scale/],
  [textOf({ thumbnail: { href: 'a.png' } }), /^no-bands/],
])('refuses %s', async (text, message) => {
  expect(await refusal(openProduct(scratch('*.json', text)))).toMatch(message);
});

describeWith(['shared'], 'a real item', () => {
  test('gives each band at the resolution that is asked for', async () => {
    const folder = newFolder(scratch);
    const text = readFileSync(shared('products', 'stac', 'S2A_T60CWS_20240109T203651_L2A.json'), 'utf8');
    writeFileSync(join(folder, 'item.json'), text);
    for (const { href } of Object.values(JSON.parse(text).assets).filter(({ href }) => href.endsWith('.jp2'))) {
      mkdirSync(dirname(join(folder, href)), { recursive: true });
      writeFileSync(join(folder, href), TIFF);
    }
    const product = await openProduct(join(folder, 'item.json'));
    expect(usualNames(product)).toEqual(SENTINEL2_DEFAULTS);
    expect(product).toMatchObject({ absent: [], doubt: undefined, title: 'Sentinel-2A level 2A' });
    expect(bandOf(product, 'B8A')).toMatchObject({ nodata: 0, units: { scale: 1e-4, offset: -0.1 } });
    expect(await pathOf(bandOf(product, 'B08'))).toBe(join(folder, 'R10m', 'B08.jp2'));
    const coarse = await openProduct(join(folder, 'item.json'), { resolution: 20 });
    expect(await pathOf(bandOf(coarse, 'B08'))).toBe(join(folder, 'R20m', 'B08.jp2'));
  });
});
