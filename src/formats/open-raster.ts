import { InputError } from '../base/errors.js';
import { isUrl, shownPath } from '../base/url.js';
import { applyBandColors } from './band-colors.js';
import type { ByteSource } from './byte-source.js';
import { dataFileOf, headerOf, isEnviData } from './envi/files.js';
import { readEnvi } from './envi/read-envi.js';
import { readRange } from './faults.js';
import type { GdalFormatKey } from './gdal/raster-formats.js';
import {
  arcInfoGridOf,
  evidentFormat,
  isEsriHeader,
  likelyFormat,
  looksLikeGdalRaster,
  namedByPartner,
  SIGNATURE_BYTES,
  ZIPPED_SRTM,
} from './gdal/recognise.js';
import { Jp2BlockReader } from './jp2/block-reader.js';
import { readJp2 } from './jp2/read-jp2.js';
import { lentRaster } from './lent-rasters.js';
import type { NetCdfStorage } from './netcdf/storage.js';
import { openImageSource, openSource } from './open-source.js';
import type { BlockReader, Image, RasterFile } from './raster-file.js';
import { applySidecars } from './sidecars.js';
import { CONTENT, describeContent } from './signature.js';
import { TiffBlockReader } from './tiff/block-reader.js';
import { readTiff } from './tiff/read-tiff.js';
import { fileOf, NETCDF_EXTENSION, splitVariable } from './variable-path.js';

export const TIFF_EXTENSION = /\.(tiff?|gtiff?|btf)$/i;
export const JP2_EXTENSION = /\.(jp2|j2k|j2c|jpc)$/i;

/** Whether a file in a folder is a raster, going by its name, and where that is in doubt by its first bytes. */
export function looksLikeRaster(path: string): boolean {
  return (
    [TIFF_EXTENSION, JP2_EXTENSION, NETCDF_EXTENSION].some((each) => each.test(path)) ||
    isEnviData(path) ||
    looksLikeGdalRaster(path)
  );
}

function notARaster({ path, member, remote }: ByteSource, found: string | undefined): InputError {
  const what = `${path} is ${found ? `${found}, ` : ''}not a GeoTIFF`;
  const problem = member
    ? `${what} or JPEG 2000 file, and only those are read from archives. Fetch the archive again, or unpack it.`
    : remote
      ? `${what} or JPEG 2000 file, and only those, NetCDF and HDF5 are read from URLs. Check the URL, or download the file.`
      : `${what}, JPEG 2000 or ENVI raster with its .hdr, nor any other raster that landsift reads. ` +
        'Check the order of the arguments, or convert the file to GeoTIFF.';
  return new InputError('not-a-raster', problem);
}

async function readThroughGdal(source: ByteSource, format: GdalFormatKey): Promise<RasterFile> {
  return (await import('./gdal/read-raster.js')).readThroughGdal(source, format);
}

function imagesIn(file: RasterFile): Image[] {
  return [file.image, file.mask ?? [], file.overviews, file.maskOverviews ?? []].flat();
}

async function readAnyTiff(source: ByteSource): Promise<RasterFile> {
  const file = await readTiff(source);
  const needsGdal = imagesIn(file).some(({ storage }) => storage.kind === 'tiff' && storage.leftToGdal);
  return needsGdal ? (await import('./gdal/tiff-images.js')).withGdalImages(source, file) : file;
}

async function readHeader(source: ByteSource, variable: string | undefined): Promise<RasterFile> {
  const { path, size } = source;
  if (size === 0) throw new InputError('empty-file', `${path} is empty. Fetch or make it again.`);
  const start = await readRange(source, 0, Math.min(size, SIGNATURE_BYTES), 'its start');
  const found = describeContent(start);
  // HDF5 may start with a block of the user's own.
  if (found === CONTENT.netCdf || found === CONTENT.hdf5 || (!found && NETCDF_EXTENSION.test(path)))
    return (await import('./netcdf/read-variable.js')).readVariable(source, variable);
  if (variable !== undefined) {
    const problem = `${path} is ${found ? `${found}, ` : ''}not a NetCDF or HDF5 file, so it has no variable ${variable}`;
    throw new InputError('no-such-variable', `${problem}. Check the path; bands are chosen with --bands.`);
  }
  if (found === CONTENT.tiff) return readAnyTiff(source);
  if (found === CONTENT.jp2) return readJp2(source);
  const evident = evidentFormat(path, start);
  if (evident) return readThroughGdal(source, evident);
  // Raw pixels can begin with any bytes, so they are known by their header.
  const isRaw = !source.member && isEnviData(path);
  const likely = isRaw ? undefined : likelyFormat(path, start);
  if (likely) return readThroughGdal(source, likely);
  const mayBeRaw = isRaw || !(source.member || found || TIFF_EXTENSION.test(path) || JP2_EXTENSION.test(path));
  const header = mayBeRaw ? headerOf(path) : undefined;
  if (header) return isEsriHeader(header) ? readThroughGdal(source, 'esriRaw') : readEnvi(source, header);
  throw notARaster(source, found);
}

