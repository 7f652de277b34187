// Not quick: it runs commands.
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { damageTile, decodedLevels, withJp2 } from '../support/jp2.js';
import { describeWith, refuse, scratchFolder, succeed } from '../support/tools.js';

const at = scratchFolder();

describeWith(['gdal'], 'a damaged tile', () => {
  const mask = ['--mask', at('mask.jp2')];

  beforeAll(async () => {
    withJp2(
      at(''),
      `
for state in ('sound', 'damaged'):
    os.mkdir(state)
    jp2(state + '/band.jp2', [hills(128, 128)])
jp2('mask.jp2', [np.kron([[1, 0], [1, 1]], np.ones((64, 64)))], 'Byte')
jp2('labels.jp2', [1 + (hills(128, 128) > 2000)], 'Byte')`,
    );
    await damageTile(at('damaged/band.jp2'), 1);
    succeed(['train', at('sound/band.jp2'), '--labels', at('labels.jp2'), '-o', at('model.json')]);
  });

  test.each([
    [['classify'], ['--model', at('model.json')]],
    [
      ['raster', 'convert'],
      ['--nodata', 0],
    ],
    [
      ['raster', 'warp'],
      ['--crs', 'EPSG:32632'],
    ],
  ])('is not decoded under a mask by %s, whose output is the same', (command, flags) => {
    const [expected, found] = ['sound', 'damaged'].map((state) => {
      const output = at(`${state}/*.tif`);
      succeed([...command, at(`${state}/band.jp2`), ...mask, ...flags, '-o', output]);
      return readFileSync(output);
    });
    expect(found.equals(expected)).toBe(true);
  });

  test('is not decoded by stats under a mask or outside --bbox, and is elsewhere', () => {
    const band = at('damaged/band.jp2');
    expect(succeed(['stats', band, ...mask]).bands[0].count).toBe(3 * 64 * 64);
    expect(succeed(['stats', band, '--bbox', '500000,4998720,500640,5000000']).bands[0].count).toBe(2 * 64 * 64);
    expect(refuse(['stats', band])).toMatch(/tile 1 .* does not decode/);
  });
});

describeWith(['gdal', 'native'], 'a tile that lies in several windows', () => {
  const bands = [at('fine.jp2'), at('coarse.jp2')];

  beforeAll(() => {
    withJp2(
      at(''),
      `
jp2('fine.jp2', [np.full((1536, 1536), 5)], tile=512)
jp2('coarse.jp2', [np.full((768, 768), 7)], tile=320, pixel=20)`,
    );
  });

  test.each([[['raster', 'stack']], [['raster', 'warp', '--crs', 'EPSG:32632']]])(
    'is decoded once by %s',
    (command) => {
      const run = (env) => succeed([...command, ...bands, '--threads', 2, '-o', at('*.tif')], env);
      expect(decodedLevels(at, run).length).toBe(9 + 9);
    },
  );
});
