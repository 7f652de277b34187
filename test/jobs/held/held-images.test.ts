import { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fromArrayBuffer, fromBlob, fromCustomClient, fromFile, fromUrl, GeoTIFF, writeArrayBuffer } from 'geotiff';
import ndarray from 'ndarray';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { classify, convert, readWindow, stats, train, writeArray } from '../../../src/index.js';
import { startServer } from '../../support/http-server.js';
import { boxes, readBand, stripedScene, writeRaster } from '../../support/rasters.js';
import { countDifferences, describeWith, python, scratchFolder, tool } from '../../support/tools.js';

const at = scratchFolder();
const [WIDTH, HEIGHT] = [601, 530];
const WINDOW = { x: 70, y: 130, width: 100, height: 50 };
const { bands } = stripedScene(WIDTH, HEIGHT);
const scene = at('scene.tif');
/** The scene's directory ends before this. */
const HEADER_BYTES = 4096;
const ONE = { threads: 1, backend: 'cpu' } as const;
let server;
let model;

beforeAll(async () => {
  bands[1].fill(0, 140 * WIDTH, 142 * WIDTH);
  await writeRaster(scene, bands, { width: WIDTH, nodata: 0, bandNames: ['red', 'green', 'nir'] });
  const labels = at('labels.geojson', boxes([1, 2, 3].map((label) => [label, 200 * label - 150, 10, 30, 30])));
  ({ model } = await train({ scenes: [{ rasters: [scene], labels }], field: 'class', threads: 1 }));
  server = await startServer();
});
afterAll(async () => {
  vi.unstubAllGlobals();
  await server.close();
});

const bufferOf = (path) => Uint8Array.from(readFileSync(path)).buffer;
const inMemory = async (path, index = 0) => (await fromArrayBuffer(bufferOf(path))).getImage(index);

async function onDisk(path, index = 0) {
  const tiff = await fromFile(path);
  onTestFinished(() => tiff.close());
  return tiff.getImage(index);
}

/** An image on a source that knows neither its name nor its size. `spy.before` runs ahead of each later fetch. */
async function spiedOn(path) {
  const buffer = bufferOf(path);
  const spy = { byteCount: 0, longest: 0, before: undefined };
  async function fetch([{ offset, length }]) {
    await spy.before?.(offset);
    spy.byteCount += length;
    spy.longest = Math.max(spy.longest, length);
    return [buffer.slice(offset, offset + length)];
  }
  return { spy, image: await (await GeoTIFF.fromSource({ fetch })).getImage() };
}

function clientOf(path, url) {
  const buffer = bufferOf(path);
  async function request({ headers }) {
    const [start, end] = headers.Range.match(/\d+/g).map(Number);
    const range = `bytes ${start}-${end}/${buffer.byteLength}`;
    return { ok: true, status: 206, getHeader: () => range, getData: async () => buffer.slice(start, end + 1) };
  }
  return { url, request };
}

/** geotiff reads a Blob with this class of browsers. */
class FileReader {
  async readAsArrayBuffer(blob) {
    this.result = await blob.arrayBuffer();
    this.onload();
  }
}

async function noticesOf(job, options) {
  const codes = [];
  const result = await job({ ...options, ...ONE, onNotice: ({ code }) => codes.push(code) });
  return { ...result, codes };
}

function expectSameWindow(found, expected) {
  expect([found.bands, found.grid, found.data.shape]).toEqual([expected.bands, expected.grid, expected.data.shape]);
  expect(countDifferences(found.data.data, expected.data.data)).toBe(0);
  expect(countDifferences(found.valid.data, expected.valid.data)).toBe(0);
}

async function expectAsGeotiffReads({ data }, image, window = undefined) {
  const box = window && [window.x, window.y, window.x + window.width, window.y + window.height];
  const planes = await image.readRasters({ window: box });
  const values = planes.flatMap((plane) => [...plane]);
  expect(countDifferences(data.data, values)).toBe(0);
}

const served = (name, path) => `${server.put(`/${name}`, readFileSync(path))}?token=secret`;
const firstOf = async (opening) => (await opening).getImage();

