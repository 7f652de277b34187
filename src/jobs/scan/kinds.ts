// What a file's name promises, and what its first bytes show it to be.

import { dirname, extname, join } from 'node:path';
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../../formats/byte-source.js';
import { GDAL_FORMATS, type GdalFormat, type GdalFormatKey } from '../../formats/gdal/raster-formats.js';
import { evidentFormat, likelyFormat, partnerOf } from '../../formats/gdal/recognise.js';
import { namesIn } from '../../formats/look-around.js';
import { JP2_EXTENSION, TIFF_EXTENSION } from '../../formats/open-raster.js';
import { CONTENT, describeContent } from '../../formats/signature.js';
import { type Finding, finding } from './findings.js';
import { vectorPartnersOf } from './partners.js';
import { splitPartsOf } from './split-archive.js';

export type ArchiveFormat = 'zip' | 'tar' | 'gzip';

/** One block of a tar, which is enough for every signature. */
export const HEAD_BYTES = 512;
export const TAR = 'a tar archive';
export const FLATGEOBUF = 'a FlatGeobuf file';

const { tiff, jp2, hdf4, hdf5, netCdf, gzip } = CONTENT;

/** The first kind is the one that messages name. Browsers unpack a tar.gz, or pack a tar, and keep its name. */
const PROMISES: [extension: RegExp, contents: string[]][] = [
  [TIFF_EXTENSION, [tiff]],
  [JP2_EXTENSION, [jp2]],
  [/\.(hdf|hdf4|h4|he4|he2)$/i, [hdf4, hdf5]],
  [/\.(h5|hdf5|he5)$/i, [hdf5]],
  [/\.(nc|nc3|nc4)$/i, [netCdf, hdf5]],
  [/\.png$/i, [CONTENT.png]],
  [/\.jpe?g$/i, [CONTENT.jpeg]],
  [/\.(zip|xlsx|kmz)$/i, [CONTENT.zip]],
  [/\.(tar\.gz|tgz)$/i, [gzip, TAR]],
  [/\.gz$/i, [gzip]],
  [/\.tar$/i, [TAR, gzip]],
  [/\.(shp|shx)$/i, [CONTENT.shapefile]],
  [/\.gpkg$/i, [CONTENT.sqlite]],
  [/\.fgb$/i, [FLATGEOBUF]],
];

export const PICTURES = ['PNG', 'JPEG', 'GIF', 'BMP'];
export const XML_EXTENSION = /\.(xml|gml|xsd|kml|vrt|safe|dim)$/i;
/** Overviews and masks that GDAL keeps beside a raster. They have no grid or rules of their own. */
export const COMPANION_EXTENSION = /\.(ovr|msk)$/i;
/** Of rasters whose name promises no signature. */
export const OTHER_RASTER_EXTENSION =
  /\.(img|bsq|bil|bip|envi|flt|dem|hgt|asc|dt[012]|gri?b2?|grd|adf|rst|sdat|ecw|sid|ntf|kea)$/i;
export const DATA_EXTENSION =
  /\.(dat|bin|raw|xyz|la[sz]|dbf|prj|cpg|tfw|wld|geojson|parquet|sqlite|mbtiles|pmtiles|npy|npz|bz2|xz|7z|zst|pdf|txt|json|csv|tsv)$/i;
/** Pixels with no header, whose first rows may well be alike. */
export const RAW_EXTENSION = /\.(img|bsq|bil|bip|envi|flt|hgt|rst|sdat|gri|adf|dat|bin|raw)$/i;
/** The indexes of a File Geodatabase, which ArcGIS may leave empty. */
export const GDB_INDEX = /(^|[/\\])a[\da-f]{8}\.(gdbindexes|(.+\.)?atx|spx|freelist|horizon)$/i;
/** The small files that describe a raster. */
export const SIDECAR_EXTENSION =
  /\.(hdr|prj|aux\.xml|wld|[a-z\d]{2,4}w|sgrd|rdc|stx|clr|tab|rpb|rpc)$|_rpc\.txt$|(^|\/)(RPC|DIM)_[^/]*\.xml$/i;

export function promisedBy(path: string): string[] | undefined {
  return PROMISES.find(([extension]) => extension.test(path))?.[1];
}

/** The first tars had no signature, but their header's checksum has a form of its own. */
function isTar(path: string, head: Buffer): boolean {
  if (head.toString('latin1', 257, 262) === 'ustar') return true;
  return /\.tar$/i.test(path) && /^[ 0-7]{6,7}[\0 ]/.test(head.toString('latin1', 148, 156));
}

export function contentOf(path: string, head: Buffer): string | undefined {
  if (head.toString('latin1', 0, 3) === 'fgb' && head.toString('latin1', 4, 7) === 'fgb') return FLATGEOBUF;
  return describeContent(head) ?? (isTar(path, head) ? TAR : undefined);
}

/** Under a name that promises no archive, two bytes are too little to go by. */
export function archiveFormatOf(path: string, head: Buffer): ArchiveFormat | undefined {
  const content = contentOf(path, head);
  const isPromised = promisedBy(path) !== undefined;
  if (content === CONTENT.zip && (isPromised || head.toString('latin1', 2, 4) === '\x03\x04')) return 'zip';
  if (content === gzip && (isPromised || head[2] === 8)) return 'gzip';
  return content === TAR ? 'tar' : undefined;
}

/** The format as which GDAL is to decode it. A raster of several files is decoded once, with the file that GDAL opens. */
export function gdalFormatOf(path: string, head: Buffer): GdalFormatKey | undefined {
  const key = evidentFormat(path, head) ?? likelyFormat(path, head);
  if (!key || /\.(aux|rrd|ovr)$|(?<!hdr)\.adf$/i.test(path)) return undefined;
  const { partner, signature }: GdalFormat = GDAL_FORMATS[key];
  // Nothing can be said of raw pixels without their header.
  return partner && !signature && !partnerOf(path, partner) ? undefined : key;
}

/** The other files that its check looks at, besides a raster's sidecars. */
export function partsOf(path: string): string[] {
  if (/hdr\.adf$/i.test(path)) return namesIn(dirname(path)).map((name) => join(dirname(path), name));
  if (!/\.(img|sdat|rst|grd)$/i.test(path)) return [...vectorPartnersOf(path), ...splitPartsOf(path)];
  return ['.ige', '.rrd', '.rde', '.sgrd', '.rdc', '.gri'].flatMap((extension) => partnerOf(path, extension) ?? []);
}

export function wrongFormat({ path, size }: ByteSource, head: Buffer, promised: string): Finding {
  const found = contentOf(path, head) ?? (head.subarray(0, 64).some(Boolean) ? undefined : 'zeros at its start');
  const content = found ? `its ${formatCount(size)} bytes are ${found}` : 'it does not start as one does';
  return finding('error', 'wrong-format', `its extension ${extname(path)} promises ${promised}, but ${content}`, {
    byteOffset: 0,
  });
}
