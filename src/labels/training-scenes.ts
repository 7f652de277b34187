// Finding the scenes to train on, each with its labels.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError, type Notify, warning } from '../base/errors.js';
import { listed } from '../base/wording.js';
import { sceneName } from '../raster/products/find.js';
import { holdsScenes, scenesIn } from '../raster/recipe/folders.js';

/** In the order in which they are looked for beside a raster. */
const LABEL_EXTENSIONS = ['.shp', '.gpkg', '.geojson', '.json', '.fgb', '.gdb', '.shp.zip', '.gdb.zip'];
/** These may as well be a scene's outline, download or statistics. They count only where no raster has the others. */
const DOUBTFUL_EXTENSIONS = ['.kml', '.kmz', '.zip', '.csv', '.xlsx'];

export interface TrainingScene {
  /** A product, one multi-band file, or a file for each band. Another folder stands for each of those in it, as a scene of its own. */
  rasters: readonly string[];
  /** A vector file, table of points or label raster. By default, the vector file named like the raster. */
  labels?: string;
}

/** area.shp beside area.tif or, as pyeo lays them out, area/area.shp. */
function labelBeside(raster: string, endings: readonly string[]): string | undefined {
  const [dir, name] = [dirname(raster), sceneName(raster)];
  const extensions = endings.flatMap((extension) => [extension, extension.toUpperCase()]);
  return extensions
    .flatMap((extension) => [join(dir, name + extension), join(dir, name, name + extension)])
    .find((path) => path !== join(raster) && existsSync(path));
}

function labelsBeside(rasters: readonly string[]): (string | undefined)[] {
  const found = rasters.map((raster) => labelBeside(raster, LABEL_EXTENSIONS));
  return found.some(Boolean) ? found : rasters.map((raster) => labelBeside(raster, DOUBTFUL_EXTENSIONS));
}

function noLabels(path: string): InputError {
  return new InputError(
    'no-labels',
    `No labels were found for ${path}. Pass --labels, or name each vector file like its raster.`,
  );
}

function scenesInFolder(folder: string, labels: string | undefined, notify: Notify): Required<TrainingScene>[] {
  const rasters = scenesIn(folder);
  const beside = labels === undefined ? labelsBeside(rasters) : [];
  const found = rasters.map((raster, index) => ({ rasters: [raster], labels: labels ?? beside[index] }));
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
    const found = labels ?? labelsBeside([rasters[0]])[0];
    if (found === undefined) throw noLabels(rasters[0]);

    return [{ rasters, labels: found }];
  });
}
