// Finding the scenes to train on, each with its labels.
import { readdirSync } from 'node:fs';
import { join, parse } from 'node:path';
import { InputError, type Notify, warning, withFile } from '../base/errors.js';
import { listed } from '../base/wording.js';
import { looksLikeRaster } from '../formats/open-raster.js';
import { isFile, isFolder } from '../formats/output-file.js';
import { VECTOR_EXTENSIONS } from '../vector/read-vector.js';

export interface TrainingScene {
  /** One multi-band file, or a file for each band. A folder stands for each raster in it, as a scene of its own. */
  rasters: readonly string[];
  /** A Shapefile, GeoJSON, GeoPackage or label raster. By default, the vector file named like the raster. */
  labels?: string;
}

/** The rasters directly in a folder, by name. Hidden files, such as macOS's ._ copies, are passed over. */
export function rastersIn(folder: string): string[] {
  const names = withFile('read', folder, () => readdirSync(folder)).filter((name) => !name.startsWith('.'));
  const paths = names
    .sort()
    .map((name) => join(folder, name))
    .filter((path) => looksLikeRaster(path) && !isFolder(path));
  if (paths.length === 0)
    throw new InputError('not-found', `${folder} holds no raster. Folders inside it are not searched.`);
  return paths;
}

/** area.shp beside area.tif or, as pyeo lays them out, area/area.shp. */
function labelsBeside(raster: string): string | undefined {
  const { dir, name } = parse(raster);
  const extensions = VECTOR_EXTENSIONS.flatMap((extension) => [extension, extension.toUpperCase()]);
  return extensions
    .flatMap((extension) => [join(dir, name + extension), join(dir, name, name + extension)])
    .find(isFile);
}

function noLabels(path: string): InputError {
  return new InputError(
    'no-labels',
    `No labels were found for ${path}. Pass --labels, or name each vector file like its raster.`,
  );
}

function scenesInFolder(folder: string, labels: string | undefined, notify: Notify): Required<TrainingScene>[] {
  const found = rastersIn(folder).map((raster) => ({ rasters: [raster], labels: labels ?? labelsBeside(raster) }));
  const unpaired = found.filter((scene) => scene.labels === undefined).map(({ rasters }) => rasters[0]);
  if (unpaired.length === found.length) throw noLabels(`the rasters in ${folder}`);
  if (unpaired.length > 0)
    notify(warning('no-labels', `Left out, having no vector file of the same name: ${listed(unpaired, 5)}.`));
  return found.filter((scene): scene is { rasters: string[]; labels: string } => scene.labels !== undefined);
}

export function pairWithLabels(scenes: readonly TrainingScene[], notify: Notify): Required<TrainingScene>[] {
  if (scenes.length === 0 || scenes.some(({ rasters }) => rasters.length === 0)) {
    throw new InputError('bad-option', 'There is nothing to train on. Give rasters with --labels, or --table.');
  }
  return scenes.flatMap(({ rasters, labels }) => {
    if (rasters.every(isFolder)) return rasters.flatMap((folder) => scenesInFolder(folder, labels, notify));
    const found = labels ?? labelsBeside(rasters[0]);
    if (found === undefined) throw noLabels(rasters[0]);

    return [{ rasters, labels: found }];
  });
}
