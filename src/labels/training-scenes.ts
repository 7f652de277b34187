// Finding the scenes to train on, each with its labels.
import { dirname, join } from 'node:path';
import { InputError, type Notify, warning } from '../base/errors.js';
import { listed } from '../base/wording.js';
import { isFile } from '../formats/output-file.js';
import { sceneName } from '../raster/products/find.js';
import { holdsScenes, scenesIn } from '../raster/recipe/folders.js';
import { VECTOR_EXTENSIONS } from '../vector/read-vector.js';

export interface TrainingScene {
  /** A product, one multi-band file, or a file for each band. Another folder stands for each of those in it, as a scene of its own. */
  rasters: readonly string[];
  /** A Shapefile, GeoJSON, GeoPackage or label raster. By default, the vector file named like the raster. */
  labels?: string;
}

/** area.shp beside area.tif or, as pyeo lays them out, area/area.shp. */
function labelsBeside(raster: string): string | undefined {
  const [dir, name] = [dirname(raster), sceneName(raster)];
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
  const found = scenesIn(folder).map((raster) => ({ rasters: [raster], labels: labels ?? labelsBeside(raster) }));
  const unpaired = found.filter((scene) => scene.labels === undefined).map(({ rasters }) => rasters[0]);
  if (unpaired.length === found.length) throw noLabels(`the rasters in ${folder}`);
  if (unpaired.length > 0)
    notify(warning('no-labels', `Left out, having no vector file of the same name: ${listed(unpaired, 5)}.`));
  return found.filter((scene): scene is { rasters: string[]; labels: string } => scene.labels !== undefined);
}

/** With `isMosaic`, a folder holds the tiles of one scene. */
export function pairWithLabels(
  scenes: readonly TrainingScene[],
  notify: Notify,
  isMosaic = false,
): Required<TrainingScene>[] {
  if (scenes.length === 0 || scenes.some(({ rasters }) => rasters.length === 0)) {
    throw new InputError('bad-option', 'There is nothing to train on. Give rasters with --labels, or --table.');
  }
  return scenes.flatMap(({ rasters, labels }) => {
    if (!isMosaic && rasters.every(holdsScenes))
      return rasters.flatMap((folder) => scenesInFolder(folder, labels, notify));
    const found = labels ?? labelsBeside(rasters[0]);
    if (found === undefined) throw noLabels(rasters[0]);

    return [{ rasters, labels: found }];
  });
}
