// Races landsift against the tuned NumPy peer, whole process and file to file, and checks the maps against
// scikit-learn's. Usage: npm run bench [-- FOLDER]. The scene is made in the folder once, and then reused.
import { existsSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { wholeWindow } from '../src/raster/grid.js';
import { openBands, stackBands } from '../src/raster/scene.js';
import { SceneReader } from '../src/raster/scene-reader.js';
import { race, run } from './measure.js';

const RUN_COUNT = 5;
const PYTHON = '/usr/bin/python3';
const MAKE_SCENE = '../shared/tools/make-scene.py';
const PEER = '../shared/tools/python-peer.py';
const SOURCE_SCENE = '../shared/reference/scenes/sentinel2-l2a/sen2.tif';

const folder = process.argv[2] ?? join(tmpdir(), 'landsift-bench');
const at = (name: string): string => join(folder, name);

async function differingPixels(path: string, referencePath: string): Promise<number> {
  const { bands, grid } = await stackBands(await openBands([path, referencePath]), {}, () => {});
  const reader = new SceneReader(bands);
  const [found, expected] = (await reader.read(wholeWindow(grid))).bands;
  reader.close();
  let count = 0;
  for (let i = 0; i < found.length; i++) if (found[i] !== expected[i]) count++;
  return count;
}

if (![PYTHON, PEER, '/usr/bin/time', '/usr/bin/taskset'].every(existsSync)) {
  console.error('The benchmark needs Linux, the tools in ../shared, and the packages that docs/performance.md lists.');
  process.exit(2);
}
if (!existsSync(at('training.tif'))) {
  console.error(`Making the scene in ${folder}.`);
  run([PYTHON, MAKE_SCENE, SOURCE_SCENE, folder]);
}

// These two pin OpenBLAS to an old, slow kernel on some machines.
const { OPENBLAS_CORETYPE: _core, OPENBLAS_L2_SIZE: _cache, ...peerEnv } = process.env;
const onTwoCores = availableParallelism() > 2 ? ['/usr/bin/taskset', '--cpu-list', '0,1'] : [];
const landsift = [...onTwoCores, process.execPath, 'dist/cli.js'];
const peer = (method: string): string[] => [
  ...onTwoCores,
  PYTHON,
  PEER,
  method,
  at('scene.tif'),
  at('training.csv'),
  at(`${method}.tif`),
];

const model = at('model.json');
run([
  ...landsift,
  'train',
  at('scene.tif'),
  '--labels',
  at('training.geojson'),
  '--field',
  'code',
  '-o',
  model,
  '--overwrite',
]);
const classify = ['classify', at('scene.tif'), '--model', model, '--backend', 'cpu', '--threads', '2', '--overwrite'];
const timings = race(
  [
    { name: 'numpy', command: peer('numpy'), env: peerEnv },
    { name: 'landsift', command: [...landsift, ...classify, '-o', at('landsift.tif')] },
  ],
  RUN_COUNT,
);
if (!existsSync(at('sklearn.tif'))) run(peer('sklearn'), peerEnv);

console.log(`${cpus()[0].model}, two cores, Node.js ${process.versions.node}. Median of ${RUN_COUNT} runs.`);
for (const { name, seconds, peakMegabytes } of timings) {
  const wrong = await differingPixels(at(`${name}.tif`), at('sklearn.tif'));
  const ratio = (timings[0].seconds / seconds).toFixed(2);
  console.log(
    `${name.padEnd(9)}${seconds.toFixed(2)} s, ${ratio} times as fast as numpy, ${peakMegabytes.toFixed(0)} MB at peak, ` +
      `${wrong} pixels differ from scikit-learn's float64 map`,
  );
}
