// Tells vector files from the rasters and products that share their extensions.
import { basename } from 'node:path';
import { isUrl } from '../base/url.js';
import { isFile } from '../formats/output-file.js';
import { MTL, SAFE_MANIFEST, SENTINEL2_METADATA } from '../raster/products/names.js';
import { formatOf, headOf } from './vector-formats.js';

/** A STAC item is GeoJSON too. One of its own keys comes within this many bytes. */
const STAC_HEAD_BYTES = 2 ** 22;

function isProductMetadata(path: string): boolean {
  return [MTL, SAFE_MANIFEST, SENTINEL2_METADATA].some((pattern) => pattern.test(basename(path)));
}

async function isZipOfShapes(path: string): Promise<boolean> {
  // A product has previews and masks in KML and GML.
  const { mayBeMetadata, openZipStore } = await import('./zip-store.js');
  const store = await openZipStore(path);
  if (store.paths.some(isProductMetadata)) return false;
  const hasImages = store.paths.some((each) => /\.(tiff?|jp2)$/i.test(each));
  return store.vectorPaths().some((each) => !hasImages || !mayBeMetadata(each));
}

export async function holdsShapes(path: string): Promise<boolean> {
  const format = isUrl(path) || isProductMetadata(path) ? undefined : formatOf(path);
  if (format === 'zip') return isFile(path) && isZipOfShapes(path);
  if (format !== undefined && /\.json$/i.test(path)) {
    const head = isFile(path) ? headOf(path, STAC_HEAD_BYTES) : '';
    return /"Feature(Collection)?"/.test(head) && !/"(stac_version|assets)"\s*:/.test(head);
  }
  // An ASCII grid may be named as a table is.
  if (format === 'table' && isFile(path)) return !/^\s*(ncols|nrows|north:)\s/i.test(headOf(path, 64));
  return format !== undefined;
}