const OPENERS = {
  fromFile: async () => [await onDisk(scene), scene],
  fromArrayBuffer: async () => [await inMemory(scene), 'rasters[0]'],
  async fromBlob() {
    vi.stubGlobal('FileReader', FileReader);
    return [await firstOf(fromBlob(new File([bufferOf(scene)], 'upload.tif'))), 'rasters[0]/upload.tif'];
  },
  fromUrl: async () => [await firstOf(fromUrl(served('a.tif', scene))), `${server.origin}/a.tif`],
  async 'fromUrl with a cache'() {
    const image = await firstOf(fromUrl(served('b.tif', scene), { blockSize: 4096, cacheSize: 20 }));
    return [image, `${server.origin}/b.tif`];
  },
  fromCustomClient: async () => [await firstOf(fromCustomClient(clientOf(scene, 's3://b/c.tif'))), 's3://b/c.tif'],
};

describe('a held image gives what its path gives', () => {
  let expected;
  beforeAll(async () => {
    const rasters = [scene];
    expected = {
      window: await readWindow({ rasters, window: WINDOW, ...ONE }),
      stats: await stats({ rasters, percentiles: [50], ...ONE }),
      classes: (await classify({ rasters, model, output: at('expected.tif'), ...ONE })).classes,
    };
  });

  test.each(Object.keys(OPENERS))('%s', async (opener) => {
    const [image, path] = await OPENERS[opener]();
    const seen = new Set();
    const common = { rasters: [image], ...ONE, onProgress: (progress) => seen.add(progress.path) };
    const window = await readWindow({ ...common, window: WINDOW });
    expectSameWindow(window, expected.window);
    await expectAsGeotiffReads(window, image, WINDOW);
    expect(await stats({ ...common, percentiles: [50] })).toEqual({ ...expected.stats, path });
    const output = at('*.tif');
    expect(await classify({ ...common, model, output })).toMatchObject({ path, classes: expected.classes });
    expect(countDifferences(await readBand(output), await readBand(at('expected.tif')))).toBe(0);
    expect([...seen]).toEqual([path]);
  });

  test('in jobs that run at the same time', async () => {
    const image = await inMemory(scene);
    const windows = [WINDOW, { ...WINDOW, x: 400 }];
    const found = await Promise.all(windows.map((window) => readWindow({ rasters: [image], window, ...ONE })));
    for (const [index, window] of windows.entries()) await expectAsGeotiffReads(found[index], image, window);
  });

  test('beside a path with finer pixels, by window and by box', async () => {
    const fine = await writeRaster(at('B4.tif'), [new Uint8Array(4 * WIDTH * HEIGHT)], { width: 2 * WIDTH, pixel: 5 });
    const crops = [
      { window: { x: 500, y: 383, width: 141, height: 130 } },
      { bbox: [500_635, 4_998_000, 501_285, 4_999_365] },
    ];
    for (const crop of crops) {
      const found = await readWindow({ rasters: [await inMemory(scene), fine], ...crop, ...ONE });
      expectSameWindow(found, await readWindow({ rasters: [scene, fine], ...crop, ...ONE }));
    }
  });

  test('down to the bytes of the map, for a file on disk', async () => {
    await classify({ rasters: [await onDisk(scene)], model, output: at('same.tif'), ...ONE });
    expect(readFileSync(at('same.tif')).equals(readFileSync(at('expected.tif')))).toBe(true);
  });

  test('on several workers, through a small cache', async () => {
    const [image] = await OPENERS['fromUrl with a cache']();
    const { bands } = await stats({ rasters: [image], percentiles: [50], backend: 'cpu', threads: 3 });
    expect(bands).toEqual(expected.stats.bands);
  });

  test('in a mosaic, at another resolution and with a derived band', async () => {
    const place = { origin: [503_000, 5_001_000], bandNames: ['red', 'green', 'nir'] };
    const east = await writeRaster(at('east.tif'), bands, { width: WIDTH, nodata: 0, ...place });
    const window = { x: 100, y: 20, width: 90, height: 60 };
    const options = { mosaic: true, resolution: 25, bands: ['green'], addBands: ['ndvi'], window, ...ONE };
    const found = await readWindow({ rasters: [await inMemory(scene), await inMemory(east)], ...options });
    expectSameWindow(found, await readWindow({ rasters: [scene, east], ...options }));
  });

  test("with what a Landsat band's name says of its units", async () => {
    const name = 'LC08_L2SP_190024_20240601_20240610_02_T1_SR_B4.TIF';
    const path = await writeRaster(at(name), [bands[1]], { width: WIDTH });
    const options = { unscale: true, window: WINDOW, ...ONE };
    const wanted = await readWindow({ rasters: [path], ...options });
    expect(wanted.data.get(0, 0, 0)).toBeLessThan(1);
    for (const image of [await onDisk(path), await firstOf(fromUrl(served(name, path)))])
      expectSameWindow(await readWindow({ rasters: [image], ...options }), wanted);
  });

  describeWith(['gpu'], 'in a GPU process', () => {
    test('the map is the same', async () => {
      await classify({ rasters: [await inMemory(scene)], model, output: at('gpu.tif'), backend: 'gpu', threads: 1 });
      expect(countDifferences(await readBand(at('gpu.tif')), await readBand(at('expected.tif')))).toBe(0);
    });
  });
});

