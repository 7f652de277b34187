// The races of `npm run bench`: who runs what.
import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { cellsOf, wholeWindow } from '../src/raster/grid.js';
import { SceneReader } from '../src/raster/readers/scene-reader.js';
import { openScene } from '../src/raster/recipe/open-scene.js';
import { sceneTiles, sentinelProduct } from './downloads.js';
import { grassPeer, orfeoPeer } from './gis-peers.js';
import { type Contender, run } from './measure.js';
import type { Race } from './run-races.js';
import {
  at,
  bandFiles,
  deflatedScene,
  LANDSIFT,
  made,
  model,
  ON_TWO_CORES,
  ownScene,
  PYTHON,
  pythonEnv,
  type SceneName,
  sceneAs,
  smallTiles,
} from './scenes.js';

const PEER = '../shared/tools/python-peer.py';
const ON_CPU = ['--backend', 'cpu', '--threads', '2'];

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

function classifyWith(modelPath: string, ...args: string[]): Contender {
  return landsift('classify', ...args, '--model', modelPath, ...ON_CPU, '--overwrite', '-o', at('landsift.tif'));
}

export function classify(...args: string[]): Contender {
  return classifyWith(model(), ...args);
}

/** Compares landsift's last map with scikit-learn's float64 map. */
async function checkMap(scene = deflatedScene(), table = at('training.csv')): Promise<string> {
  const exact = made(`sklearn-${basename(dirname(table))}.tif`, (output) =>
    run(python('sklearn', scene, output, table).command, pythonEnv),
  );
  const { bands, grid } = await openScene({ rasters: [at('landsift.tif'), exact] });
  const reader = new SceneReader(bands);
  let count = 0;
  for (const window of cellsOf(wholeWindow(grid), { width: 1024, height: 1024 })) {
    const [found, expected] = (await reader.read(window)).bands;
    for (let i = 0; i < found.length; i++) if (found[i] !== expected[i]) count++;
  }
  reader.close();
  return `${count} pixels differ from scikit-learn`;
}

function againstNumpy(layout: string, peerScene: () => string, args = (): string[] => [peerScene()]): Race {
  return {
    name: `classify, ${layout}`,
    needs: PYTHON,
    contenders: () => [python('numpy', peerScene()), classify(...args())],
    check: checkMap,
  };
}

function onOwnScene(shape: string, name: SceneName): Race {
  return {
    name: `classify, ${shape}`,
    needs: PYTHON,
    contenders() {
      const own = ownScene(name);
      const [peerScene, rasters] = own.bandFiles.length > 0 ? [own.vrt, own.bandFiles] : [own.scene, [own.scene]];
      return [python('numpy', peerScene, at('numpy.tif'), own.table), classifyWith(own.model, ...rasters)];
    },
    check: () => checkMap(ownScene(name).scene, ownScene(name).table),
  };
}

function probabilities(): Race {
  const [peers, ours] = [at('numpy-probabilities.tif'), at('probabilities.tif')];
  const megabytes = (path: string): string => `${(statSync(path).size / 1e6).toFixed(0)} MB`;
  return {
    name: 'classify, with probabilities',
    needs: PYTHON,
    contenders() {
      const own = ownScene('jp2');
      const peer = python('numpy', own.scene, at('numpy.tif'), own.table);
      return [
        { ...peer, command: [...peer.command, '--probabilities', peers] },
        classifyWith(own.model, own.scene, '--probabilities', ours),
      ];
    },
    check: async () => `a file of ${megabytes(ours)} against ${megabytes(peers)}`,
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
function againstScikitLearn(method: string, algorithm = method): Race {
  const contenders = (): [Contender, Contender] => {
    const { scene, table } = ownScene('small');
    const learnt = at(`${method}.json`);
    const flags = ['--table', table, '--field', 'code', '--algorithm', algorithm, '--overwrite'];
    const script = [landsift('train', ...flags, '-o', learnt), classifyWith(learnt, scene)]
      .map(({ command }) => command.map((word) => JSON.stringify(word)).join(' '))
      .join(' && ');
    return [
      { ...python(method, scene, at(`${method}.tif`), table), name: 'scikit-learn' },
      { name: 'landsift', command: ['sh', '-c', script] },
    ];
  };
  return {
    name: `train and classify, ${method}`,
    needs: PYTHON,
    contenders,
    isLong: method === 'forest' || method === 'boosting',
  };
}

/** The peer reads the same bands, but masks nothing and minds no offset. */
function products(): [Contender, Contender] {
  const { path, vrt, model: own } = sentinelProduct();
  return [{ ...python('numpy', vrt, at('numpy-product.tif')), name: 'NumPy on the bands' }, classifyWith(own, path)];
}

function checksumLoop(): Contender {
  const loop = 'find "$0" -name "*.tif" -print0 | xargs -0 -n 1 -P 2 gdalinfo -checksum';
  return { name: 'gdalinfo -checksum loop', command: [...ON_TWO_CORES, 'sh', '-c', loop, smallTiles()], env: gdalEnv };
}

export const RACES: Race[] = [
  againstNumpy('deflate', deflatedScene),
  ...(['uncompressed', 'LZW', 'ZSTD', 'deflated strips'] as const).map((layout) =>
    againstNumpy(layout, () => sceneAs(layout)),
  ),
  // The peer takes one file, so it gets the same tiles in one.
  againstNumpy('a file per band', () => sceneAs('planar'), bandFiles),
  onOwnScene('a COG for each band', 'cog'),
  onOwnScene('JPEG 2000 bands', 'jp2'),
  onOwnScene('60 bands', 'b60'),
  onOwnScene('200 bands', 'b200'),
  probabilities(),
  {
    name: 'confidence',
    needs: PYTHON,
    contenders: () => [
      { ...classify(deflatedScene()), name: 'the map alone' },
      classify(deflatedScene(), '--confidence', at('confidence.tif')),
    ],
  },
  againstNumpy(
    'a mosaic of 1,024 tiles',
    () => sceneTiles().vrt,
    () => [sceneTiles().path, '--mosaic'],
  ),
  againstNumpy('a VRT of 1,024 tiles', () => sceneTiles().vrt),
  { name: 'Sentinel-2 product', needs: PYTHON, contenders: products, isLong: true },
  { name: 'classify, against GRASS', needs: 'grass', contenders: () => [grassPeer(), classify(deflatedScene())] },
  {
    name: 'classify, against Orfeo',
    needs: 'otbcli_ImageClassifier',
    contenders: () => [orfeoPeer(), classify(deflatedScene())],
    isLong: true,
  },
  againstScikitLearn('forest', 'random-forest'),
  againstScikitLearn('boosting', 'gradient-boosting'),
  againstScikitLearn('mlp'),
  againstScikitLearn('logistic'),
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
