// The files that the benchmarks run on. Each is made in the folder once, and then reused.
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { range } from '../src/math/integers.js';
import { run } from './measure.js';

export const PYTHON = '/usr/bin/python3';
export const ON_TWO_CORES = availableParallelism() > 2 ? ['/usr/bin/taskset', '--cpu-list', '0,1'] : [];
export const LANDSIFT = [...ON_TWO_CORES, process.execPath, 'dist/cli.js'];
export const BAND_COUNT = 10;
export const SIDE = 5490;
export const LARGE_SIDE = 17_361;

const MAKE_SCENE = '../shared/tools/make-scene.py';
const SOURCE_SCENE = '../shared/reference/scenes/sentinel2-l2a/sen2.tif';
const TILED = ['TILED=YES', 'BLOCKXSIZE=512', 'BLOCKYSIZE=512'];
const DEFLATED = ['COMPRESS=DEFLATE', 'PREDICTOR=2'];
const LAYOUTS = {
  uncompressed: TILED,
  LZW: [...TILED, 'COMPRESS=LZW', 'PREDICTOR=2'],
  ZSTD: [...TILED, 'COMPRESS=ZSTD', 'PREDICTOR=2'],
  'deflated strips': DEFLATED,
  planar: [...TILED, ...DEFLATED, 'INTERLEAVE=BAND'],
};
const TILE_COUNT = 2000;

const folder = process.env.LANDSIFT_BENCH_FOLDER ?? join(tmpdir(), 'landsift-bench');

export const at = (name: string): string => join(folder, name);

/** `make` writes to the path that it is given, so that an interrupted run leaves nothing that looks whole. */
export function made(name: string, make: (path: string) => void): string {
  if (!existsSync(at(name))) {
    console.error(`Making ${at(name)}.`);
    make(at(`partial-${name}`));
    renameSync(at(`partial-${name}`), at(name));
  }
  return at(name);
}

function translated(name: string, creation: readonly string[], ...flags: string[]): string {
  const options = [...creation, 'NUM_THREADS=ALL_CPUS'].flatMap((option) => ['-co', option]);
  return made(name, (path) => run(['gdal_translate', ...options, ...flags, deflatedScene(), path]));
}

export function deflatedScene(): string {
  if (![PYTHON, MAKE_SCENE, '/usr/bin/time'].every(existsSync)) {
    console.error(
      'The benchmark needs Linux, the tools in ../shared, and the packages that docs/reference/performance.md lists.',
    );
    process.exit(2);
  }
  if (!existsSync(at('training.tif'))) run([PYTHON, MAKE_SCENE, SOURCE_SCENE, folder]);
  return at('scene.tif');
}

export function sceneAs(layout: keyof typeof LAYOUTS): string {
  return translated(`${layout.replace(' ', '-')}.tif`, LAYOUTS[layout]);
}

function sceneOfSide(name: string, side: number): string {
  const make = (path: string): string => run([PYTHON, MAKE_SCENE, SOURCE_SCENE, path, '--size', String(side)]);
  return join(made(name, make), 'scene.tif');
}

export function largeScene(): string {
  return sceneOfSide('large', LARGE_SIDE);
}

/** Its own training table lies beside it. */
export function smallScene(): string {
  return sceneOfSide('small', 2048);
}

export function bandFiles(): string[] {
  return range(BAND_COUNT).map((band) =>
    translated(`band${band + 1}.tif`, [...TILED, ...DEFLATED], '-b', String(band + 1)),
  );
}

export function model(): string {
  const labels = ['--labels', at('training.geojson'), '--field', 'code'];
  return made('model.json', (path) => run([...LANDSIFT, 'train', deflatedScene(), ...labels, '-o', path]));
}

/** Deflated files of 256 x 256 pixels in one band. */
export function smallTiles(): string {
  const script = `
import sys
from osgeo import gdal
scene = gdal.Open(sys.argv[1])
for i in range(${TILE_COUNT}):
    place, band = divmod(i, ${BAND_COUNT})
    gdal.Translate(f"{sys.argv[2]}/{i}.tif", scene, bandList=[band + 1], creationOptions=${JSON.stringify(DEFLATED)},
                   srcWin=[256 * (place % 20), 256 * (place // 20), 256, 256])`;
  return made('tiles', (path) => {
    mkdirSync(path, { recursive: true });
    run([PYTHON, '-c', script, deflatedScene(), path]);
  });
}
