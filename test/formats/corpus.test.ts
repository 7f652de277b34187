import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { bytesOf } from '../../kernels/samples.js';
import { openRaster } from '../../src/formats/open-raster.js';
import { corpusFiles } from '../support/corpus.js';
import { readScene } from '../support/rasters.js';
import { describeWith } from '../support/tools.js';

const STRIPE_PIXELS = 2 ** 23;

/** The bytes of each band as the file's own type has them. */
function storedBytes(bands, dtype) {
  if (dtype === 'uint64') return bands.map((band) => new Uint8Array(BigUint64Array.from(band, BigInt).buffer));
  if (dtype === 'cint16')
    return [bytesOf(Int16Array.from({ length: 2 * bands[0].length }, (_, i) => bands[i % 2][i >> 1]))];
  return bands.map((band) => bytesOf(band));
}

describeWith(['shared'], 'the public corpus', () => {
  const files = corpusFiles();

  test.each(files.filter(({ lossy }) => !lossy))(
    '$file decodes to its hashes',
    async ({ path, width, height, dtype, band_stats }) => {
      const hashes = band_stats.map(() => createHash('sha256'));
      const rows = width * height > 2 * STRIPE_PIXELS ? 512 : height;
      for (let y = 0; y < height; y += rows) {
        const { bands } = await readScene(path, { window: { x: 0, y, width, height: Math.min(rows, height - y) } });
        for (const [band, bytes] of storedBytes(bands, dtype).entries()) hashes[band].update(bytes);
      }
      expect(hashes.map((hash) => hash.digest('hex'))).toEqual(band_stats.map(({ sha256 }) => sha256));
    },
  );

  test.each(files)('$file has the grid, nodata and mask that GDAL sees', async (expected) => {
    const { grid, bands, overviews, mask, hasAlpha } = await openRaster(expected.path);
    expect(grid.transform?.map((value) => expect.closeTo(value, 8)) ?? null).toEqual(expected.geotransform);
    if (expected.epsg && expected.crs_geokey !== 32767) expect(grid.crs.epsg).toBe(expected.epsg);
    const inType = (value) => (value === null || expected.dtype !== 'float32' ? value : Math.fround(value));
    expect(inType(bands[0].nodata ?? null)).toEqual(inType(expected.nodata));
    expect(overviews.length).toBe(expected.overviews?.length ?? 0);
    expect(mask !== undefined).toBe(expected.mask === 'internal');
    if (expected.mask === 'alpha') expect(hasAlpha).toBe(true);
  });
});
