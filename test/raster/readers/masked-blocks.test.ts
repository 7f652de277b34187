import { beforeAll, expect, test } from 'vitest';
import { cellsOf, wholeWindow } from '../../../src/raster/grid.js';
import { SceneReader } from '../../../src/raster/readers/scene-reader.js';
import { openScene } from '../../../src/raster/recipe/open-scene.js';
import { damageTile, withJp2 } from '../../support/jp2.js';
import { countDifferences, describeWith, scratchFolder } from '../../support/tools.js';

const at = scratchFolder();

/** The valid values of all bands, with -1 for the rest. */
async function validValues({ bands, masks, grid }, options, size = { width: 100, height: 90 }) {
  const reader = new SceneReader(bands, masks, options);
  const values = [];
  try {
    for (const window of cellsOf(wholeWindow(grid), size)) {
      const { bands: planes, valid } = await reader.read(window);
      for (const plane of planes) for (let i = 0; i < plane.length; i++) values.push(valid[i] ? plane[i] : -1);
    }
  } finally {
    reader.close();
  }
  return values;
}

describeWith(['gdal'], 'a reader that skips masked blocks', () => {
  beforeAll(async () => {
    withJp2(
      at(''),
      `
mask = np.ones((256, 256))
mask[:150, 120:] = 0
jp2('mask.jp2', [mask], 'Byte')
mask[63, 255] = 1
jp2('nearly.jp2', [mask], 'Byte')
for state in ('sound', 'damaged'):
    jp2(state + '-fine.jp2', [hills(256, 256)])
    jp2(state + '-coarse.jp2', [hills(128, 128, seed=1)], pixel=20)
    gdal.Translate(state + '.tif', 'sound-fine.jp2', options='-co TILED=YES -co BLOCKXSIZE=64 -co BLOCKYSIZE=64 -co COMPRESS=DEFLATE')
    gdal.BuildVRT(state + '.vrt', [state + '-fine.jp2', state + '.tif'], separate=True).FlushCache()`,
    );
    await damageTile(at('damaged-fine.jp2'), 3);
    await damageTile(at('damaged-coarse.jp2'), 1);
    await damageTile(at('damaged.tif'), 3);
  });

  const open = (names, state, mask, options = {}) =>
    openScene({ rasters: names.map((name) => at(state + name)), masks: [{ path: at(mask) }], ...options });

  test.each([
    [['-fine.jp2', '-coarse.jp2'], {}],
    [['.tif'], { addBands: ['twice=2*band1'] }],
    [['.vrt'], {}],
  ])('gives the same valid pixels, and decodes a block only if it has one: %s %o', async (names, options) => {
    const expected = await validValues(await open(names, 'sound', 'mask.jp2', options), {});
    const damaged = await open(names, 'damaged', 'mask.jp2', options);
    const found = await validValues(damaged, { skipsMasked: true });
    expect(countDifferences(found, expected)).toBe(0);
    await expect(validValues(damaged, {})).rejects.toThrow(/damaged/);
    const nearly = await open(names, 'damaged', 'nearly.jp2', options);
    await expect(validValues(nearly, { skipsMasked: true })).rejects.toThrow(/damaged/);
  });

  test("reads a band that is not the mask's own, if its validity may be asked for alone", async () => {
    const { bands, masks, grid } = await open(['-fine.jp2', '.tif'], 'sound', 'mask.jp2');
    const reader = new SceneReader(bands, [{ ...masks[0], owners: [0] }], { skipsMasked: true });
    const [fine, other] = await reader.readPlanes(wholeWindow(grid));
    reader.close();
    expect([other.includes(0), countDifferences(fine, other)]).toEqual([false, 0]);
  });
});
