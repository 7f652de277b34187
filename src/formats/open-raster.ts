import { InputError } from '../base/errors.js';
import { isUrl } from '../base/url.js';
import { applyBandColors } from './band-colors.js';
import type { ByteSource } from './byte-source.js';
import { dataFileOf, headerOf, isEnviData } from './envi/files.js';
import { readEnvi } from './envi/read-envi.js';
import { readRange } from './faults.js';
import { Jp2BlockReader } from './jp2/block-reader.js';
import { readJp2 } from './jp2/read-jp2.js';
import { lentRaster } from './lent-rasters.js';
import { openImageSource, openSource } from './open-source.js';
import type { BlockReader, Image, RasterFile } from './raster-file.js';
import { applySidecars } from './sidecars.js';
import { CONTENT, describeContent } from './signature.js';
import { TiffBlockReader } from './tiff/block-reader.js';
import { readTiff } from './tiff/read-tiff.js';

export const TIFF_EXTENSION = /\.(tiff?|gtiff?|btf)$/i;
export const JP2_EXTENSION = /\.(jp2|j2k|j2c|jpc)$/i;

/** Whether a file in a folder is a raster, going by names alone. */
export function looksLikeRaster(path: string): boolean {
  return TIFF_EXTENSION.test(path) || JP2_EXTENSION.test(path) || isEnviData(path);
}

async function readHeader(source: ByteSource): Promise<RasterFile> {
  const { path, size } = source;
  if (size === 0) throw new InputError('empty-file', `${path} is empty. Fetch or make it again.`);
  const found = describeContent(await readRange(source, 0, Math.min(size, 64), 'its start'));
  if (found === CONTENT.tiff) return readTiff(source);
  if (found === CONTENT.jp2) return readJp2(source);
  if (source.member) {
    throw new InputError(
      'not-a-raster',
      `${path} is ${found ? `${found}, ` : ''}not a GeoTIFF or JPEG 2000 file, and only those are read from archives. ` +
        'Fetch the archive again, or unpack it.',
    );
  }
  // Raw pixels can begin with any bytes, so ENVI is known by its header.
  const mayBeEnvi = isEnviData(path) || !(found || TIFF_EXTENSION.test(path) || JP2_EXTENSION.test(path));
  const header = mayBeEnvi ? headerOf(path) : undefined;
  if (header) return readEnvi(source, header);
  if (source.remote) {
    throw new InputError(
      'not-a-raster',
      `${path} is ${found ? `${found}, ` : ''}not a GeoTIFF or JPEG 2000 file, and only those are read from URLs. ` +
        'Check the URL, or download the file.',
    );
  }
  throw new InputError(
    'not-a-raster',
    `${path} is ${found ? `${found}, ` : ''}not a GeoTIFF, JPEG 2000 or ENVI raster with its .hdr. ` +
      'Check the order of the arguments, or convert the file to GeoTIFF.',
  );
}

/** Reads the header and the sidecars of a raster that is open. */
export async function readRaster(source: ByteSource, ignoresSidecars = false): Promise<RasterFile> {
  const file = await readHeader(source);
  if (!ignoresSidecars && !source.member) await applySidecars(file);
  applyBandColors(file);
  for (const image of [file.image, file.mask ?? [], file.overviews, file.maskOverviews ?? []].flat()) {
    if (source.remote) image.remote = source.remote;
    if (source.member) image.member = source.member;
  }
  return file;
}

/** Reads a raster's header and sidecars. The file is closed again. An ENVI raster may be named by its .hdr. */
export async function openRaster(path: string, { ignoresSidecars = false } = {}): Promise<RasterFile> {
  const lent = lentRaster(path);
  if (lent) return lent;
  const source = await openSource(/\.hdr$/i.test(path) && !isUrl(path) ? dataFileOf(path) : path);
  try {
    return await readRaster(source, ignoresSidecars);
  } finally {
    source.close();
  }
}

/** Undefined for a VRT, which is known by its name or by its start, and which a higher layer reads. */
export async function openUnlessVrt(path: string): Promise<RasterFile | undefined> {
  if (lentRaster(path) || /\.hdr$/i.test(path)) return openRaster(path);
  const source = await openSource(path);
  try {
    const start = await readRange(source, 0, Math.min(source.size, 256), 'its start');
    const found = describeContent(start);
    const isVrt = /\.vrt$/i.test(source.path)
      ? source.size > 0 && (found ?? CONTENT.xml) === CONTENT.xml
      : found === CONTENT.xml && Buffer.from(start).includes('<VRTDataset');
    return isVrt ? undefined : await readRaster(source);
  } finally {
    source.close();
  }
}

export function checkDecodable({ refusal }: Image): void {
  if (refusal) throw new InputError(refusal.code, refusal.message);
}

export function openBlocks(image: Image): BlockReader {
  checkDecodable(image);
  const { storage } = image;
  const source = openImageSource(image);
  return storage.kind === 'tiff'
    ? new TiffBlockReader(source, { ...image, storage })
    : new Jp2BlockReader(source, { ...image, storage });
}
