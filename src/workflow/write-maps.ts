// Streams a model over the covariates into one float32 GeoTIFF for each of its outputs, and makes their thumbnails.
import { note, warning } from '../errors.js';
import { openRaster } from '../formats/open-raster.js';
import { writingOutputs } from '../formats/output-file.js';
import type { Grid, Transform } from '../formats/raster-file.js';
import { windowPixels } from '../pipeline/pipeline.js';
import { planWindows } from '../pipeline/windows.js';
import { gridMismatch } from '../raster/alignment.js';
import { withGeoKeys } from '../raster/crs.js';
import { cropGrid, intersection, pixelCountOf, wholeWindow } from '../raster/grid.js';
import { overlay } from '../raster/scene.js';
import { RasterOutput } from '../tools/raster-output.js';
import { VERSION } from '../version.js';
import { counted, listed } from '../wording.js';
import { outputPath } from './config/config.js';
import { type MapCounts, type MapJob, type MapResult, NODATA } from './map-lane.js';
import type { MapKind, WorkflowModel } from './model.js';
import { placeOnGrid, type RasterCovariates } from './raster-covariates.js';
import type { Run } from './run.js';

export interface MapFile {
  tag: string;
  path: string;
  thumbnail?: string;
}

type Source = Pick<MapJob, 'bands' | 'masks' | 'area' | 'only' | 'prediction'>;

export function mapFilesOf({ config }: Run, kinds: readonly MapKind[], prefix = ''): MapFile[] {
  return kinds.map(({ tag, stem }) => ({
    tag,
    path: outputPath(config, `${prefix}${stem}.tif`),
    thumbnail: config.prediction.thumbnailFactor > 0 ? outputPath(config, `${prefix}${stem}_thumbnail.tif`) : undefined,
  }));
}

export function pathsOfMaps(files: readonly MapFile[]): string[] {
  return files.flatMap(({ path, thumbnail }) => (thumbnail ? [path, thumbnail] : [path]));
}

export async function openMask(
  { config: { mask, extents } }: Run,
  { reference, area }: RasterCovariates,
): Promise<MapJob['only']> {
  if (!mask) return undefined;
  const file = await openRaster(mask.path);
  const [, covered] = await placeOnGrid(reference, file, extents !== undefined);
  if (pixelCountOf(intersection(covered, area) ?? { width: 0, height: 0 }) < pixelCountOf(area))
    throw gridMismatch(reference, file, 'covers only part of the extents on', 'Give a mask that covers them all.');
  return { band: { ...(await overlay(reference, file)), nodata: undefined }, value: mask.retain };
}

async function writePass(
  run: Run,
  source: Source,
  grid: Grid,
  files: readonly MapFile[],
  metadata: Record<string, string>,
): Promise<MapCounts> {
  // Float32 hardly compresses, so a map's tiles take as much room again as its plane.
  const { windows, mostWorkers, piece, tileWidth, tileHeight } = planWindows(
    source.bands,
    source.area,
    8 * files.length,
  );
  const format = { tileWidth, tileHeight, codec: run.config.prediction.codec };
  const job: MapJob = { kind: 'maps', ...source, ...format, piece };
  const totals = { predicted: 0, guessed: 0, lost: 0 };
  await writingOutputs(async (create) => {
    const common = { ...format, grid, dataType: 'float32', nodata: Math.fround(NODATA), metadata } as const;
    const writers = files.map(
      ({ path, tag }) =>
        new RasterOutput(create, path, { ...common, bandNames: [tag], bandMetadata: [{ image_type: tag }] }, {}),
    );
    const onResult = ({ tiles, counts }: MapResult): void => {
      for (const [index, own] of tiles.entries()) for (const tile of own) writers[index].add(tile);
      for (const key of ['predicted', 'guessed', 'lost'] as const) totals[key] += counts[key];
    };
    const tasks = windows.map((window) => ({ window }));
    await run.pipeline.run({
      path: source.bands[0].image.path,
      job,
      tasks,
      onResult,
      sizeOf: windowPixels,
      mostWorkers,
    });
    for (const writer of writers) await writer.finish([]);
  });
  return totals;
}

/** By nearest neighbour, so that classes stay classes. */
async function writeThumbnail(
  run: Run,
  { tag, path, thumbnail }: MapFile,
  full: Grid,
  metadata: Record<string, string>,
): Promise<void> {
  if (!thumbnail) return;
  const [width, height] = [full.width, full.height].map((side) =>
    Math.max(1, Math.floor(side / run.config.prediction.thumbnailFactor)),
  );
  const [across, down] = [full.width / width, full.height / height];
  const transform = full.transform?.map((term, index) => term * [1, across, down][index % 3]) as Transform | undefined;
  const grid = { crs: full.crs, width, height, transform };
  const { image } = await openRaster(path);
  const band = { image, band: 0, alignment: { x: { scale: across, offset: 0 }, y: { scale: down, offset: 0 } } };
  await writePass(
    run,
    { bands: [band], masks: [], area: wholeWindow(grid) },
    grid,
    [{ tag, path: thumbnail }],
    metadata,
  );
}

/** `files` are the first of the model's maps. Gives the number of pixels that were predicted. */
export async function writeMaps(
  run: Run,
  covariates: RasterCovariates,
  only: MapJob['only'],
  model: WorkflowModel,
  files: readonly MapFile[],
): Promise<number> {
  const { config, notify } = run;
  const { interval, unusedOptions } = config.prediction;
  const { bands, masks, area, reference } = covariates;
  if (unusedOptions.length > 0)
    notify(
      note(
        'config-unused',
        `Of prediction.geotif, ${listed(unusedOptions)} had no effect: maps are tiled, and BigTIFF where they need to be.`,
      ),
    );
  const grid = { ...cropGrid(reference.grid, area), crs: await withGeoKeys(reference.grid.crs) };
  const metadata = { LANDSIFT_VERSION: VERSION, LANDSIFT_ALGORITHM: model.algorithm };
  const prediction = { model, interval, mapCount: files.length };
  const { predicted, guessed, lost } = await writePass(
    run,
    { bands, masks, area, only, prediction },
    grid,
    files,
    metadata,
  );
  for (const file of files) await writeThumbnail(run, file, grid, metadata);

  if (predicted === 0) {
    const cause = only
      ? `no pixel of the mask is ${only.value}, or each lacks a covariate`
      : 'each pixel lacks a covariate';
    notify(warning('all-nodata', `${files[0].path} is empty: ${cause}.`));
  }
  if (guessed > 0) {
    const problem = `At ${counted(guessed, 'pixel')} every covariate is missing, so the prediction there rests on imputed values alone`;
    notify(warning('all-imputed', `${problem}. A "mask" can leave them out.`));
  }
  if (lost > 0) {
    const problem = `There is no prediction at ${counted(lost, 'pixel')} where a covariate lies below the least that log or sqrt was fitted on`;
    notify(warning('below-minimum', `${problem}. Raise that transform's stabilizer, or impute in final_transform.`));
  }
  return predicted;
}
