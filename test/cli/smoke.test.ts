// The main commands, each run once as a user would. For `npm run test:quick`, this stands in for their own tests.
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { boxes, readBand, stripedScene, writeRaster } from '../support/rasters.js';
import { countDifferences, refuse, scanned, scratchFolder, succeed } from '../support/tools.js';

const at = scratchFolder();
const [scene, model, map] = [at('scene.tif'), at('model.json'), at('map.tif')];
const { bands, labels: truth } = stripedScene(300, 100);
const labels = ['--labels', at('areas.geojson', boxes([1, 2, 3].map((code) => [code, 100 * code - 70, 10, 20, 20])))];
const ONE_THREAD = ['--threads', 1];

beforeAll(() => writeRaster(scene, bands, { width: 300 }));

test('info, stats and scan read a scene', () => {
  expect(succeed(['info', scene])).toMatchObject({ width: 300, crs: { epsg: 32633 } });
  expect(succeed(['stats', scene, '--backend', 'cpu', ...ONE_THREAD]).bands[0].max).toBe(Math.max(...bands[0]));
  expect(scanned(scene, ...ONE_THREAD).status).toBe(0);
});

test('train, classify, assess and quicklook make a map', async () => {
  succeed(['train', scene, ...labels, '--field', 'class', '-o', model, ...ONE_THREAD]);
  succeed(['classify', scene, '--model', model, '-o', map, '--backend', 'cpu', '--threads', 2]);
  expect(countDifferences(await readBand(map), truth) / truth.length).toBeLessThan(0.05);
  expect(succeed(['assess', map, ...labels, '--field', 'class', ...ONE_THREAD]).overallAccuracy).toBeGreaterThan(0.95);
  succeed(['quicklook', map, '-o', at('map.png'), ...ONE_THREAD]);
  expect(readFileSync(at('map.png'), 'latin1')).toMatch(/^.PNG/);
});

test('a table job runs', () => {
  expect(succeed(['sensor', 'check', 'fixtures/sensor/sonde.csv']).accepted).toBe(true);
});

test('bad input is refused in a line', () => {
  expect(refuse(['stats', at('missing.tif')])).toMatch(/missing\.tif: no such file/);
});
