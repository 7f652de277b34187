import { extname } from 'node:path';
import { checkLocal, InputError, type Notify } from '../base/errors.js';
import { shownPath } from '../base/url.js';
import type { Layer } from './features.js';
import { companionsOf, readShapefile } from './shapefile.js';

/** In the order in which they are looked for beside an image. */
export const VECTOR_EXTENSIONS = ['.shp', '.gpkg', '.geojson', '.json'];

export function hasVectorExtension(path: string): boolean {
  return VECTOR_EXTENSIONS.includes(extname(shownPath(path)).toLowerCase());
}

/** Every file that reading `path` may open. */
export function vectorPaths(path: string): string[] {
  const companions = /\.shp$/i.test(path) ? Object.values(companionsOf(path)) : [];
  return [path, ...companions.filter(Boolean)];
}

export async function readVector(path: string, layerName?: string, notify?: Notify): Promise<Layer> {
  checkLocal('read', path);
  const extension = extname(path).toLowerCase();
  if (extension === '.gpkg') return (await import('./geopackage.js')).readGeoPackage(path, layerName);
  if (/^\.(tiff?|jp2|img)$/.test(extension)) {
    throw new InputError(
      'bad-vector',
      `${path} is a raster, and shapes are needed. Give a Shapefile, GeoJSON or GeoPackage.`,
    );
  }
  if (layerName !== undefined) {
    throw new InputError(
      'bad-option',
      `${path} has no layers to choose from. Leave out --layer, which is for GeoPackages.`,
    );
  }
  if (extension === '.shp') return readShapefile(path, notify);
  return (await import('./geojson.js')).readGeoJson(path, notify);
}
