// Streams a model over the covariates into one float32 GeoTIFF for each of its outputs, and makes their thumbnails.

import { basename } from 'node:path';
import { note, warning } from '../../../base/errors.js';
import { VERSION } from '../../../base/version.js';
import { counted, listed } from '../../../base/wording.js';
import { jobDigest } from '../../../distributed/shards/map-part.js';
import { partPath } from '../../../distributed/shards/shard.js';
import { gridMismatch } from '../../../raster/alignment.js';
import { cropGrid, intersection, pixelCountOf } from '../../../raster/grid.js';
import { outputGrid } from '../../../raster/output-grid.js';
import { openDataset } from '../../../raster/recipe/inputs.js';
import { overlay } from '../../../raster/recipe/overlay.js';
import { outputPath } from '../config/config.js';
import { placeOnGrid, type RasterCovariates } from '../covariates/raster-covariates.js';
import type { MapKind, WorkflowModel } from '../model/model.js';
import type { Run } from '../run.js';
import type { MapJob } from './map-lane.js';
import { type MapFile, writePass, writeThumbnail } from './map-pass.js';

/** A shard's parts get no thumbnails: merging makes those. */
export function mapFilesOf({ config, shard }: Run, kinds: readonly MapKind[], prefix = ''): MapFile[] {
  return kinds.map(({ tag, stem }) => {
    const { thumbnailFactor } = config.prediction;
    const path = outputPath(config, `${prefix}${stem}.tif`);
    if (shard)
      return {
        tag,
        path: partPath(path, shard),
        part: { ...shard, job: '', map: stem, fileName: basename(path), thumbnailFactor },
      };
    return {
      tag,
      path,
      thumbnail: thumbnailFactor > 0 ? outputPath(config, `${prefix}${stem}_thumbnail.tif`) : undefined,
    };
  });
}

export function pathsOfMaps(files: readonly MapFile[]): string[] {
  return files.flatMap(({ path, thumbnail }) => (thumbnail ? [path, thumbnail] : [path]));
}

export async function openMask(
  { config: { mask, extents }, notify }: Run,
  { reference, area }: RasterCovariates,
): Promise<MapJob['only']> {
  if (!mask) return undefined;
  const file = await openDataset(mask.path);
  const [, covered] = await placeOnGrid(reference, file, extents !== undefined);
  if (pixelCountOf(intersection(covered, area) ?? { width: 0, height: 0 }) < pixelCountOf(area))
    throw gridMismatch(reference, file, 'covers only part of the extents on', 'Give a mask that covers them all.');
  return { band: { ...(await overlay(reference, file, notify)).channel, nodata: undefined }, value: mask.retain };
}

/** `files` are the first of the model's maps. Gives the number of pixels that were predicted. */
export async function writeMaps(
  run: Run,
  covariates: RasterCovariates,
  only: MapJob['only'],
  model: WorkflowModel,
  files: readonly MapFile[],
): Promise<number> {
  const { config, notify, pipeline, shard } = run;
  const { interval, unusedOptions, codec, thumbnailFactor } = config.prediction;
  const { bands, masks, area, reference } = covariates;
  if (unusedOptions.length > 0)
    notify(
      note(
        'config-unused',
        `Of prediction.geotif, ${listed(unusedOptions)} had no effect: maps are tiled, and BigTIFF where they need to be.`,
      ),
    );
  const grid = await outputGrid(cropGrid(reference.grid, area), covariates.sources, notify);
  const layout = { grid, codec, metadata: { LANDSIFT_VERSION: VERSION, LANDSIFT_ALGORITHM: model.algorithm } };
  const prediction = { model, interval, mapCount: files.length };
  const job =
    shard &&
    (await jobDigest([...bands, ...masks, ...(only ? [only.band] : [])], [prediction, layout, area, only?.value]));
  const stamped = files.map((file) => (job && file.part ? { ...file, part: { ...file.part, job } } : file));
  const { predicted, guessed, lost } = await writePass(
    pipeline,
    { bands, masks, area, only, prediction },
    layout,
    stamped,
  );
  for (const file of files) await writeThumbnail(pipeline, file, layout, thumbnailFactor);

  if (predicted === 0 && !shard) {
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
