// Races landsift against the peers that are installed, whole process and file to file.
// Usage: npm run bench [-- WORD...], which runs only the races that have one of the words in their name.

import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { dirname, join } from 'node:path';
import { wholeWindow } from '../src/raster/grid.js';
import { SceneReader } from '../src/raster/readers/scene-reader.js';
import { openScene } from '../src/raster/recipe/open-scene.js';
import { sceneTiles, sentinelProduct } from './downloads.js';
import { grassPeer, orfeoPeer } from './gis-peers.js';
import { type Contender, race, run } from './measure.js';
import {
  at,
  bandFiles,
  deflatedScene,
  LANDSIFT,
  LARGE_SIDE,
  largeScene,
  made,
  model,
  ON_TWO_CORES,
  PYTHON,
  SIDE,
  sceneAs,
  smallScene,
  smallTiles,
} from './scenes.js';

interface Race {
  name: string;
  /** The peer's program. */
  needs: string;
  /** The peer, then landsift. */
  contenders(): [Contender, Contender];
  /** The peer takes so long that one run, without a warm-up, will do. */
  isLong?: boolean;
}

const RUN_COUNT = 3;
const PEER = '../shared/tools/python-peer.py';
const ON_CPU = ['--backend', 'cpu', '--threads', '2'];

// These two pin OpenBLAS to an old, slow kernel on some machines.
const { OPENBLAS_CORETYPE: _core, OPENBLAS_L2_SIZE: _cache, ...pythonEnv } = process.env;
// Without a sidecar GDAL cannot reuse its last statistics.
const gdalEnv = { ...process.env, GDAL_PAM_ENABLED: 'NO' };

function python(method: string, scene: string, output = at(`${method}.tif`), table = at('training.csv')): Contender {
  return {
    name: 'NumPy',
    command: [...ON_TWO_CORES, PYTHON, PEER, method, scene, table, output],
    env: pythonEnv,
  };
}

function landsift(...args: string[]): Contender {
  return { name: 'landsift', command: [...LANDSIFT, ...args] };
}

function classify(...rasters: string[]): Contender {
  return landsift('classify', ...rasters, '--model', model(), ...ON_CPU, '--overwrite', '-o', at('landsift.tif'));
}

function againstNumpy(layout: string, scene: () => string): Race {
  return {
    name: `classify, ${layout}`,
    needs: PYTHON,
    contenders: () => [python('numpy', scene()), classify(scene())],
  };
}

function againstGdal(layout: string, scene: () => string): Race {
  const peer = (): Contender => ({
    name: 'gdalinfo -stats',
    command: [...ON_TWO_CORES, 'gdalinfo', '-stats', scene()],
    env: gdalEnv,
  });
  return {
    name: `stats, ${layout}`,
    needs: 'gdalinfo',
    contenders: () => [peer(), landsift('stats', scene(), ...ON_CPU)],
  };
}

/** The peer trains as well as classifies, so landsift does too. */
function forests(): [Contender, Contender] {
  const [scene, forest] = [smallScene(), at('forest.json')];
  const table = join(dirname(scene), 'training.csv');
  const train = landsift(
    'train',
    '--table',
    table,
    '--field',
    'code',
    '--algorithm',
    'random-forest',
    '--overwrite',
    '-o',
    forest,
  );
  const apply = landsift('classify', scene, '--model', forest, ...ON_CPU, '--overwrite', '-o', at('landsift.tif'));
  const script = [train, apply]
    .map(({ command }) => command.map((word) => JSON.stringify(word)).join(' '))
    .join(' && ');
  return [
    { ...python('forest', scene, at('forest.tif'), table), name: "scikit-learn's forest" },
    { name: 'landsift', command: ['sh', '-c', script] },
  ];
}

/** The peer reads the same bands, but masks nothing and minds no offset. */
function products(): [Contender, Contender] {
  const { path, vrt, model: own } = sentinelProduct();
  return [
    { ...python('numpy', vrt, at('numpy-product.tif')), name: 'NumPy on the bands' },
    landsift('classify', path, '--model', own, ...ON_CPU, '--overwrite', '-o', at('landsift-product.tif')),
  ];
}

function checksumLoop(): Contender {
  const loop = 'find "$0" -name "*.tif" -print0 | xargs -0 -n 1 -P 2 gdalinfo -checksum';
  return { name: 'gdalinfo -checksum loop', command: [...ON_TWO_CORES, 'sh', '-c', loop, smallTiles()], env: gdalEnv };
}

