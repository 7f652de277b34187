import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { Random } from '../../../src/math/random.js';
import { SAME_GRID } from '../../../src/raster/alignment.js';
import { footprintOf } from '../../../src/raster/footprint.js';
import { toMap, toPixel } from '../../../src/raster/grid.js';
import { reprojection } from '../../../src/raster/projection.js';
import { openScene } from '../../../src/raster/recipe/open-scene.js';
import { RESAMPLINGS } from '../../../src/raster/scene.js';
import { warpOf } from '../../../src/raster/steps.js';
import { readAll } from '../../support/gdal-rasters.js';
import { writeRaster } from '../../support/rasters.js';
import { countDifferences, scratchFolder } from '../../support/tools.js';

const at = scratchFolder();
const [WIDTH, HEIGHT] = [600, 300];
const random = new Random(1);
const pixels = Float64Array.from({ length: WIDTH * HEIGHT }, () =>
  random.normal() > 1.5 ? -1 : 100 + random.normal(),
);
let source;

beforeAll(async () => {
  const path = await writeRaster(at('source.tif'), [pixels], { width: WIDTH, pixel: 500, nodata: -1 });
  source = await openScene({ rasters: [path] });
});

/** Grids of any size of pixel and any rotation, around a point of the source. */
const grids = fc
  .record({
    epsg: fc.constantFrom(32633, 32634, 4326, 3857, 3035),
    corner: fc.tuple(fc.integer({ min: -20, max: WIDTH }), fc.integer({ min: -20, max: HEIGHT })),
    tenths: fc.integer({ min: 2, max: 90 }),
    degrees: fc.oneof(fc.constant(0), fc.integer({ min: 0, max: 359 })),
    width: fc.integer({ min: 1, max: 300 }),
    height: fc.integer({ min: 1, max: 40 }),
  })
  .map(({ epsg, corner, tenths, degrees, width, height }) => {
    const [x, y] = reprojection(source.grid.crs, { epsg }).project(
      toMap(source.grid.transform, [corner[0] + 0.123, corner[1] + 0.321]),
    );
    const side = tenths * (epsg === 4326 ? 0.0005 : 50);
    const [cos, sin] = [Math.cos, Math.sin].map((part) => side * part((degrees * Math.PI) / 180));
    return { width, height, crs: { epsg }, transform: [x, cos, sin, y, sin, -cos] };
  });

function warpedOnto(to, resampling) {
  const image = warpOf(source, { from: source.grid, to, isReprojected: to.crs.epsg !== 32633, resampling });
  return { grid: to, bands: [{ image, band: 0, alignment: SAME_GRID }], masks: [] };
}

test('nearest takes the pixel that an exact projection finds, and only within the footprint', async () => {
  await fc.assert(
    fc.asyncProperty(grids, async (to) => {
      const scene = warpedOnto(to, 'nearest');
      const { data } = await readAll(scene);
      const { project } = reprojection(to.crs, source.grid.crs);
      const centreOf = (i) => [(i % to.width) + 0.5, Math.floor(i / to.width) + 0.5];
      const wanted = data.map((_, i) => {
        const [x, y] = toPixel(source.grid.transform, project(toMap(to.transform, centreOf(i)))).map(Math.floor);
        const value = x >= 0 && x < WIDTH && y >= 0 && y < HEIGHT ? pixels[y * WIDTH + x] : -1;
        return value === -1 ? Number.NaN : value;
      });
      expect(countDifferences(data, wanted)).toBe(0);
      const [left, top, right, bottom] = footprintOf(scene.bands[0].image);
      const isOutside = ([x, y]) => x < left || x > right || y < top || y > bottom;
      expect(data.some((value, i) => !Number.isNaN(value) && isOutside(centreOf(i)))).toBe(false);
    }),
    { numRuns: 30 },
  );
});

test('no method depends on the windows, or lets nodata into a mean', async () => {
  const sizes = fc.record({ width: fc.integer({ min: 20, max: 200 }), height: fc.integer({ min: 5, max: 30 }) });
  await fc.assert(
    fc.asyncProperty(grids, sizes, fc.constantFrom(...RESAMPLINGS), async (to, size, resampling) => {
      const scene = warpedOnto(to, resampling);
      const { data } = await readAll(scene);
      expect(countDifferences((await readAll(scene, size)).data, data)).toBe(0);
      expect(data.some((value) => Math.abs(value - 100) > 6)).toBe(false);
    }),
    { numRuns: 40 },
  );
});