/** The file with the pixels, where the path names their header, their folder or their zip. */
function dataPathOf(path: string): string {
  if (isUrl(path)) return path;
  if (/\.hdr$/i.test(path)) return dataFileOf(path);
  return arcInfoGridOf(path)?.header ?? namedByPartner(path) ?? path;
}

async function openData(path: string): Promise<ByteSource> {
  if (ZIPPED_SRTM.test(shownPath(path))) return (await import('./gdal/zipped-tile.js')).openZippedTile(path);
  return openSource(dataPathOf(fileOf(path)));
}

/** Reads the header and the sidecars of a raster that is open. */
export async function readRaster(source: ByteSource, ignoresSidecars = false, variable?: string): Promise<RasterFile> {
  const file = await readHeader(source, variable);
  if (!ignoresSidecars && !source.member) await applySidecars(file);
  applyBandColors(file);
  for (const image of imagesIn(file)) {
    if (source.remote) image.remote = source.remote;
    if (source.member) image.member = source.member;
  }
  return file;
}

/** Reads a raster's header and sidecars. The file is closed again. An ENVI raster may be named by its .hdr. */
export async function openRaster(path: string, { ignoresSidecars = false } = {}): Promise<RasterFile> {
  const lent = lentRaster(path);
  if (lent) return lent;
  const source = await openData(path);
  try {
    return await readRaster(source, ignoresSidecars, splitVariable(path).variable);
  } finally {
    source.close();
  }
}

/** Undefined for a VRT, which is known by its name or by its start, and which a higher layer reads. */
export async function openUnlessVrt(path: string): Promise<RasterFile | undefined> {
  if (lentRaster(path) || /\.hdr$/i.test(path)) return openRaster(path);
  const source = await openData(path);
  try {
    const start = await readRange(source, 0, Math.min(source.size, 256), 'its start');
    const found = describeContent(start);
    const isVrt = /\.vrt$/i.test(source.path)
      ? source.size > 0 && (found ?? CONTENT.xml) === CONTENT.xml
      : found === CONTENT.xml && Buffer.from(start).includes('<VRTDataset');
    return isVrt ? undefined : await readRaster(source, false, splitVariable(path).variable);
  } finally {
    source.close();
  }
}

export function checkDecodable({ refusal }: Image): void {
  if (refusal) throw new InputError(refusal.code, refusal.message);
}

/** Its code is loaded at the first read. */
function netCdfBlocks(source: ByteSource, image: Image<NetCdfStorage>): BlockReader {
  let reader: BlockReader | undefined;
  return {
    async read(blockColumn, blockRow, planes) {
      const { NetCdfBlockReader } = await import('./netcdf/block-reader.js');
      reader ??= new NetCdfBlockReader(source, image);
      return reader.read(blockColumn, blockRow, planes);
    },
    close: () => (reader ?? source).close(),
  };
}

export function openBlocks(image: Image): BlockReader {
  checkDecodable(image);
  const { storage } = image;
  if (storage.kind === 'gdal') {
    return {
      read: async (blockColumn, blockRow, planes) =>
        (await import('./gdal/block-reader.js')).readGdalBlock({ ...image, storage }, blockColumn, blockRow, planes),
      close() {},
    };
  }
  const source = openImageSource(image);
  if (storage.kind === 'netcdf') return netCdfBlocks(source, { ...image, storage });
  return storage.kind === 'tiff'
    ? new TiffBlockReader(source, { ...image, storage })
    : new Jp2BlockReader(source, { ...image, storage });
}