const RACES: Race[] = [
  againstNumpy('deflate', deflatedScene),
  ...(['uncompressed', 'LZW', 'ZSTD', 'deflated strips'] as const).map((layout) =>
    againstNumpy(layout, () => sceneAs(layout)),
  ),
  {
    name: 'classify, a file per band',
    needs: PYTHON,
    // The peer takes one file, so it gets the same tiles in one.
    contenders: () => [python('numpy', sceneAs('planar')), classify(...bandFiles())],
  },
  {
    name: 'classify, a mosaic of 1,024 tiles',
    needs: PYTHON,
    contenders: () => [python('numpy', sceneTiles().vrt), classify(sceneTiles().path, '--mosaic')],
  },
  {
    name: 'classify, a VRT of 1,024 tiles',
    needs: PYTHON,
    contenders: () => [python('numpy', sceneTiles().vrt), classify(sceneTiles().vrt)],
  },
  { name: 'Sentinel-2 product', needs: PYTHON, contenders: products },
  { name: 'classify, against GRASS', needs: 'grass', contenders: () => [grassPeer(), classify(deflatedScene())] },
  {
    name: 'classify, against Orfeo',
    needs: 'otbcli_ImageClassifier',
    contenders: () => [orfeoPeer(), classify(deflatedScene())],
    isLong: true,
  },
  { name: 'forest', needs: PYTHON, contenders: forests },
  againstGdal('deflate', deflatedScene),
  againstGdal('uncompressed', () => sceneAs('uncompressed')),
  {
    name: 'scan, 2,000 tiles',
    needs: 'gdalinfo',
    contenders: () => [checksumLoop(), landsift('scan', smallTiles(), '--threads', '2')],
    isLong: true,
  },
  {
    name: 'start-up',
    needs: process.execPath,
    contenders: () => [
      { name: 'an empty script', command: [...ON_TWO_CORES, process.execPath, '/dev/null'] },
      landsift('--help'),
    ],
  },
];

/** Against scikit-learn's float64 map. */
async function differingPixels(path: string): Promise<number> {
  const exact = made('sklearn.tif', (output) => run(python('sklearn', deflatedScene(), output).command, pythonEnv));
  const { bands, grid } = await openScene({ rasters: [path, exact] });
  const reader = new SceneReader(bands);
  const [found, expected] = (await reader.read(wholeWindow(grid))).bands;
  reader.close();
  let count = 0;
  for (let i = 0; i < found.length; i++) if (found[i] !== expected[i]) count++;
  return count;
}

/** Time for each pixel and peak memory should not grow with the scene. */
function reportGrowth(): void {
  const [small, large] = race([classify(deflatedScene()), classify(largeScene())], 1);
  const perPixel = large.seconds / small.seconds / (LARGE_SIDE / SIDE) ** 2;
  const memory = `${large.peakMegabytes.toFixed(0)} MB against ${small.peakMegabytes.toFixed(0)} MB`;
  console.log(`growth, ten times the pixels: ${perPixel.toFixed(2)} times the time for each pixel; ${memory}`);
}

const words = process.argv.slice(2);
const isWanted = (name: string): boolean => words.length === 0 || words.some((word) => name.includes(word));
console.log(`${cpus()[0].model}, two cores, Node.js ${process.versions.node}. Median of ${RUN_COUNT} runs.`);
for (const { name, needs, contenders, isLong } of RACES) {
  if (!isWanted(name)) continue;
  if (spawnSync('which', [needs]).status !== 0) {
    console.log(`${name}: skipped, as ${needs} is not installed`);
    continue;
  }
  const timings = race(contenders(), isLong ? 1 : RUN_COUNT, !isLong);
  const parts = timings.map(
    (timing) => `${timing.name} ${timing.seconds.toFixed(2)} s, ${timing.peakMegabytes.toFixed(0)} MB`,
  );
  parts.push(`${(timings[0].seconds / timings[1].seconds).toFixed(2)} times as fast`);
  if (name.startsWith('classify'))
    parts.push(`${await differingPixels(at('landsift.tif'))} pixels differ from scikit-learn`);
  if (timings[0].name === 'NumPy') parts.push(`${await differingPixels(at('numpy.tif'))} of NumPy's do`);
  console.log(`${name}: ${parts.join('; ')}`);
}
if (isWanted('growth')) reportGrowth();
