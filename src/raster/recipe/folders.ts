// The scenes that a folder holds.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, withFile } from '../../base/errors.js';
import { looksLikeRaster } from '../../formats/open-raster.js';
import { isFolder } from '../../formats/output-file.js';
import { mayBeProduct, productsIn, sceneName } from '../products/find.js';

/** True for a folder of scenes, and false for a folder that is one product. */
export function holdsScenes(path: string): boolean {
  return isFolder(path) && !mayBeProduct(path);
}

/** Hidden files, such as macOS's ._ copies, are passed over. */
function contentOf(folder: string): { products: string[]; rasters: string[] } {
  const { products, ownFiles } = productsIn(folder);
  const rasters = withFile('read', folder, () => readdirSync(folder))
    .filter((name) => !name.startsWith('.'))
    .map((name) => join(folder, name))
    .filter((path) => !ownFiles.has(path) && looksLikeRaster(path) && !isFolder(path));
  return { products, rasters };
}

/** For --each, a folder in which one Landsat scene lies among other rasters holds scenes too. */
export function holdsScenesForEach(path: string): boolean {
  if (!isFolder(path) || holdsScenes(path)) return isFolder(path);
  const { products, rasters } = contentOf(path);
  return products.length === 1 && rasters.length > 0 && sceneName(products[0]) !== sceneName(path);
}

/** The products and rasters directly in a folder, by name. */
export function scenesIn(folder: string): string[] {
  const { products, rasters } = contentOf(folder);
  if (products.length + rasters.length === 0)
    throw new InputError('not-found', `${folder} holds no raster or product. Folders inside it are not searched.`);
  return [...products, ...rasters].sort();
}

export function tilesAmong(paths: readonly string[]): string[] {
  return paths.flatMap((path) => (holdsScenes(path) ? scenesIn(path) : path));
}
