import { existsSync, readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { newPlane } from '../../../kernels/samples.js';
import { stats } from '../../../src/index.js';
import { Random } from '../../../src/math/random.js';
import { corpusFiles } from '../../support/corpus.js';
import { stripedScene, writeRaster } from '../../support/rasters.js';
import {
  describeWith,
  expectClose,
  gdalinfo,
  landsift,
  peakMegabytes,
  python,
  refuse,
  scratchFolder,
  shared,
  succeed,
  tool,
} from '../../support/tools.js';

const at = scratchFolder();

function runOnAll(command, files, ...flags) {
  const { status, stdout, stderr } = landsift([command, ...files.map(({ path }) => path), '--json', ...flags]);
  expect([status, stderr.match(/^error.*/m)]).toEqual([0, null]);
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

describeWith(['shared'], 'stats of the public corpus', () => {
  const files = corpusFiles().filter(({ dtype }) => dtype !== 'cint16');
  let results;
  beforeAll(() => {
    results = runOnAll('stats', files, '--ignore-mask', '--backend', 'cpu');
  });

  test.each(files.map((file, index) => ({ ...file, index })))(
    "$file equal NumPy's",
    ({ index, path, width, height, lossy, band_stats }) => {
      expect(results[index]).toMatchObject({ path, width, height });
      const { bands } = results[index];
      expect(bands.map(({ count }) => count)).toEqual(band_stats.map(({ valid }) => valid));
      for (const key of ['min', 'max', 'mean', 'stddev']) {
        const [found, expected] = [bands, band_stats].map((list) => list.map((band) => band[key]));
        if (lossy) expect(found).toEqual(expected.map((value) => expect.closeTo(value, key.length === 3 ? -0.7 : 1)));
        else expectClose(found, expected, key.length === 3 ? 0 : 1e-10);
      }
    },
  );

  test('without --ignore-mask leave out what masks and alpha bands cover', () => {
    const masked = files.filter(
      ({ mask, lossy, width }) => mask === 'internal' || (mask === 'alpha' && !lossy && width < 10_000),
    );
    const found = runOnAll('stats', masked);
    expect(found.map(({ bands }) => bands[0].count)).toEqual(masked.map((file) => file.mask_valid_pixels));
    for (const [index, { mask, width, height }] of masked.entries())
      if (mask === 'alpha') expect(found[index].bands.at(-1).count).toBe(width * height);
  });
});

describeWith(['shared', 'gpu'], 'the GPU and the CPU', () => {
  test('agree on the corpus: exactly for integers, and to 1e-6 for floats', () => {
    const files = corpusFiles().filter(({ width, height }) => width * height < 2e6);
    const [cpu, gpu] = ['cpu', 'gpu'].map((backend) => runOnAll('stats', files, '--backend', backend));
    for (const [index, { dtype }] of files.entries()) {
      expect(gpu[index].backend).toBe('gpu');
      const figures = ({ bands }) => bands.map(({ count, min, max, mean, stddev }) => [count, min, max, mean, stddev]);
      expectClose(figures(gpu[index]), figures(cpu[index]), dtype.startsWith('float') ? 1e-6 : 0);
    }
  });
});

const ASK_NUMPY = `
data = gdal.Open(args["path"]).ReadAsArray().reshape(3, -1)
data = (data.view("i1") if args["type"] == "int8" else data).astype(float)
valid = np.isfinite(data) & (data != 7)
bands = [band[keep] for band, keep in zip(data, valid)]
joint = data[:, valid.all(0)]
result = {"percentiles": [np.percentile(band, args["levels"]) for band in bands], "histograms": [np.histogram(band, 37)[0] for band in bands],
          "shares": 1 - valid.mean(1), "covariance": np.cov(joint, bias=True), "correlation": np.corrcoef(joint)}
`;

describeWith(['gdal'], 'percentiles, histograms and matrices', () => {
  test.each(['uint8', 'int8', 'uint16', 'int16', 'uint32', 'int32', 'float32', 'float64'])(
    "of %s equal NumPy's",
    async (type) => {
      const random = new Random(8);
      const scale = { 8: 25, 16: 5000 }[type.replace(/\D/g, '')] ?? (type.startsWith('f') ? 3 : 1e8);
      const common = Float64Array.from({ length: 700 * 400 }, () => random.normal());
      const draw = (i) => scale * ((type.startsWith('u') ? 5 : 0.3) + 0.7 * common[i] + 0.5 * random.normal());
      const bands = [0, 1, 2].map((band) =>
        newPlane(type, common.length).map((_, i) => (i % (11 + band) === 0 ? 7 : draw(i))),
      );
      const path = await writeRaster(at('*.tif'), bands, { width: 700, nodata: 7 });
      const levels = [0, 0.1, 2, 33.3, 50, 98, 100];

      const found = succeed(['stats', path, '--percentiles', levels, '--bins', 37, '--covariance']);
      const expected = python(ASK_NUMPY, { path, type, levels });
      expectClose(
        found.bands.map(({ percentiles }) => levels.map((level) => percentiles[level])),
        expected.percentiles,
        1e-12,
      );
      expect(found.bands.map(({ histogram }) => histogram.counts)).toEqual(expected.histograms);
      expectClose(
        found.bands.map(({ nodataShare }) => nodataShare),
        expected.shares,
        1e-12,
      );
      expectClose([found.covariance, found.correlation], [expected.covariance, expected.correlation], 1e-10);
    },
  );
});

describeWith(['gdal'], 'a file that is one huge strip', () => {
  test.each(['NONE', 'DEFLATE', 'LZW', 'ZSTD'])('of 640 MB under %s is read in under 350 MB', async (codec) => {
    const path = at('strip.tif');
    const seed = await writeRaster(at('*.tif'), [Float32Array.of(1, 3, 3, 1)], { width: 2 });
    tool(
      'gdal_translate',
      '-q',
      '-outsize',
      16_000,
      10_000,
      '-co',
      'BLOCKYSIZE=10000',
      '-co',
      `COMPRESS=${codec}`,
      seed,
      path,
    );
    const { stdout, megabytes } = peakMegabytes(['stats', path, '--json', '--threads', 2, '--backend', 'cpu']);
    expect(JSON.parse(stdout).bands[0]).toMatchObject({
      count: 16e7,
      mean: expect.closeTo(2, 9),
      stddev: expect.closeTo(1, 9),
    });
    expect(megabytes).toBeLessThan(350);
  });
});

test('an empty band has no figures, and infinities are left out aloud', async () => {
  const path = await writeRaster(
    at('*.tif'),
    [new Float32Array(4).fill(Number.NaN), Float32Array.of(1, 3, Infinity, Number.NaN)],
    { width: 2 },
  );
  const { bands, covariance, stderr } = succeed(['stats', path, '--percentiles', 50, '--histogram', '--covariance']);
  expect(bands[0]).toMatchObject({
    count: 0,
    min: null,
    mean: null,
    stddev: null,
    nodataShare: 1,
    percentiles: { 50: null },
    histogram: null,
  });
  expect(bands[1]).toMatchObject({
    count: 2,
    min: 1,
    max: 3,
    mean: 2,
    stddev: 1,
    nodataShare: 0.5,
    percentiles: { 50: 2 },
  });
  expect(covariance[1][1]).toBeNull();
  expect(stderr).toMatch(/left out 1 infinite value of band band2/);
});

test('each file gets its own result, past a bad one, unless they are stacked', async () => {
  const paths = await Promise.all(
    stripedScene(90, 60).bands.map((band) => writeRaster(at('*.tif'), [band], { width: 90 })),
  );
  const { status, stdout, stderr } = landsift(['stats', paths[0], at('missing.tif'), paths[1], '--json']);
  expect([status, stdout.trim().split('\n').length, stderr]).toEqual([
    2,
    2,
    expect.stringMatching(/missing.tif: no such file/),
  ]);
  expect(succeed(['stats', ...paths, '--stack', '--covariance']).correlation.length).toBe(3);
  expect(refuse(['stats', paths[0], '--percentiles', '101'])).toMatch(/levels from 0 to 100/);
});

describeWith(['shared', 'gdal'], 'info', () => {
  test("gives gdalinfo's corners in longitude and latitude for the corpus", () => {
    const files = corpusFiles();
    const script = `
result = []
for path in args:
    try: ring = gdal.Info(path, format="json")["wgs84Extent"]["coordinates"][0]
    except Exception: ring = []
    result.append(ring[:4] if len(ring) == 5 and all(abs(y) <= 90 for x, y in ring) else None)`;
    const expected = python(
      script,
      files.map(({ path }) => path),
    );
    expect(expected.filter(Boolean).length).toBeGreaterThan(60);
    const errors = runOnAll('info', files).flatMap(({ corners }, index) => {
      if (!expected[index]) return [];
      const found = ['upperLeft', 'lowerLeft', 'lowerRight', 'upperRight'].map((name) => corners[name]);
      const error = Math.max(
        ...found.map(({ longitude, latitude }, i) =>
          Math.hypot(longitude - expected[index][i][0], latitude - expected[index][i][1]),
        ),
      );
      // 0.0002 degrees, or 20 m, allows for the choice among datum shifts.
      return error < 2e-4 ? [] : [`${files[index].file}: ${error}`];
    });
    expect(errors).toEqual([]);
  });

  test('prints what a user looks for', () => {
    const path = shared('tiff/rio-tiler/cog_uint8_rgb_mask.tif');
    const { stdout } = landsift(['info', path]);
    const { size, stac, bands } = gdalinfo(path);
    for (const fact of [
      `${size[0]} x ${size[1]} pixels, 3 bands`,
      `EPSG:${stac['proj:epsg']}`,
      'deflate, tiles of',
      'internal',
      bands[0].overviews[0].size.join(' x '),
    ]) {
      expect(stdout).toContain(fact);
    }
  });
});

describeWith(['otb'], "--otb-xml equals the file of Orfeo's ComputeImagesStatistics", () => {
  const [large, small, bordered] = [at('large.tif'), at('small.tif'), at('bordered.tif')];
  beforeAll(async () => {
    await writeRaster(large, stripedScene(90, 70).bands, { width: 90 });
    const darker = stripedScene(4, 3, 3, 2).bands.map((band) => Float32Array.from(band, (value) => value / 7));
    await writeRaster(small, darker, { width: 4 });
    await writeRaster(
      bordered,
      stripedScene(30, 20).bands.map((band) => band.fill(0, 0, 100)),
      { width: 30 },
    );
  });

  // Orfeo writes six digits.
  const toSixDigits = (path) =>
    readFileSync(path, 'utf8').replace(/(?<=value=")[^"]+/g, (value) => Number(value).toPrecision(6));

  test.each([
    ['for one scene', [small], [], []],
    ['pooled over scenes', [large, small, bordered], [], []],
    ['with a background value', [bordered, small], ['--nodata', 0], ['-bv', 0]],
  ])('%s', (_, rasters, flags, otbFlags) => {
    const [ours, theirs] = [at('*.xml'), at('*.xml')];
    expect(landsift(['stats', ...rasters, ...flags, '--otb-xml', ours]).status).toBe(0);
    tool('otbcli_ComputeImagesStatistics', '-il', ...rasters, ...otbFlags, '-out.xml', theirs);
    expect(toSixDigits(ours)).toBe(toSixDigits(theirs));
  });
});

test('the library writes the XML that the command does', async () => {
  const path = await writeRaster(at('*.tif'), stripedScene(9, 7).bands, { width: 9 });
  succeed(['stats', path, '--otb-xml', at('command.xml')]);
  await stats({ rasters: [path], otbXml: at('library.xml') });
  expect(readFileSync(at('library.xml'), 'utf8')).toBe(readFileSync(at('command.xml'), 'utf8'));
  expect(refuse(['stats', path, '--otb-xml', at('command.xml')])).toMatch(/exists.*--overwrite/);
});

test('no XML is written from scenes that differ in bands, are missing, or are empty', async () => {
  const three = await writeRaster(at('*.tif'), stripedScene(9, 7).bands, { width: 9 });
  const empty = await writeRaster(at('*.tif'), [new Uint8Array(4)], { width: 2, nodata: 0 });
  for (const [rasters, message] of [
    [[three, empty], /has 1 band, but .* has 3/],
    [[three, at('missing.tif')], /was not written/],
    [[empty], /has no valid pixel/],
  ]) {
    expect(refuse(['stats', ...rasters, '--quiet', '--otb-xml', at('none.xml')])).toMatch(message);
    expect(existsSync(at('none.xml'))).toBe(false);
  }
});
