import { createHash } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { levelsOf } from '../../src/formats/jp2/levels.js';
import { decoderFor, describeJp2Decoder, jp2Decoder } from '../../src/formats/jp2/system-decoder.js';
import { joinTeam, newTeam, withSpareThreads } from '../../src/formats/jp2/team.js';
import { newCacheMemory, TileCache } from '../../src/formats/jp2/tile-cache.js';
import { openRaster } from '../../src/formats/open-raster.js';
import { describeForms, envOf, inForm } from '../support/forms.js';
import { loadDump } from '../support/gdal-rasters.js';
import { damageTile, pixelsOf, withJp2 } from '../support/jp2.js';
import { countDifferences, describeWith, scratchFolder, succeed } from '../support/tools.js';

const at = scratchFolder();

describeWith(['gdal'], 'JPEG 2000', () => {
  const NAMES = ['tiled', 'lossy', 'one-tile', 'bytes', 'signed', 'rgb', 'lossy-rgb'];

  beforeAll(() => {
    withJp2(
      at(''),
      `
size = (301, 263)
colours = [hills(*size, 0, 255, seed) for seed in range(3)]
jp2('tiled.jp2', [hills(*size)], tile=256)
jp2('lossy.jp2', [hills(*size)], tile=256, REVERSIBLE='NO', QUALITY=20)
jp2('one-tile.jp2', [hills(1031, 37)], tile=2048)
jp2('bytes.jp2', colours[:1], 'Byte', tile=256)
jp2('signed.jp2', [hills(*size, -9000, 9000)], 'Int16', tile=256, TILEPARTS='RESOLUTIONS')
jp2('rgb.jp2', colours, 'Byte', tile=256)
jp2('lossy-rgb.jp2', colours, 'Byte', tile=256, REVERSIBLE='NO', QUALITY=20)
jp2('odd-tiles.jp2', [hills(*size)], tile=102)
jp2('damaged.jp2', [hills(*size)])
edge = hills(256, 64)
edge[:, :102] = 0
jp2('edge.jp2', [edge])
cells = np.ma.masked_equal(edge, 0).reshape(16, 4, 64, 4).mean((1, 3))
dump('edge-means', np.floor(cells.filled(0) + 0.5))
for name in args['names']:
    file = gdal.Open(name + '.jp2')
    dump(name, planes(file))
    dump(name + '-half', [file.GetRasterBand(index + 1).GetOverview(0).ReadAsArray() for index in range(file.RasterCount)])`,
      { names: NAMES },
    );
    return damageTile(at('damaged.jp2'), 7);
  });

  describeForms('is read', () => {
    test.each(NAMES)('as GDAL reads it, in full and at half the size: %s', async (name) => {
      const { image } = await openRaster(at(`${name}.jp2`));
      expect(countDifferences(await pixelsOf(image), loadDump(at(name)))).toBe(0);
      expect(countDifferences(await pixelsOf(levelsOf(image)[0]), loadDump(at(`${name}-half`)))).toBe(0);
    });

    test('up to a damaged tile, which is named at any level', async () => {
      const { image } = await openRaster(at('damaged.jp2'));
      for (const each of [image, ...levelsOf(image)])
        await expect(pixelsOf(each)).rejects.toThrow(/tile 7 at byte [\d,]+ does not decode \(\w/);
    });

    test('at a level that blends no nodata into the data', async () => {
      const { image } = await openRaster(at('edge.jp2'));
      const inFirstHalf = (_, i) => i % 64 < 32;
      const found = (await pixelsOf(levelsOf(image, 0)[1])).filter(inFirstHalf);
      expect(found).toEqual(loadDump(at('edge-means')).filter(inFirstHalf));
    });

    test('from the full pixels where a tile lacks the level', async () => {
      const { image } = await openRaster(at('one-tile.jp2'));
      const sixteenth = levelsOf({ ...image, storage: { ...image.storage, levelCount: 4 } })[3];
      const corner = loadDump(at('one-tile')).filter((_, i) => i % 1031 < 16 && i < 16 * 1031);
      expect((await pixelsOf(sixteenth))[0]).toBe(Math.round(corner.reduce((a, b) => a + b) / 256));
    });
  });

  test('has no levels whose tiles would differ in size, or that would hide its nodata', async () => {
    const widths = async (name, nodata?) =>
      levelsOf((await openRaster(at(name))).image, nodata).map(({ width }) => width);
    expect(await widths('tiled.jp2', 0)).toEqual([151, 76, 38]);
    expect(await widths('odd-tiles.jp2')).toEqual([151]);
    expect(await widths('tiled.jp2', 65535)).toEqual([]);
    expect(await widths('signed.jp2', 0)).toEqual([]);
  });
});

test.each([
  ['', 'wasm'],
  ['1.5.2', 'wasm'],
  ['2.4.0', 'wasm'],
  ['unknown', 'wasm'],
  ['2.5.0', 'system'],
  ['2.10.1', 'system'],
])('with OpenJPEG "%s" the decoder is %s', (version, form) => {
  expect(decoderFor(version).form).toBe(form);
});

describeWith(['gdal', 'native'], 'devices', () => {
  test('says which decoder runs', async () => {
    expect(
      succeed(['devices'], {
        VK_ICD_FILENAMES: at('none.json'),
        VK_DRIVER_FILES: at('none.json'),
        EGL_PLATFORM: 'none',
        ...envOf('avx2'),
      }).jpeg2000,
    ).toEqual({
      form: 'system',
      version: expect.stringMatching(/^2\.\d+\.\d+$/),
    });
    expect(await inForm('wasm', () => describeJp2Decoder(jp2Decoder()))).toBe(
      'OpenJPEG in WebAssembly (LANDSIFT_NATIVE is 0)',
    );
  });
});

test('a tile gets the threads that no other tile has', () => {
  joinTeam(newTeam(4));
  try {
    const shares = (depth) => withSpareThreads((count) => [count, ...(depth > 1 ? shares(depth - 1) : [])]);
    expect(shares(5)).toEqual([4, 2, 1, 1, 1]);
    expect(shares(1)).toEqual([4]);
  } finally {
    joinTeam(undefined);
  }
  expect(withSpareThreads((count) => count)).toBe(1);
});

describe('the tile cache', () => {
  const digestOf = (tile) => createHash('sha256').update(String(tile)).digest();

  /** Whether the tile had to be decoded. Its size and its bytes follow from its number. */
  async function isDecoded(memory, tile, length = 30 + (tile % 7) * 10) {
    const wanted = [length, 5].map((count, part) => Uint8Array.from({ length: count }, (_, i) => tile * 31 + part + i));
    const parts = wanted.map((part) => new Uint8Array(part.length));
    let hasDecoded = false;
    await new TileCache(memory).fill(digestOf(tile), parts, async () => {
      hasDecoded = true;
      for (const [index, part] of parts.entries()) part.set(wanted[index]);
    });
    if (!Buffer.concat(parts).equals(Buffer.concat(wanted))) throw new Error(`Tile ${tile} has the wrong bytes.`);
    return hasDecoded;
  }

  test('keeps the newest tiles, and never gives one that is overwritten', async () => {
    const memory = newCacheMemory(400);
    // More than it has entries for.
    for (let tile = 10; tile < 1200; tile++) {
      expect(await isDecoded(memory, tile)).toBe(true);
      expect(await isDecoded(memory, tile)).toBe(false);
      await isDecoded(memory, tile - (tile % 9));
    }
    expect(await isDecoded(memory, 1100)).toBe(true);
  });

  test('keeps no huge tile, and no damaged one', async () => {
    const memory = newCacheMemory(400);
    expect([await isDecoded(memory, 1, 300), await isDecoded(memory, 1, 300)]).toEqual([true, true]);
    const fail = () => Promise.reject(new Error('damaged'));
    await expect(new TileCache(memory).fill(digestOf(2), [], fail)).rejects.toThrow('damaged');
    expect([await isDecoded(memory, 2), await isDecoded(memory, 2)]).toEqual([true, false]);
  });
});