test('an overview covers the same ground, with the names and nodata of the full image', async () => {
  await convert({ rasters: [scene], output: at('cog.tif'), cog: true, threads: 1 });
  const full = await inMemory(at('cog.tif'));
  for (const open of [inMemory, onDisk]) {
    const image = await open(at('cog.tif'), 1);
    const window = await readWindow({ rasters: [image], ...ONE });
    await expectAsGeotiffReads(window, image);
    const [across, down] = image.getResolution(full);
    const transform = [500_000, expect.closeTo(across, 9), 0, 5_000_000, 0, expect.closeTo(down, 9)];
    expect(window).toMatchObject({ bands: ['red', 'green', 'nir'], grid: { transform, crs: { epsg: 32633 } } });
    expect([window.valid.get(69, 5), window.valid.get(70, 5)]).toEqual([1, 0]);
  }
});

test('only the blocks of the window and of the chosen bands are fetched', async () => {
  const { image, spy } = await spiedOn(scene);
  const offsets = await image.fileDirectory.loadValue('TileOffsets');
  const fetched = [];
  spy.before = (offset) => offset > HEADER_BYTES && fetched.push(offset);
  await readWindow({ rasters: [image], window: WINDOW, bands: ['nir'], ...ONE });
  // Tiles 1 and 2 of row 2, in the third band.
  expect(fetched).toEqual([offsets[2 * 90 + 21], offsets[2 * 90 + 22]]);
});

test('of a URL, little more than the window is fetched', async () => {
  const [image] = await OPENERS.fromUrl();
  server.reset();
  await readWindow({ rasters: [image], window: WINDOW, ...ONE });
  const byteCount = server.requests.reduce((total, { start, end }) => total + end + 1 - start, 0);
  expect(byteCount).toBeLessThan(readFileSync(scene).length / 10);
});

test('one large strip is fetched in pieces, and for a window only in part', async () => {
  const values = Uint8Array.from({ length: 3000 * 3000 }, (_, i) => i % 251);
  const path = at('strip.tif', Buffer.from(writeArrayBuffer(values, { width: 3000, height: 3000 })));
  const { image, spy } = await spiedOn(path);
  expect((await stats({ rasters: [image], ...ONE })).bands[0]).toMatchObject({ count: values.length, max: 250 });
  expect(spy.longest).toBeLessThanOrEqual(2 ** 22);
  spy.byteCount = 0;
  const { data } = await readWindow({ rasters: [image], window: { ...WINDOW, y: 2900 }, ...ONE });
  expect(data.get(0, 3, 4)).toBe(values[2903 * 3000 + 74]);
  expect(spy.byteCount).toBeLessThan(values.length / 4);
});

