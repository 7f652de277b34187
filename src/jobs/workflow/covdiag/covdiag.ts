// Describes each covariate: its header, and each band's range and share of missing pixels.

import { readdirSync, statSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { InputError, type Notify, warning, withFile } from '../../../base/errors.js';
import { isUrl } from '../../../base/url.js';
import { checkOutputs, isFolder, writingOutputs } from '../../../formats/output-file.js';
import { fileOf } from '../../../formats/variable-path.js';
import { onCpu } from '../../../pipeline/backend.js';
import { type JobOptions, notifier } from '../../../pipeline/job.js';
import { type Pipeline, withPipeline } from '../../../pipeline/pipeline.js';
import { describeCrs } from '../../../raster/crs.js';
import { openDataset } from '../../../raster/recipe/inputs.js';
import { walk } from '../../scan/walk.js';
import { sceneStats } from '../../stats/statistics.js';
import { type CovariateDiagnostics, covdiagCsv, isLeftOverTable } from './covdiag-table.js';

export type { CovariateDiagnostics };

export interface CovdiagOptions extends JobOptions {
  /** A raster, or a folder of GeoTIFFs. */
  path: string;
  /** Also look in the folders below it. */
  recursive?: boolean;
  /** Where to write the table. Without it, none is written. */
  csvfile?: string;
  overwrite?: boolean;
}

/** The code of the warning about a file or folder that was left out. */
export const SKIPPED = 'covariate-skipped';

/** Where GDAL has another name for the format. */
const DRIVERS: Record<string, string> = { GeoTIFF: 'GTiff', 'JPEG 2000': 'JP2OpenJPEG' };

/** Hidden files, such as those that macOS puts beside each copy, are no covariates. */
function isCovariateName(path: string): boolean {
  return /^[^.].*\.tiff?$/is.test(basename(path));
}

function pathsBelow(folder: string, notify: Notify): string[] {
  const entries = [...walk([folder], () => {})];
  for (const entry of entries) {
    const fault =
      'findings' in entry && isFolder(entry.path) && entry.findings.find(({ code }) => code === 'unreadable');
    if (fault) notify(warning(SKIPPED, `Skipped ${entry.path}. ${fault.message}`));
  }
  return entries.map(({ path }) => path);
}

function listCovariates({ path, recursive }: CovdiagOptions, notify: Notify): string[] {
  if (isUrl(path) || fileOf(path) !== path || !withFile('read', path, () => statSync(path)).isDirectory())
    return [path];
  const names = withFile('read', path, () => readdirSync(path));
  const candidates = recursive ? pathsBelow(path, notify) : names.map((name) => join(path, name));
  const paths = candidates.filter((candidate) => isCovariateName(candidate) && !isFolder(candidate));
  if (paths.length > 0) return paths.sort();
  const remedy = recursive ? 'Check the path.' : 'Check the path, or pass --recursive to look in its folders.';
  throw new InputError('not-found', `${path} holds no .tif files. ${remedy}`);
}

async function diagnose(path: string, options: CovdiagOptions, pipeline: Pipeline): Promise<CovariateDiagnostics> {
  const { format, grid, image, bands } = await openDataset(path);
  const { width, height, bands: figures } = await sceneStats({ rasters: [path], onNotice: options.onNotice }, pipeline);
  const { nodata = null } = bands[0];
  return {
    path: image.path,
    name: relative(options.path, path) || basename(image.path),
    driver: DRIVERS[format] ?? format,
    crs: grid.crs ? describeCrs(grid.crs) : null,
    dtype: image.storedType,
    width,
    height,
    bands: figures.length,
    nodata: nodata === null || Number.isFinite(nodata) ? nodata : String(nodata),
    ndvPercent: figures.map(({ count }) => (100 * (width * height - count)) / (width * height)),
    min: figures.map(({ min }) => min),
    max: figures.map(({ max }) => max),
  };
}

/** A file that cannot be read is left out, with a warning. If none can be, no table is written. */
export async function covdiag(options: CovdiagOptions): Promise<CovariateDiagnostics[]> {
  const { csvfile, overwrite } = options;
  const notify = notifier(options);
  const paths = listCovariates(options, notify);
  if (csvfile !== undefined)
    checkOutputs([csvfile], paths, overwrite || (await isLeftOverTable(csvfile)), 'CSV', notify);

  const covariates: CovariateDiagnostics[] = [];
  await withPipeline('statistics', onCpu(options), async (pipeline) => {
    for (const path of paths) {
      try {
        covariates.push(await diagnose(path, options, pipeline));
      } catch (error) {
        options.signal?.throwIfAborted();
        if (!(error instanceof InputError)) throw error;
        notify(warning(SKIPPED, `Skipped a file. ${error.message}`));
      }
    }
  });
  if (csvfile !== undefined && covariates.length > 0)
    await writingOutputs((create) => create(csvfile).write(covdiagCsv(covariates)));
  return covariates;
}
