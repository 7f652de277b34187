// A scene of several windows and a small archive, with what one machine makes of them.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { classify, scan, train } from '../../src/index.js';
import { range } from '../../src/math/integers.js';
import { boxes, stripedScene, writeRaster } from './rasters.js';

export const sameBytes = (a, b) => readFileSync(a).equals(readFileSync(b));

const byPath = (reports) => reports.toSorted((a, b) => a.path.localeCompare(b.path));
export const readResults = (path) => byPath(readFileSync(path, 'utf8').trim().split('\n').map(JSON.parse));

export async function sceneJob(at) {
  const [width, height] = [1100, 1100];
  const { bands } = stripedScene(width, height);
  bands[0].fill(0, 0, 3 * width);
  const scene = await writeRaster(at('scene.tif'), bands, { width, tile: 256, nodata: 0 });
  const labels = at('areas.geojson', boxes(range(3).map((i) => [i + 1, 370 * i + 10, 70, 30, 30])));
  const model = at('model.json');
  await train({ scenes: [{ rasters: [scene], labels }], field: 'class', output: model });
  const whole = { output: at('whole.tif'), confidence: at('whole-confidence.tif') };
  return { scene, model, labels, whole, result: await classify({ rasters: [scene], model, ...whole }) };
}

/** 300 files, of which every fiftieth is cut short. */
export async function archiveJob(at) {
  const sound = readFileSync(await writeRaster(at('tile.tif'), stripedScene(64, 64).bands, { width: 64 }));
  const archive = at('archive');
  for (const index of range(300)) {
    const folder = join(archive, `row ${index % 7}`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `${index}.tif`), index % 50 === 0 ? sound.subarray(0, 900) : sound);
  }
  const outputs = { output: at('whole.jsonl'), refetch: at('whole.txt') };
  return { archive, ...outputs, summary: await scan({ paths: [archive], ...outputs }) };
}
