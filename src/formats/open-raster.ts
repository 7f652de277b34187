import { InputError } from '../errors.js';
import { openByteSource } from './byte-source.js';
import type { BlockReader, Image, RasterFile } from './raster-file.js';
import { describeContent } from './signature.js';
import { TiffBlockReader } from './tiff/block-reader.js';
import { isTiff } from './tiff/directory.js';
import { readTiff } from './tiff/read-tiff.js';

export function hasRasterExtension(path: string): boolean {
  return /\.(tiff?|gtiff?|btf)$/i.test(path);
}

/** Reads a raster's header. The file is closed again. */
export async function openRaster(path: string): Promise<RasterFile> {
  const source = openByteSource(path);
  try {
    if (source.size === 0) throw new InputError('empty-file', `${path} is empty. Fetch or make it again.`);
    const head = new Uint8Array(Math.min(source.size, 64));
    await source.read(0, head);
    if (isTiff(head)) return await readTiff(source);
    const found = describeContent(head);
    throw new InputError(
      'not-a-raster',
      `${path} is ${found ? `${found}, ` : ''}not a GeoTIFF. Check the order of the arguments, or convert the file to GeoTIFF.`,
    );
  } finally {
    source.close();
  }
}

export function openBlocks(image: Image): BlockReader {
  return new TiffBlockReader(openByteSource(image.path), image);
}