describe('a file on disk', () => {
  test('keeps its name and its sidecars, and in memory their loss is told of', async () => {
    const { output: path } = await writeArray(ndarray(new Uint8Array(4), [2, 2]), { output: at('scene_B8.tif') });
    at('scene_B8.tfw', '10\n0\n0\n-10\n105\n95\n');
    const found = await noticesOf(readWindow, { rasters: [await onDisk(path)] });
    expect(found).toMatchObject({ bands: ['B8'], grid: { transform: [100, 10, 0, 100, 0, -10] }, codes: [] });
    const { codes } = await noticesOf(readWindow, { rasters: [await inMemory(path)] });
    expect(codes).toEqual(['sidecars-unreachable', 'band-unnamed']);
  });

  test('is never overwritten', async () => {
    const job = classify({ rasters: [await onDisk(scene)], model, output: scene, overwrite: true, ...ONE });
    await expect(job).rejects.toMatchObject({ code: 'output-is-input' });
  });

  test('that has been replaced is read as it was opened', async () => {
    copyFileSync(scene, at('replaced.tif'));
    const image = await onDisk(at('replaced.tif'));
    rmSync(at('replaced.tif'));
    writeFileSync(at('replaced.tif'), 'something else');
    await expectAsGeotiffReads(await readWindow({ rasters: [image], window: WINDOW, ...ONE }), image, WINDOW);
  });
});

describe('faults', () => {
  test('a damaged block and a short file are told of as for a path', async () => {
    const bytes = readFileSync(scene);
    for (const content of [Buffer.from(bytes).fill(0, 200_000, 210_000), bytes.subarray(0, 300_000)]) {
      const path = at('*.tif', content);
      const { code, message } = await stats({ rasters: [path], ...ONE }).catch((error) => error);
      const job = stats({ rasters: [await inMemory(path)], ...ONE });
      await expect(job).rejects.toMatchObject({ code, message: message.replace(path, 'rasters[0]') });
    }
    const { image } = await spiedOn(at('*.tif', bytes.subarray(0, 300_000)));
    await expect(stats({ rasters: [image], ...ONE })).rejects.toMatchObject({ code: 'truncated' });
  });

  test('a source that fails is named, with its cause', async () => {
    const { image, spy } = await spiedOn(scene);
    spy.before = (offset) => offset > HEADER_BYTES && Promise.reject(new Error('The line is down.'));
    await expect(stats({ rasters: [image], ...ONE })).rejects.toThrow(
      /^Cannot read rasters\[0\].*The line is down\. Check/,
    );
  });

  test.each(['a source that hangs', 'the workers'])('aborting stops %s, and leaves nothing', async (moment) => {
    const { image, spy } = await spiedOn(scene);
    const controller = new AbortController();
    const abort = () => controller.abort(new Error('Enough.'));
    const hang = () => new Promise(() => setImmediate(abort));
    if (moment !== 'the workers') spy.before = (offset) => offset > HEADER_BYTES && hang();
    const onProgress = ({ done }) => done > 0 && abort();
    const output = at('*.tif');
    const job = classify({ rasters: [image], model, output, ...ONE, signal: controller.signal, onProgress });
    await expect(job).rejects.toThrow('Enough.');
    expect(existsSync(output)).toBe(false);
  });

  test('an output that exists is refused before any block is fetched', async () => {
    const { image, spy } = await spiedOn(scene);
    const job = classify({ rasters: [image], model, output: at('taken.tif', ''), ...ONE });
    await expect(job).rejects.toMatchObject({ code: 'output-exists' });
    expect(spy.longest).toBeLessThanOrEqual(HEADER_BYTES);
  });

  test('what is no image of geotiff 3 is refused, as are a queue and a shard', async () => {
    const tiff = await fromArrayBuffer(bufferOf(scene));
    const image = await tiff.getImage();
    const older = { source: image.source, fileDirectory: {}, getWidth: () => 1, getHeight: () => 1 };
    const cases = [
      [{ rasters: [scene, tiff] }, /rasters\[1\] is a whole GeoTIFF/],
      [{ rasters: [tiff.getImage()] }, /is a promise/],
      [{ rasters: [older] }, /older geotiff/],
      [{ rasters: [{}] }, /should be a path, or a GeoTIFFImage/],
      [{ rasters: [image, 7] }, /rasters\[1\] should be of type string/],
      [{ rasters: [image], shard: '1/2' }, /--shard .* path or URL/],
      [{ rasters: [image], queue: server.origin.replace('http', 'redis') }, /--queue .* path or URL/],
      [{ rasters: [image], window: { ...WINDOW, x: 9999 } }, /lies outside rasters\[0\]/],
    ];
    for (const [options, message] of cases)
      await expect(classify({ model, output: at('*.tif'), ...ONE, ...options })).rejects.toThrow(message);
  });
});

