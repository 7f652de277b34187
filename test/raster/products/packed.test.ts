// Products in archives and on the web.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { usingArchives } from '../../../src/formats/archives/unpacked.js';
import { openProduct } from '../../../src/raster/products/open-product.js';
import { startServer } from '../../support/http-server.js';
import { tarFolder, writeLandsat, writeSentinel2, zipFolder } from '../../support/products.js';
import { scratchFolder } from '../../support/tools.js';
import { firstPixel, newFolder, numbered, refusal, WIDTH } from './support.js';

const scratch = scratchFolder();
const server = await startServer();
afterAll(() => server.close());

const sentinel2 = (options = {}) =>
  writeSentinel2(newFolder(scratch), { width: WIDTH, bands: numbered(['B02', 'B11', 'SCL']), ...options });
const landsat = (options = {}, parent = newFolder(scratch)) =>
  writeLandsat(parent, { width: WIDTH, bands: numbered(['B2', 'B3', 'QA_PIXEL']), forms: ['txt', 'xml'], ...options });
const valuesOf = ({ bands, cloudMasks }) => Promise.all([bands[0], bands[1], cloudMasks[0]].map(firstPixel));

test.each([
  ['stored.zip', false, async (path) => zipFolder(await sentinel2(), path)],
  ['deflated.zip', true, async (path) => zipFolder(await sentinel2(), path, 6)],
  ['scene.tar', false, async (path) => tarFolder(await landsat(), path)],
  ['scene.tgz', true, async (path) => tarFolder(await landsat(), path)],
])('reads %s, in a file and at a URL', (name, isUnpacked, pack) =>
  usingArchives(async () => {
    const path = await pack(scratch(name));
    const url = server.put(`/${name}`, readFileSync(path));
    for (const [given, shown, files] of [
      [path, path, [path]],
      [`${url}?token=SECRET`, url, []],
    ]) {
      const product = await openProduct(given);
      expect(product).toMatchObject({ path: shown, files, isUnpacked });
      expect(await valuesOf(product)).toEqual([1, 2, 3]);
      const { image } = await product.bands[0].open();
      expect(image.path.startsWith(`${shown}/`)).toBe(true);
      expect(image.member.archive).toBe(shown);
      expect(Boolean(image.member.unpackedTo)).toBe(isUnpacked);
    }
  }),
);

test("reads a band's .aux.xml in the archive", () =>
  usingArchives(async () => {
    const folder = await landsat();
    const band = readdirSync(folder).find((name) => /B2\.TIF$/i.test(name));
    writeFileSync(join(folder, `${band}.aux.xml`), '<PAMDataset><SRS>EPSG:32701</SRS></PAMDataset>');
    const product = await openProduct(await tarFolder(folder, scratch('sidecar.tar')));
    expect((await product.bands[0].open()).grid.crs).toEqual({ epsg: 32701 });
  }));

test('reads an unpacked product at a URL, by its metadata', async () => {
  const folders = { 'manifest.safe': await sentinel2({ sizes: [20], without: /B02_10m/ }), _MTL: await landsat() };
  for (const [part, folder] of Object.entries(folders)) {
    const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
    const urls = names.map((name) => server.put(`/${part}-folder/${name}`, readFileSync(join(folder, name))));
    const product = await openProduct(urls[names.findIndex((name) => name.includes(part))]);
    expect(await valuesOf(product)).toEqual([1, 2, 3]);
    expect(product.absent).toHaveLength(part === '_MTL' ? 0 : 1);
  }
});

test('refuses an archive of several products, of other archives, or of none', async () => {
  const parent = dirname(await landsat());
  await landsat({ satellite: 9 }, parent);
  expect(await refusal(openProduct(zipFolder(parent, scratch('*.zip'))))).toMatch(/^several-products: .*2 products/);
  const folder = newFolder(scratch);
  writeFileSync(join(folder, '._a_MTL.txt'), 'left by macOS');
  expect(await refusal(openProduct(tarFolder(folder, scratch('*.tar'))))).toMatch(/^not-a-product: .*no MTD/);
  tarFolder(parent, join(folder, 'inner.tar'));
  expect(await refusal(openProduct(zipFolder(folder, scratch('*.zip'))))).toMatch(/other archives .*inner.tar/);
});

test('names the member that is no raster', async () => {
  const folder = await landsat();
  const band = readdirSync(folder).find((name) => name.includes('B2'));
  writeFileSync(join(folder, band), '<html><body>');
  const path = tarFolder(folder, scratch('*.tar'));
  expect(await refusal((await openProduct(path)).bands[0].open())).toContain(`${path}/${band} is an HTML page`);
});
