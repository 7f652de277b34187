import { cpSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { usingArchives } from '../../../src/formats/archives/unpacked.js';
import { parseMtl } from '../../../src/raster/products/mtl.js';
import { openProduct, productAround } from '../../../src/raster/products/open-product.js';
import { mtlText, tarFolder, writeLandsat, zipFolder } from '../../support/products.js';
import { describeWith, scratchFolder, shared } from '../../support/tools.js';
import { bandOf, firstPixel, matches, newFolder, numbered, refusal, survey, usualNames, WIDTH } from './support.js';

const scratch = scratchFolder();
const REFLECTIVE = ['B1', 'B2', 'B3', 'B4', 'B5', 'B6', 'B7'];
const SURFACE = { scale: 2.75e-5, offset: -0.2, unit: 'surface reflectance' };
const write = (options = {}) =>
  writeLandsat(newFolder(scratch), { width: WIDTH, bands: numbered([...REFLECTIVE, 'B10', 'QA_PIXEL']), ...options });

/** An MTL in a folder of its own, with an empty file for each image that it names. */
function withEmptyImages(text, name = 'scene_MTL.txt') {
  const folder = newFolder(scratch);
  writeFileSync(join(folder, name), text);
  for (const [image] of text.matchAll(/\w+\.TIF/g)) writeFileSync(join(folder, image), '');
  return folder;
}
const olderScene = (values) => withEmptyImages(mtlText({ PRODUCT_METADATA: values }, 'txt', 'L1_METADATA_FILE'));

test.each(['txt', 'xml', 'json'])('level 2 takes nothing from the level 1 groups of its MTL.%s', async (form) => {
  const product = await openProduct(await write({ forms: [form] }));
  expect(product).toMatchObject({ name: 'LC08_L2SP_190028_20230601_20230601_02_T1', absent: [] });
  expect(usualNames(product)).toEqual(REFLECTIVE);
  expect(bandOf(product, 'B5')).toMatchObject({ role: 'nir', nodata: 0, units: SURFACE });
  expect(await firstPixel(bandOf(product, 'B5'))).toBe(5);
  expect(bandOf(product, 'B10')).toMatchObject({ isExtra: true, units: { scale: 0.00341802, offset: 149, unit: 'K' } });
  expect(product.cloudMasks).toMatchObject([
    { name: 'QA_PIXEL', leavesOut: { bits: [0, 1, 2, 3, 4] }, noData: { bits: [0] } },
  ]);
});

test('level 1 has reflectance, and radiance for the thermal bands', async () => {
  const bands = numbered(['B1', 'B4', 'B6_VCID_1', 'B6_VCID_2', 'B7', 'B8']);
  const product = await openProduct(await write({ satellite: 7, level: 1, bands }));
  expect(usualNames(product)).toEqual(['B1', 'B4', 'B7']);
  expect(product.bands.map(({ role }) => role)).toEqual(['blue', 'nir', 'lwir', undefined, 'swir22', 'pan']);
  expect(bandOf(product, 'B4').units).toEqual({ scale: 2e-5, offset: -0.1, unit: 'top-of-atmosphere reflectance' });
  expect(bandOf(product, 'B6_VCID_2').units).toMatchObject({ scale: 0.01, offset: -50 });
});

test('finds files whose letter case has changed', async () => {
  const folder = await write();
  for (const name of readdirSync(folder)) renameSync(join(folder, name), join(folder, name.toLowerCase()));
  const product = await openProduct(folder);
  expect([usualNames(product), product.absent]).toEqual([REFLECTIVE, []]);
  expect((await productAround((await product.bands[1].open()).path)).band).toMatchObject({
    name: 'B2',
    units: SURFACE,
  });
});

test('tells of absent files, and refuses a scene with only its quality band', async () => {
  const product = await openProduct(await write({ without: /B3|B10|QA/ }));
  expect(product.absent.map(({ band }) => band)).toEqual(['B3', 'QA_PIXEL']);
  expect(product.whyNoCloudMask).toMatch(/QA_PIXEL.*absent/);
  expect(await refusal(openProduct(await write({ without: /_B\d/ })))).toMatch(/^no-bands/);
});

test("Collection 1's BQA leaves out fill, cloud, and shadow and cirrus of high confidence", async () => {
  const files = { FILE_NAME_BAND_4: 'a_B4.TIF', FILE_NAME_BAND_QUALITY: 'a_BQA.TIF' };
  const scene = { SPACECRAFT_ID: 'LANDSAT_8', SENSOR_ID: 'OLI_TIRS', ...files };
  const [{ leavesOut }] = (await openProduct(olderScene({ ...scene, COLLECTION_NUMBER: '01' }))).cloudMasks;
  const isBad = (value) => Boolean(value & 0b10001) || ((value >> 7) & 3) === 3 || ((value >> 11) & 3) === 3;
  expect([...Array(2 ** 13).keys()].filter((value) => matches(leavesOut, value) !== isBad(value))).toEqual([]);
  // Before the collections, the same name had other bits.
  expect((await openProduct(olderScene(scene))).cloudMasks).toEqual([]);
});

test('reads the keys of before 2012', async () => {
  const range = { LMAX_BAND1: 191.6, LMIN_BAND1: -6.2, QCALMAX_BAND1: 255, QCALMIN_BAND1: 1 };
  const files = { BAND1_FILE_NAME: 'L71_B10.TIF', BAND61_FILE_NAME: 'L71_B61.TIF' };
  const product = await openProduct(olderScene({ SPACECRAFT_ID: 'Landsat7', SENSOR_ID: 'ETM+', ...files, ...range }));
  expect(product.bands.map(({ name }) => name)).toEqual(['B1', 'B6_VCID_1']);
  const { scale, offset } = product.bands[0].units;
  expect(scale + offset).toBeCloseTo(-6.2, 9);
  expect(255 * scale + offset).toBeCloseTo(191.6, 9);
});

test("MSS's bands are not TM's, and a factor of NULL gives no units", async () => {
  const values = { FILE_NAME_BAND_1: 'a_B1.TIF', RADIANCE_MULT_BAND_1: 'NULL', RADIANCE_ADD_BAND_1: 'NULL' };
  const product = await openProduct(olderScene({ SPACECRAFT_ID: 'LANDSAT_5', SENSOR_ID: 'MSS', ...values }));
  expect(product.bands).toMatchObject([{ role: 'green', units: undefined }]);
});

test.each(['../a_B1.TIF', '..\\a_B1.TIF', '/a_B1.TIF', 'C:\\a_B1.TIF', 'file:///a_B1.TIF'])(
  'refuses the name %s',
  async (name) => {
    const folder = olderScene({ SPACECRAFT_ID: 'LANDSAT_5', SENSOR_ID: 'TM', FILE_NAME_BAND_1: name });
    expect(await refusal(openProduct(folder))).toMatch(/^outside-product/);
  },
);

test("a band file gets its own scene's MTL, and no other's", async () => {
  const folder = newFolder(scratch);
  const options = { width: WIDTH, bands: numbered(['B4']), isLoose: true };
  const mtl = await writeLandsat(folder, { ...options, satellite: 5, level: 1 });
  await writeLandsat(folder, options);
  const path = mtl.replace('MTL.txt', 'B4.TIF');
  expect(await productAround(path)).toMatchObject({
    product: { files: [mtl] },
    band: { role: 'nir', units: { scale: 2e-5 } },
  });
  const stranger = path.replace('190028', '190029');
  cpSync(path, stranger);
  expect(await productAround(stranger)).toBeUndefined();
});

describe('the MTL parser', () => {
  const key = fc.stringMatching(/^K[A-Z0-9_]{0,12}$/);
  const value = fc.oneof(
    fc.stringMatching(/^([\w.:=/-][\w .:=/-]{0,20}\w)?$/),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
  );
  const groups = fc.dictionary(key, fc.dictionary(key, value, { minKeys: 1 }), { minKeys: 1 });
  const form = fc.constantFrom('txt', 'xml', 'json');
  const parse = (text) => parseMtl('a_MTL', Buffer.from(text));

  test('gives back what was written, in any form, line ending and padding', () => {
    fc.assert(
      fc.property(groups, form, fc.constantFrom('\n', '\r\n'), fc.nat(50), (written, chosen, ending, padding) => {
        const text = mtlText(written, chosen).replaceAll('\n', ending) + '\0'.repeat(padding);
        const asText = (values) => new Map(Object.entries(values).map(([name, each]) => [name, String(each)]));
        expect(parse(text)).toEqual(new Map(Object.entries(written).map(([name, values]) => [name, asText(values)])));
      }),
    );
  });

  test('refuses a file that is cut anywhere before its last group ends', () => {
    fc.assert(
      fc.property(groups, form, fc.nat(), (written, chosen, place) => {
        const text = mtlText(written, chosen).replace(/\nEND\n$/, '');
        expect(() => parse(text.slice(0, place % text.length))).toThrow(InputError);
      }),
    );
  });

  test('meets damage with nothing but an InputError', () => {
    fc.assert(
      fc.property(groups, form, fc.array(fc.tuple(fc.nat(), fc.nat(255))), (written, chosen, changes) => {
        const bytes = Buffer.from(mtlText(written, chosen));
        for (const [place, byte] of changes) bytes[place % bytes.length] = byte;
        try {
          parseMtl('a_MTL', bytes);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
      { numRuns: 500 },
    );
  });
});

describeWith(['shared'], 'real scenes', () => {
  const REAL = shared('products', 'LC08_L2SP_008059_20191201_20200825_02_T1');
  const own = (suffix) => join(REAL, `${basename(REAL)}_${suffix}`);

  test.each([
    ['folder', () => REAL],
    ['MTL.xml', () => own('MTL.xml')],
    ['MTL.json', () => own('MTL.json')],
    ['tar', () => tarFolder(REAL, scratch('*.tar'))],
    ['tar.gz', () => tarFolder(REAL, scratch('*.tar.gz'))],
    ['zip', () => zipFolder(REAL, scratch('*.zip'))],
    [
      'STAC item',
      () => {
        const folder = scratch('*');
        cpSync(REAL, folder, { recursive: true });
        const text = readFileSync(own('SR_stac.json'), 'utf8').replace(/https:[^"]*\//g, './');
        writeFileSync(join(folder, 'item.json'), text);
        return join(folder, 'item.json');
      },
    ],
  ])("level 2 as a %s gives GDAL's count and means", (_, make) =>
    usingArchives(async () => {
      const product = await openProduct(make());
      expect(usualNames(product)).toEqual(REFLECTIVE);
      const { count, B4, B5 } = await survey(product);
      expect(count).toBe(21_334);
      expect(B4).toBeCloseTo(0.0478698102, 9);
      expect(B5).toBeCloseTo(0.3720553326, 9);
    }),
  );

  test('a scene from before the collections has radiance and no cloud mask', async () => {
    const product = await openProduct(shared('scenes', 'landsat5-tm-1988'));
    expect(usualNames(product)).toEqual(['B1', 'B2', 'B3', 'B4', 'B5', 'B7']);
    expect(bandOf(product, 'B4')).toMatchObject({ role: 'nir', units: { scale: 0.876, offset: -2.38602 } });
    expect(product).toMatchObject({ name: 'LT52240631988227CUB02', whyNoCloudMask: expect.stringMatching(/before/) });
  });

  test.each([
    ['LT05', 'B1 B2 B3 B4 B5 B7', 'B6'],
    ['LE07', 'B1 B2 B3 B4 B5 B7', 'B6'],
    ['LC09', 'B1 B2 B3 B4 B5 B6 B7', 'B10'],
  ])('the metadata of %s', async (start, names, thermal) => {
    const name = readdirSync(shared('products', 'metadata-only')).find((each) => each.startsWith(start));
    const product = await openProduct(
      withEmptyImages(readFileSync(shared('products', 'metadata-only', name), 'utf8'), name),
    );
    expect(usualNames(product).join(' ')).toBe(names);
    for (const band of usualNames(product)) expect(bandOf(product, band).units).toEqual(SURFACE);
    expect(bandOf(product, thermal)).toMatchObject({ isExtra: true, units: { unit: 'K' } });
    expect(product.cloudMasks).toHaveLength(1);
  });
});