test('a report names the image', async () => {
  await classify({ rasters: [await inMemory(scene)], model, output: at('*.tif'), report: at('report.html'), ...ONE });
  expect(readFileSync(at('report.html'), 'utf8')).toContain('rasters[0]');
});

describeWith(['gdal'], "GDAL's layouts", () => {
  function translated(flags) {
    const path = at('*.tif');
    tool('gdal_translate', '--config', 'GDAL_TIFF_INTERNAL_MASK', 'YES', ...flags.split(' '), scene, path);
    return path;
  }

  test.each([
    '-co COMPRESS=LZW -co PREDICTOR=2 -co ENDIANNESS=BIG -co BIGTIFF=YES',
    '-co INTERLEAVE=BAND -b 1 -b 2 -b 2 -colorinterp_3 alpha -a_nodata none',
    '-of COG -co BLOCKSIZE=128 -a_nodata none -mask 2 -a_scale 0.5 -a_offset 3',
    '-co TILED=YES -co SPARSE_OK=YES -srcwin -300 -300 700 700',
  ])('%s', async (flags) => {
    const path = translated(flags);
    const options = { window: WINDOW, bands: [2, 1], unscale: true, ...ONE };
    const found = await readWindow({ rasters: [await inMemory(path)], ...options });
    expectSameWindow(found, await readWindow({ rasters: [path], ...options }));
  });

  test("an overview has its own mask and GDAL's place, and a mask can be read as an image", async () => {
    const path = translated('-of COG -co BLOCKSIZE=128 -co RESAMPLING=NEAREST -a_nodata none -mask 2');
    const script = `
overview = gdal.OpenEx(args, open_options=['OVERVIEW_LEVEL=0'])
result = [overview.GetGeoTransform(), (overview.GetRasterBand(1).GetMaskBand().ReadAsArray() > 0).ravel() * 1]`;
    const [transform, valid] = python(script, path);
    const overview = await readWindow({ rasters: [await inMemory(path, 2)], ...ONE });
    expect(overview.grid.transform).toEqual(transform.map((value) => expect.closeTo(value, 9)));
    expect([valid.includes(0), countDifferences(overview.valid.data, valid)]).toEqual([true, 0]);
    const mask = await readWindow({ rasters: [await inMemory(path, 1)], ...ONE });
    expect([mask.data.shape, mask.data.get(0, 139, 0), mask.data.get(0, 140, 0)]).toEqual([[1, HEIGHT, WIDTH], 1, 0]);
  });

  test('an overview that lacks the mask is warned of', async () => {
    const path = translated('-a_nodata none');
    const script = `
gdal.SetConfigOption('GDAL_TIFF_INTERNAL_MASK', 'YES')
file = gdal.Open(args, gdal.GA_Update); file.BuildOverviews('NEAREST', [2]); file = None
file = gdal.Open(args, gdal.GA_Update); file.CreateMaskBand(gdal.GMF_PER_DATASET); file = None`;
    python(script, path);
    expect((await noticesOf(stats, { rasters: [await inMemory(path, 1)] })).codes).toEqual(['overview-unmasked']);
  });

  test('each page of a file is itself', async () => {
    const page = translated('-srcwin 10 20 30 40');
    const pages = translated('-srcwin 0 0 30 40');
    for (const each of [page, scene]) tool('gdal_translate', '-co', 'APPEND_SUBDATASET=YES', each, pages);
    const found = await noticesOf(readWindow, { rasters: [await onDisk(pages, 1)] });
    expectSameWindow(found, await readWindow({ rasters: [page], ...ONE }));
    expect(found.codes).toEqual([]);
  });
});
