import { join } from 'node:path';
import { checkOutputs, makeFolder, type OutputFile, writingOutputs } from '../../formats/output-file.js';
import type { Grid, Transform } from '../../formats/raster-file.js';
import { encodeBands } from '../../formats/tiff/encode-tiles.js';
import { keysOfCode } from '../../formats/tiff/geo-keys.js';
import { TiffWriter } from '../../formats/tiff/writer.js';
import type { JobOptions } from '../../pipeline/job.js';
import { wholeWindow } from '../../raster/grid.js';
import { classify } from '../classify/classify.js';
import type { ClassifyResult } from '../classify/results.js';
import { quicklook } from '../quicklook/quicklook.js';
import type { TrainResult } from '../train/learn.js';
import { train } from '../train/train.js';
import { BAND_NAMES, generateLandscape, HEIGHT, WIDTH } from './landscape.js';
import { drawTrainingAreas } from './training-areas.js';

const EPSG = 32633;
const TRANSFORM: Transform = [500_000, 10, 0, 5_300_000, 0, -10];
const GRID: Grid = { width: WIDTH, height: HEIGHT, transform: TRANSFORM };
const TILES = { tileWidth: 256, tileHeight: 256 };
/** One range for all three bands keeps the colours natural. */
const TRUE_COLOR = { bands: ['B4', 'B3', 'B2'], range: [0, 2000] };

const FILE_NAMES = {
  scene: 'scene.tif',
  scenePicture: 'scene.png',
  labels: 'training.geojson',
  model: 'model.json',
  classes: 'classes.tif',
  classesPicture: 'classes.png',
};

export interface DemoOptions extends JobOptions {
  folder: string;
  seed: number;
  overwrite?: boolean;
}

export interface DemoResult {
  paths: typeof FILE_NAMES;
  training: TrainResult;
  classification: ClassifyResult;
}

async function writeScene(file: OutputFile, bands: readonly Uint16Array[]): Promise<void> {
  const grid = { ...GRID, crs: { epsg: EPSG, geoKeys: keysOfCode(EPSG, false) } };
  const writer = new TiffWriter(file, {
    ...TILES,
    grid,
    dataType: 'uint16',
    bandNames: BAND_NAMES,
    nodata: 0,
    metadata: {},
  });
  for (const tile of await encodeBands(bands, wholeWindow(GRID), TILES)) writer.add(tile);
  writer.finish();
}

export async function runDemo({ folder, seed, ...options }: DemoOptions): Promise<DemoResult> {
  const paths = { ...FILE_NAMES };
  for (const kind of Object.keys(paths) as (keyof typeof paths)[]) paths[kind] = join(folder, FILE_NAMES[kind]);
  makeFolder(folder);
  checkOutputs(Object.values(paths), [], options.overwrite);

  const { covers, bands } = generateLandscape(seed);
  await writingOutputs(async (create) => {
    await writeScene(create(paths.scene), bands);
    create(paths.labels).write(drawTrainingAreas(covers, seed, TRANSFORM, EPSG));
  });

  const rasters = [paths.scene];
  const training = await train({
    ...options,
    scenes: [{ rasters, labels: paths.labels }],
    field: 'class',
    output: paths.model,
  });
  const classification = await classify({ ...options, rasters, model: paths.model, output: paths.classes });
  await quicklook({ ...options, rasters, ...TRUE_COLOR, output: paths.scenePicture });
  await quicklook({ ...options, rasters: [paths.classes], output: paths.classesPicture });
  return { paths, training, classification };
}
