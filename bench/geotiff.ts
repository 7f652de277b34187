// Races landsift against a plain script on the geotiff package, whole process and file to file, and checks that they agree.
// Usage: npm run bench:geotiff [-- SCENE MODEL]. The scene is one projected GeoTIFF, and the model a Gaussian one.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { fromFile } from 'geotiff';
import { readWindow, type StatsResult } from '../src/index.js';
import { race } from './measure.js';
import { at, deflatedScene, LANDSIFT, model, ON_TWO_CORES } from './scenes.js';

const RUN_COUNT = 3;
const SCRIPT = [...ON_TWO_CORES, process.execPath, 'bench/geotiff-script.js'];
const ON_CPU = ['--backend', 'cpu', '--threads', '2'];
const FIGURES = ['count', 'min', 'max', 'mean', 'stddev'] as const;
/** The script's sum of squares loses a few digits. */
const TOLERANCE = 1e-6;

function timed(script: string[], landsift: string[]): string {
  const contenders = [
    { name: 'geotiff script', command: [...SCRIPT, ...script] },
    { name: 'landsift', command: [...LANDSIFT, ...landsift, ...ON_CPU] },
  ];
  const timings = race(contenders, RUN_COUNT);
  const parts = timings.map(
    ({ name, seconds, peakMegabytes }) => `${name} ${seconds.toFixed(2)} s, ${peakMegabytes.toFixed(0)} MB`,
  );
  return `${parts.join('; ')}; ${(timings[0].seconds / timings[1].seconds).toFixed(2)} times as fast`;
}

function differingFigures(scene: string, path: string): number {
  const [program, ...args] = [...LANDSIFT, 'stats', scene, ...ON_CPU, '--json'];
  const { bands }: StatsResult = JSON.parse(execFileSync(program, args, { encoding: 'utf8' }));
  const theirs: StatsResult['bands'] = JSON.parse(readFileSync(path, 'utf8'));
  const isClose = (a: number, b: number): boolean => Math.abs(a - b) <= TOLERANCE * Math.abs(b);
  return bands.flatMap((band, index) =>
    FIGURES.filter((name) => !isClose(Number(theirs[index][name]), Number(band[name]))),
  ).length;
}

async function differingPixels(ourMap: string, theirMap: string): Promise<number> {
  const ours = await readWindow({ rasters: [ourMap] });
  const tiff = await fromFile(theirMap);
  const theirs = await readWindow({ rasters: [await tiff.getImage()] });
  await tiff.close();
  let count = 0;
  for (let i = 0; i < ours.data.size; i++) {
    const code = ours.valid.data[i] ? ours.data.data[i] : 0;
    if (code !== theirs.data.data[i]) count++;
  }
  return count;
}

const given = process.argv.slice(2);
if (given.length !== 0 && given.length !== 2) {
  console.error("Give a scene and its model, or neither for the benchmark's own.");
  process.exit(2);
}
const [scene, modelPath] = given.length > 0 ? given : [deflatedScene(), model()];
mkdirSync(at(''), { recursive: true });
console.log(`${cpus()[0].model}, two cores, Node.js ${process.versions.node}. Median of ${RUN_COUNT} runs.`);

const figures = at('geotiff.json');
const statsTimes = timed(['stats', scene, figures], ['stats', scene]);
const figureCount = differingFigures(scene, figures);
console.log(`stats: ${statsTimes}; ${figureCount} figures differ`);

const [ourMap, theirMap] = [at('landsift.tif'), at('geotiff.tif')];
const ourJob = ['classify', scene, '--model', modelPath, '--overwrite', '-o', ourMap];
const classifyTimes = timed(['classify', scene, theirMap, modelPath], ourJob);
const pixelCount = await differingPixels(ourMap, theirMap);
console.log(`classify: ${classifyTimes}; ${pixelCount} pixels differ`);
if (figureCount + pixelCount > 0) process.exitCode = 1;
