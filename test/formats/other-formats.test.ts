import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { openRaster } from '../../src/formats/open-raster.js';
import { readScene, stripedScene, writeRaster } from '../support/rasters.js';
import { countDifferences, describeWith, gdalinfo, python, scratchFolder, succeed, tool } from '../support/tools.js';

const at = scratchFolder();
const source = at('source.tif');
const width = 301;
const { bands, labels } = stripedScene(width, 203, 4);

function translate(name, flags, from = source) {
  const path = at(name);
  tool('gdal_translate', '-q', ...flags.split(' ').filter(Boolean), from, path);
  return path;
}

/** The largest difference between our pixels and GDAL's. */
async function worstDifference(path) {
  const raw = at('*.raw');
  python('gdal.Open(args[0]).ReadAsArray().astype("f8").tofile(args[1])', [path, raw]);
  const expected = new Float64Array(new Uint8Array(readFileSync(raw)).buffer);
  const found = (await readScene(path)).bands;
  expect(found.length * found[0].length).toBe(expected.length);
  let worst = 0;
  for (const [band, plane] of found.entries()) {
    for (let i = 0; i < plane.length; i++) {
      const wanted = expected[band * plane.length + i];
      if (!Object.is(plane[i], wanted)) worst = Math.max(worst, Math.abs(plane[i] - wanted));
    }
  }
  return worst;
}

describeWith(['gdal'], 'pixels equal those that GDAL reads', () => {
  beforeAll(() => writeRaster(source, bands, { width }));
  const bytes = '-ot Byte -scale 800 1700';

  test.each([
    '-co COMPRESS=LERC',
    '-co COMPRESS=LERC_ZSTD -co TILED=YES -co INTERLEAVE=PIXEL -ot Int32',
    '-co COMPRESS=LERC_DEFLATE -co MAX_Z_ERROR=2.5 -ot Float32 -co INTERLEAVE=PIXEL',
    '-ot Byte -scale 1300 1301 0 255 -colorinterp_4 alpha -co COMPRESS=LERC -co INTERLEAVE=PIXEL',
    `${bytes} -co COMPRESS=WEBP -co WEBP_LOSSLESS=YES -co INTERLEAVE=PIXEL`,
    `${bytes} -b 1 -b 2 -b 3 -co COMPRESS=WEBP -co TILED=YES -co INTERLEAVE=PIXEL`,
    '-co NBITS=11 -co COMPRESS=LZW -co INTERLEAVE=PIXEL',

    '-ot UInt32 -scale 0 1 0 99999 -co NBITS=29',
    `${bytes} 1 5 -co NBITS=3 -co TILED=YES`,
    '-ot Float32 -scale 800 1700 -1 1 -co NBITS=16 -co COMPRESS=DEFLATE -co PREDICTOR=3 -co INTERLEAVE=PIXEL',
    '-ot Float32 -scale 800 1700 -1e-4 1e-4 -co NBITS=16 -co ENDIANNESS=BIG',
    '-ot Int64 -scale 800 1700 -1e15 1e15 -co COMPRESS=LZW -co PREDICTOR=2',
  ])('in a GeoTIFF with %s', async (flags) => {
    expect(await worstDifference(translate('*.tif', flags))).toBe(0);
  });

  test.each([
    '-b 1',
    '-b 1 -b 2 -b 3',
    '-b 1 -b 2 -b 3 -co PHOTOMETRIC=YCBCR -co TILED=YES',
    '-co JPEGTABLESMODE=0',
    '-co INTERLEAVE=BAND',
  ])('to within a step of rounding in a JPEG GeoTIFF with %s', async (flags) => {
    expect(
      await worstDifference(translate('*.tif', `${flags} ${bytes} -co COMPRESS=JPEG -co INTERLEAVE=PIXEL`)),
    ).toBeLessThanOrEqual(1);
  });

  test('with NaNs in LERC', async () => {
    const holed = bands.map((plane, band) =>
      Float32Array.from(plane, (value, i) => (i % 17 === band ? Number.NaN : value)),
    );
    const path = translate(
      '*.tif',
      '-co COMPRESS=LERC -co INTERLEAVE=BAND',
      await writeRaster(at('*.tif'), holed, { width }),
    );
    expect(await worstDifference(path)).toBe(0);
  });

  test.each(
    ['DEFLATE', 'LZW', 'ZSTD', 'PACKBITS'].flatMap((codec) => [
      [codec, 'PIXEL'],
      [codec, 'BAND'],
    ]),
  )('in one huge %s strip, interleaved by %s', async (codec, interleave) => {
    const flags = `-outsize 2100 1500 -r bilinear -co COMPRESS=${codec} -co BLOCKYSIZE=1500 -co INTERLEAVE=${interleave}`;
    const path = translate('*.tif', flags);
    expect((await openRaster(path)).image.blockHeight).toBeLessThan(500);
    expect(await worstDifference(path)).toBe(0);
  });

  test.each(['NONE', 'DEFLATE', 'ZSTD'])('in huge %s tiles side by side, which are read in parts', async (codec) => {
    const tiles = `-co COMPRESS=${codec} -co TILED=YES -co BLOCKXSIZE=1040 -co BLOCKYSIZE=1040`;
    const path = translate('*.tif', `-outsize 1100 1100 -ot Float64 ${tiles}`);
    expect((await openRaster(path)).image.blockHeight).toBeLessThan(100);
    expect(await worstDifference(path)).toBe(0);
  });

  test.each([
    '-co INTERLEAVE=BSQ -ot Float32',
    '-co INTERLEAVE=BIL',
    '-co INTERLEAVE=BIP -ot Int16',
    '-co INTERLEAVE=BIL -ot Float64 -b 1',
  ])('in ENVI with %s', async (flags) => {
    expect(await worstDifference(translate('*.img', `-of ENVI ${flags}`))).toBe(0);
  });

  test('in big-endian ENVI with a header offset and no extension', async () => {
    const path = translate('plain', '-of ENVI -co INTERLEAVE=BIL');
    writeFileSync(path, Buffer.concat([Buffer.alloc(7), readFileSync(path).swap16()]));
    at(
      'plain.hdr',
      readFileSync(at('plain.hdr'), 'utf8')
        .replace('byte order = 0', 'Byte Order = 1')
        .replace('offset = 0', 'offset = 7')
        .replaceAll('\n', '\r\n'),
    );
    for (const name of [path, at('plain.hdr')])
      expect(countDifferences((await readScene(name)).bands[3], bands[3])).toBe(0);
  });

  const lossless = '-of JP2OpenJPEG -co REVERSIBLE=YES -co QUALITY=100';
  test.each([
    `-b 1 ${lossless} -co BLOCKXSIZE=96 -co BLOCKYSIZE=80 -co TLM=YES -co PLT=YES`,
    `-b 1 ${lossless} -ot Int16 -scale 800 1700 -9000 9000 -co TILEPARTS=RESOLUTIONS -co BLOCKXSIZE=256 -co BLOCKYSIZE=128`,
    `-b 1 ${bytes} ${lossless} -co CODEC=J2K`,
    `-b 1 -b 2 -b 3 ${bytes} ${lossless} -co BLOCKXSIZE=128 -co BLOCKYSIZE=128`,
    `-b 1 -b 2 -b 3 ${lossless}`,
  ])('in JPEG 2000 with %s', async (flags) => {
    expect(await worstDifference(translate('*.jp2', flags))).toBe(0);
  });

  test('to within a step of rounding in lossy JPEG 2000', async () => {
    expect(
      await worstDifference(translate('*.jp2', '-b 1 -of JP2OpenJPEG -co BLOCKXSIZE=128 -co BLOCKYSIZE=128')),
    ).toBeLessThanOrEqual(1);
  });

  test.each([
    ['*.tif', '-ot UInt32 -co NBITS=24 -co COMPRESS=ZSTD', /samples of type uint24/],
    ['*.tif', '-ot Int64 -scale 800 1700 1e17 2e17', /64-bit integers with more digits/],
  ])('or the file is refused by name: %s %s', async (name, flags, message) => {
    const path = translate(name, flags);
    // GDAL scales in float64, so one value is given a last digit by hand.
    if (flags.includes('Int64'))
      python(
        'f = gdal.Open(args, 1); f.WriteRaster(0, 0, 1, 1, np.int64(2**60 + 1).tobytes(), band_list=[1]); f = None',
        path,
      );
    await expect(readScene(path)).rejects.toThrow(message);
  });
});

