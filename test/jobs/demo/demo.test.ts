import sharp from 'sharp';
import { expect, test } from 'vitest';
import { COVERS, generateLandscape } from '../../../src/jobs/demo/landscape.js';
import { readBand } from '../../support/rasters.js';
import { landsift, readJson, refuse, scratchFolder } from '../../support/tools.js';

const at = scratchFolder();

test('the demo recovers its own landscape, draws the map and says where it is', async () => {
  const { status, stdout, stderr } = landsift(['demo', at('demo')]);
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toContain(at('demo/classes.png'));

  const { classes } = readJson(at('demo/model.json'));
  const map = await readBand(at('demo/classes.tif'));
  const { covers } = generateLandscape(1);
  expect(
    map.filter((code, i) => classes[code - 1].name === COVERS[covers[i]].name).length / map.length,
  ).toBeGreaterThan(0.95);
  const picture = await sharp(at('demo/classes.png')).raw().toBuffer();
  expect(`#${picture.subarray(0, 3).toString('hex')}`).toBe(classes[map[0] - 1].color);

  expect(refuse(['demo', at('demo')])).toMatch(/--overwrite/);
});
