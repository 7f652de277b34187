import { join } from 'node:path';
import sharp from 'sharp';
import { type ClassifyResult, classify } from '../classify/classify.js';
import { type TrainResult, train } from '../classify/train.js';
import { checkOutputs, makeFolder, type OutputFile, writingOutputs } from '../formats/output-file.js';
import type { Grid, Rgb, Transform } from '../formats/raster-file.js';
import { encodeBands } from '../formats/tiff/encode-tiles.js';
import { TiffWriter } from '../formats/tiff/writer.js';
import { rgbOf } from '../models/colors.js';
import type { Model } from '../models/model.js';
import { type JobOptions, notifier } from '../pipeline/job.js';
import { withGeoKeys } from '../raster/crs.js';
import { wholeWindow } from '../raster/grid.js';
import { openBands, stackBands } from '../raster/scene.js';
import { SceneReader } from '../raster/scene-reader.js';
import { BAND_NAMES, generateLandscape, HEIGHT, WIDTH } from './landscape.js';
import { drawTrainingAreas } from './training-areas.js';

const EPSG = 32633;
const TRANSFORM: Transform = [500_000, 10, 0, 5_300_000, 0, -10];
const GRID: Grid = { width: WIDTH, height: HEIGHT, transform: TRANSFORM };
const TILES = { tileWidth: 256, tileHeight: 256 };
/** The reflectance that the scene's picture shows as white. */
const WHITE = 2400;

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
  const grid = { ...GRID, crs: await withGeoKeys({ epsg: EPSG }) };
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

function drawPng(colorAt: (pixel: number) => Rgb | number[]): Promise<Buffer> {
  const rgb = new Uint8ClampedArray(3 * WIDTH * HEIGHT);
  for (let pixel = 0; pixel < WIDTH * HEIGHT; pixel++) rgb.set(colorAt(pixel), 3 * pixel);
  return sharp(rgb, { raw: { width: WIDTH, height: HEIGHT, channels: 3 } })
    .png()
    .toBuffer();
}

async function drawClassMap(path: string, { classes }: Model, options: JobOptions): Promise<Buffer> {
  const colors = new Map(classes.map(({ code, color }) => [code, rgbOf(color)]));
  const reader = new SceneReader((await stackBands(await openBands([path]), {}, notifier(options))).bands);
  try {
    const [codes] = (await reader.read(wholeWindow(GRID))).bands;
    return await drawPng((pixel) => colors.get(codes[pixel]) ?? [0, 0, 0]);
  } finally {
    reader.close();
  }
}

export async function runDemo({ folder, seed, ...options }: DemoOptions): Promise<DemoResult> {
  const paths = { ...FILE_NAMES };
  for (const kind of Object.keys(paths) as (keyof typeof paths)[]) paths[kind] = join(folder, FILE_NAMES[kind]);
  makeFolder(folder);
  checkOutputs(Object.values(paths), [], options.overwrite);

  const { covers, bands } = generateLandscape(seed);
  const [blue, green, red] = bands;
  await writingOutputs(async (create) => {
    await writeScene(create(paths.scene), bands);
    create(paths.labels).write(drawTrainingAreas(covers, seed, TRANSFORM, EPSG));
    create(paths.scenePicture).write(
      await drawPng((pixel) => [red, green, blue].map((band) => 255 * (band[pixel] / WHITE) ** 0.75)),
    );
  });

  const rasters = [paths.scene];
  const training = await train({
    ...options,
    scenes: [{ rasters, labels: paths.labels }],
    field: 'class',
    output: paths.model,
  });
  const classification = await classify({ ...options, rasters, model: paths.model, output: paths.classes });
  const picture = await drawClassMap(paths.classes, training.model, options);
  await writingOutputs((create) => create(paths.classesPicture).write(picture));
  return { paths, training, classification };
}