describeWith(['gdal'], 'a class map lies where GDAL puts its scene', () => {
  const model = at('model.json');
  const single = at('single.tif');
  beforeAll(async () => {
    await writeRaster(single, bands.slice(0, 1), { width });
    succeed(['train', single, '--labels', await writeRaster(at('*.tif'), [labels], { width }), '-o', model]);
  });
  const geographic = '-a_srs EPSG:4326 -a_ullr 10 50 13.01 47.97';
  const albers = '-a_srs ESRI:102003';

  test.each([
    ['*.img', '-of ENVI'],
    ['*.img', `-of ENVI ${geographic}`],
    ['*.img', `-of ENVI ${albers}`],
    ['*.img', '-of ENVI -a_ullr 0 0 3010 2030'],
    ['*.jp2', '-of JP2OpenJPEG'],
    ['*.jp2', '-of JP2OpenJPEG -co GeoJP2=NO'],
    ['*.jp2', `-of JP2OpenJPEG -co GeoJP2=NO ${geographic}`],
    ['*.jp2', '-of JP2OpenJPEG -co GeoJP2=NO -a_srs EPSG:3035'],
    ['*.tif', '-co PROFILE=BASELINE -a_nodata 1000'],
    ['*.tif', `-co PROFILE=BASELINE ${albers}`],
  ])('for %s %s', (name, flags) => {
    const scene = translate(name, flags, single);
    if (!name.endsWith('tif')) rmSync(`${scene}.aux.xml`, { force: true });
    const { output, nodataCount } = succeed(['classify', scene, '--model', model, '-o', at('*.tif')]);
    expect(gdalinfo(output).geoTransform).toEqual(
      gdalinfo(scene).geoTransform.map((value) => expect.closeTo(value, 9)),
    );
    expect(
      python('a, b = (gdal.Open(path).GetSpatialRef().ExportToProj4() for path in args); result = a == b or [a, b]', [
        scene,
        output,
      ]),
    ).toBe(true);
    expect(nodataCount).toBe(flags.includes('nodata') ? bands[0].filter((value) => value === 1000).length : 0);
  });

  test('for a rotated world file, and a rotated ENVI grid', async () => {
    const scene = translate('world.tif', '-co PROFILE=BASELINE --config GDAL_PAM_ENABLED NO', single);
    at('world.tfw', '8\r\n6\r\n6\r\n-8\r\n500005.5\r\n4000000\r\n');
    for (const path of [scene, translate('*.img', '-of ENVI -a_srs EPSG:32633 --config GDAL_PAM_ENABLED NO', scene)]) {
      expect((await openRaster(path)).grid.transform).toEqual(
        gdalinfo(path).geoTransform.map((value) => expect.closeTo(value, 9)),
      );
    }
  });
});
