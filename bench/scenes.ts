// The files that the benchmarks run on. Each is made in the folder once, and then reused.
import { existsSync, mkdirSync, readdirSync, renameSync } from 'node:fs';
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

// These two pin OpenBLAS to an old, slow kernel on some machines.
const { OPENBLAS_CORETYPE: _core, OPENBLAS_L2_SIZE: _cache, ...pythonEnv } = process.env;

export { pythonEnv };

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

/** A scene of another shape, with its own training table and a Gaussian model of that. */
export interface OwnScene {
  scene: string;
  table: string;
  model: string;
  /** Where the scene was also written as a file for each band: those files, and a VRT of them. */
  bandFiles: string[];
  vrt: string;
}

const SCENE_FLAGS = {
  large: ['--size', String(LARGE_SIDE)],
  small: ['--size', '2048'],
  cog: ['--band-files', 'cog'],
  jp2: ['--size', '3072', '--band-files', 'jp2'],
  b60: ['--size', '2048', '--bands', '60', '--compress', 'NONE'],
  b200: ['--size', '1024', '--bands', '200', '--compress', 'NONE'],
};

export type SceneName = keyof typeof SCENE_FLAGS;

export function ownScene(name: SceneName): OwnScene {
  const own = made(name, (path) => run([PYTHON, MAKE_SCENE, SOURCE_SCENE, path, ...SCENE_FLAGS[name]]));
  const table = join(own, 'training.csv');
  const model = made(`${name}.json`, (path) =>
    run([...LANDSIFT, 'train', '--table', table, '--field', 'code', '-o', path]),
  );
  const bands = readdirSync(own).filter((file) => /^B\d+\.(tif|jp2)$/.test(file));
  const bandFiles = bands.sort().map((file) => join(own, file));
  return { scene: join(own, 'scene.tif'), table, model, bandFiles, vrt: join(own, 'bands.vrt') };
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
