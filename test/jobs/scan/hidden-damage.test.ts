// Damage that leaves a file readable, beside the sound files that look most like it.
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { openByteSource } from '../../../src/formats/byte-source.js';
import { TAG } from '../../../src/formats/tiff/tags.js';
import { checkFile } from '../../../src/jobs/scan/check-file.js';
import { listImages } from '../../../src/jobs/scan/tiff-blocks.js';
import { stripedScene, writeRaster } from '../../support/rasters.js';
import { describeWith, python, refuse, scratchFolder, tool } from '../../support/tools.js';

const at = scratchFolder();
const side = 256;
const scene = at('scene.tif');

function translate(flags, name = '*.tif', source = scene) {
  const path = at(name);
  tool('gdal_translate', '-q', ...flags.split(' '), source, path);
  return path;
}

async function codesOf(path) {
  const { findings } = await checkFile(path, { rules: {}, wantsDigests: false });
  return [...new Set(findings.map(({ code }) => code))];
}

async function firstImage(path) {
  const source = openByteSource(path);
  return (await listImages(source).finally(() => source.close()))[0];
}

const zeroed = (path, start, length) =>
  at(`*${path.slice(-4)}`, readFileSync(path).fill(0, start, length === undefined ? undefined : start + length));

async function withZeroedTag(path, name, skippedBytes = 0) {
  const { byteOffset, byteLength } = (await firstImage(path)).directory.valueSpans.find(({ tag }) => tag === TAG[name]);
  return zeroed(path, byteOffset + skippedBytes, byteLength - skippedBytes);
}

const BYTES = '-ot Byte -scale 800 1700 -co INTERLEAVE=PIXEL';

describeWith(['gdal'], 'hidden damage', () => {
  beforeAll(() => writeRaster(scene, stripedScene(side, side).bands, { width: side }));

  test('zeroed strip offsets are an error in every command', async () => {
    const path = await withZeroedTag(translate('-co COMPRESS=NONE'), 'StripOffsets', 16);
    expect(await codesOf(path)).toEqual(['bad-block']);
    expect(refuse(['stats', path])).toMatch(/strip \d+ .* overlaps the file's header or directory/);
  });

  test.each([
    ['GdalNodata', 0],
    ['GeoKeyDirectory', 0],
    ['GeoAsciiParams', 0],
    ['ModelPixelScale', 0],
    ['GdalMetadata', 0],
    ['GdalMetadata', 30],
    ['SampleFormat', 4],
  ])('zeros in %s from its byte %i are an error in every command', async (name, skippedBytes) => {
    const sound = translate('-ot Int16 -a_nodata -9999 -mo SENSOR=test -co COMPRESS=DEFLATE');
    const path = await withZeroedTag(sound, name, skippedBytes);
    expect([await codesOf(sound), await codesOf(path)]).toEqual([[], ['bad-directory']]);
    expect(refuse(['stats', path])).toContain(`its ${name} tag at byte`);
  });

  test('a cut inside a tag that landsift does not use is found', async () => {
    const path = translate('-co PROFILE=BASELINE -b 1');
    python('gdal.Open(args, gdal.GA_Update).SetMetadataItem("TIFFTAG_COPYRIGHT", "The makers of this file")', path);
    expect(await codesOf(at('*.tif', readFileSync(path).subarray(0, -8)))).toContain('truncated');
  });

  test('zeroed lists of blocks do not pass for a sparse file, and an edited sparse file is sound', async () => {
    const path = await withZeroedTag(translate('-co COMPRESS=DEFLATE'), 'StripOffsets');
    expect(await codesOf(await withZeroedTag(path, 'StripByteCounts'))).toEqual(['bad-directory']);
    const script = `
gdal.GetDriverByName("GTiff").Create(args, 999, 999, options=["SPARSE_OK=YES"]).FlushCache()
for edit in range(9): gdal.Open(args, gdal.GA_Update).SetMetadataItem(f"NOTE{edit}", "words" * 99)`;
    python(script, at('sparse.tif'));
    expect(await codesOf(at('sparse.tif'))).toEqual(['no-georeference', 'all-zero']);
  });

  test('an LZW block that ends in a few zeros instead of its end code is found', async () => {
    const path = translate(`${BYTES} -co COMPRESS=LZW`);
    const { byteOffsets, byteCounts } = (await firstImage(path)).image.storage;
    for (const [index, start] of byteOffsets.entries())
      expect(await codesOf(zeroed(path, start + byteCounts[index] - 10, 10))).toEqual([
        expect.stringMatching(/zero-filled|bad-block/),
      ]);
  });

  test('a hole in JPEG 2000 is found without decoding it', async () => {
    const path = translate('-of JP2OpenJPEG -co REVERSIBLE=YES -co QUALITY=100', '*.jp2');
    expect([await codesOf(path), await codesOf(zeroed(path, 8192, 512))]).toEqual([[], ['zero-filled']]);
    expect(await codesOf(zeroed(path, 20_001, 3000))).toEqual(['zero-filled']);
    expect(await codesOf(zeroed(path, 20_001, 700))).toEqual(['zero-run']);
  });

  test('the zeros that a gradient is coded with in JPEG 2000 are sound', async () => {
    const plane = Uint16Array.from({ length: 512 * 512 }, (_, i) => i >> 9);
    const source = await writeRaster(at('*.tif'), [plane], { width: 512 });
    const path = translate('-of JP2OpenJPEG -co REVERSIBLE=YES -co QUALITY=100', '*.jp2', source);
    expect([readFileSync(path).includes(Buffer.alloc(450)), await codesOf(path)]).toEqual([true, []]);
  });

  test.each([
    ['*.tif', '-co COMPRESS=WEBP -co INTERLEAVE=PIXEL -co BLOCKYSIZE=2048'],
    ['*.jp2', '-of JP2OpenJPEG -co REVERSIBLE=YES -co QUALITY=100 -co RESOLUTIONS=1 -co CODEBLOCK_STYLE=BYPASS'],
  ])('the zeros of flat ground in %s with %s are sound', async (name, flags) => {
    const plane = Uint8Array.from({ length: 2 ** 22 }, (_, i) => (i < 2 ** 21 ? 128 : 192));
    const path = translate(flags, name, await writeRaster(at('*.tif'), [plane, plane, plane], { width: 2048 }));
    expect([readFileSync(path).includes(Buffer.alloc(64)), await codesOf(path)]).toEqual([true, []]);
  });

  test('where nodata is 0, pixels that stop abruptly get a warning and a nodata corner does not', async () => {
    const flags = '-a_nodata 0 -co COMPRESS=NONE';
    expect(await codesOf(zeroed(translate(`${flags} -co INTERLEAVE=PIXEL`), 200_001))).toEqual(['zero-tail']);
    const wedge = Uint8Array.from({ length: side * side }, (_, i) => ((i % side) + i / side < 200 ? 1 + (i % 7) : 0));
    expect(await codesOf(translate(flags, '*.tif', await writeRaster(at('*.tif'), [wedge], { width: side })))).toEqual(
      [],
    );
  });
});
