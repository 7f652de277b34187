// The scenes that a folder holds.

import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError, type Notify, warning, withFile } from '../../base/errors.js';
import { listed } from '../../base/wording.js';
import { arcInfoGridOf } from '../../formats/gdal/recognise.js';
import { looksLikeRaster } from '../../formats/open-raster.js';
import { isFolder } from '../../formats/output-file.js';
import { fileOf, joinVariable, NETCDF_EXTENSION, splitVariable } from '../../formats/variable-path.js';
import { mayBeProduct, productsIn, sceneName } from '../products/find.js';
import { flagsForQualityBand } from '../quality-bands.js';

/** True for a folder of scenes, and false for a folder that is one product. */
export function holdsScenes(path: string): boolean {
  if (fileOf(path) !== path) return isFolder(fileOf(path));
  return isFolder(path) && !arcInfoGridOf(path) && !mayBeProduct(path);
}

/** Hidden files, such as macOS's ._ copies, are passed over. */
function contentOf(folder: string): { products: string[]; rasters: string[] } {
  const { products, ownFiles } = productsIn(folder);
  const rasters = withFile('read', folder, () => readdirSync(folder))
    .filter((name) => !name.startsWith('.'))
    .map((name) => join(folder, name))
    .filter((path) => !ownFiles.has(path) && (isFolder(path) ? arcInfoGridOf(path) : looksLikeRaster(path)));
  return { products, rasters };
}

/** For --each, a folder in which one Landsat scene lies among other rasters holds scenes too. */
export function holdsScenesForEach(path: string): boolean {
  if (holdsScenes(path)) return true;
  if (!isFolder(path)) return false;
  const { products, rasters } = contentOf(path);
  return products.length === 1 && rasters.length > 0 && sceneName(products[0]) !== sceneName(path);
}

/** The products and rasters directly in a folder, by name. FOLDER:VARIABLE is that variable of each NetCDF or HDF5 file. */
export function scenesIn(path: string): string[] {
  const { file: folder, variable } = splitVariable(path);
  const { products, rasters } = contentOf(folder);
  if (variable !== undefined) {
    const files = rasters.filter((file) => NETCDF_EXTENSION.test(file)).sort();
    if (files.length > 0) return files.map((file) => joinVariable({ file, variable }));
    throw new InputError('not-found', `${folder} holds no NetCDF or HDF5 file. Folders inside it are not searched.`);
  }
  if (products.length + rasters.length === 0)
    throw new InputError('not-found', `${folder} holds no raster or product. Folders inside it are not searched.`);
  return [...products, ...rasters].sort();
}

/** The quality bands that lie among a folder's band files are no tiles. */
export function tilesAmong(paths: readonly string[], notify: Notify): string[] {
  return paths.flatMap((path) => {
    if (!holdsScenes(path)) return path;
    const all = scenesIn(path);
    const tiles = all.filter((each) => !flagsForQualityBand(basename(each)));
    if (tiles.length === 0 || tiles.length === all.length) return all;
    const others = listed(
      all.filter((each) => !tiles.includes(each)),
      2,
    );
    notify(
      warning(
        'quality-band',
        `Passed over in the mosaic, and not used to mask clouds: ${others}. To mask them, give the products themselves.`,
      ),
    );
    return tiles;
  });
}
