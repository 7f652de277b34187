// Races the jobs whose cost could grow faster than their work: many vertices, scattered points, many patches, many
// bands and wide discs. Each should take at most twice its peer's time.
// Usage: npm run bench:growth [-- WORD...], which runs only the races that have one of the words in their name.

import { caseFile, pointsOn, SHAPES, shapes, speckledMap, unzipped } from './growth-files.js';
import { type Contender, run } from './measure.js';
import { type Race, runRaces } from './run-races.js';
import { at, bandFiles, deflatedScene, LANDSIFT, made, ON_TWO_CORES, PYTHON, pythonEnv, sceneAs } from './scenes.js';

const ORFEO = 'otbcli_ClassificationMapRegularization';
const SHAPES_SCENE = caseFile('multipolygon-slow/scene.tif');

const RASTERIO_SAMPLE = `
import json, sys, rasterio
points = [feature["geometry"]["coordinates"] for feature in json.load(open(sys.argv[2]))["features"]]
values = list(rasterio.open(sys.argv[1]).sample(points))`;

const NUMPY_SIGNATURES = `
import sys, numpy as np
from osgeo import gdal
scene, labels = (gdal.Open(path).ReadAsArray() for path in sys.argv[1:])
for code in np.unique(labels[labels > 0]):
    np.linalg.cholesky(np.cov(scene[:, labels == code]))`;

function landsift(output: string, ...args: string[]): Contender {
  return { name: 'landsift', command: [...LANDSIFT, ...args, '-o', at(output), '--overwrite'] };
}

function python(name: string, script: string, ...args: string[]): Contender {
  return { name, command: [...ON_TWO_CORES, PYTHON, '-c', script, ...args], env: pythonEnv };
}

function burning(name: string, labels: () => string, own: (labels: string) => Contender): Race {
  const grid = '-te 500000 4900000 600000 5000000 -tr 10 10 -ot Byte -co TILED=YES -co COMPRESS=DEFLATE'.split(' ');
  const peer = (): string[] => [...ON_TWO_CORES, 'gdal_rasterize', '-a', 'c', ...grid, labels(), at('growth-peer.tif')];
  return {
    name,
    needs: 'gdal_rasterize',
    contenders: () => [{ name: 'gdal_rasterize', command: peer() }, own(labels())],
  };
}

function rasterizing(name: keyof typeof SHAPES): Race {
  const own = (labels: string): Contender =>
    landsift('growth.tif', 'raster', 'rasterize', labels, '--field', 'c', '--like', SHAPES_SCENE);
  return burning(`rasterize ${name}`, () => shapes(name), own);
}

function sampling(name: string, scene: () => string, points = (): string => pointsOn(deflatedScene())): Race {
  return {
    name: `sample 5,000 points, ${name}`,
    needs: PYTHON,
    contenders: () => [
      python('rasterio', RASTERIO_SAMPLE, scene(), points()),
      landsift('growth.csv', 'sample', scene(), '--labels', points(), '--field', 'c'),
    ],
  };
}

function training(folder: string, ...flags: string[]): Contender {
  const files = [caseFile(`${folder}/scene.tif`), '--labels', caseFile(`${folder}/labels.tif`)];
  return landsift('growth.json', 'train', ...files, ...flags);
}

/** The map is smaller for a wide disc, which takes Orfeo minutes. */
function smoothing(radius: number, classCount: number): Race {
  const side = radius > 5 ? 512 : 2048;
  const contenders = (): [Contender, Contender] => {
    const map = speckledMap(side, classCount);
    const flags = ['-io.in', map, '-io.out', at('growth-peer.tif'), 'uint16', '-ip.radius', String(radius)];
    return [
      { name: 'Orfeo', command: [...ON_TWO_CORES, ORFEO, ...flags] },
      landsift('growth.tif', 'raster', 'majority', map, '--radius', String(radius)),
    ];
  };
  return {
    name: `majority, radius ${radius}, ${classCount} classes, ${side} pixels a side`,
    needs: ORFEO,
    contenders,
    isLong: radius > 1,
  };
}

const RACES: Race[] = [
  ...(Object.keys(SHAPES) as (keyof typeof SHAPES)[]).map(rasterizing),
  burning(
    'train on multipolygons',
    () => shapes('multipolygons'),
    (labels) => landsift('growth.json', 'train', SHAPES_SCENE, '--labels', labels, '--field', 'c'),
  ),
  sampling(
    'sparse',
    () => unzipped('scattered-points-slow/scene.tif'),
    () => unzipped('scattered-points-slow/points.geojson'),
  ),
  sampling('deflated', deflatedScene),
  sampling('strips', () => sceneAs('deflated strips')),
  sampling('band files', () =>
    made('band-files.vrt', (path) => run(['gdalbuildvrt', '-separate', path, ...bandFiles()])),
  ),
  {
    name: 'train with folds on speckled labels',
    needs: process.execPath,
    contenders: () => [
      { ...training('folds-speckled-labels'), name: 'landsift without folds' },
      training('folds-speckled-labels', '--folds', '3'),
    ],
    isLong: true,
  },
  {
    name: 'train on 250 bands',
    needs: PYTHON,
    contenders: () => [
      python(
        'NumPy',
        NUMPY_SIGNATURES,
        ...['scene', 'labels'].map((name) => caseFile(`many-bands-train-slow/${name}.tif`)),
      ),
      training('many-bands-train-slow'),
    ],
  },
  ...[1, 5, 20, 50].flatMap((radius) => [smoothing(radius, 6), smoothing(radius, 3000)]),
];

// It checks for the tools, and makes the folder.
deflatedScene();
await runRaces(RACES);
