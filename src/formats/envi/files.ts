// An ENVI raster is a file of raw pixels, with any extension or none, and a text header beside it.
import { statSync } from 'node:fs';
import { basename, dirname, extname, join, parse } from 'node:path';
import { InputError, withFile } from '../../base/errors.js';
import { isEsriHeader } from '../gdal/recognise.js';
import { namesIn } from '../look-around.js';
import { isFile, sizeOf } from '../output-file.js';
import { sidecarCandidates } from '../sidecar-paths.js';
import { EnviHeader } from './header.js';

const USUAL_EXTENSIONS = ['', '.img', '.dat', '.bsq', '.bil', '.bip', '.flt', '.raw', '.bin', '.envi'];
/** Files that share a header's stem, but describe the raster or were made from it. */
const SIDECAR =
  /\.(hdr|xml|prj|sta|stx|aux|rrd|ovr|msk|enp|roi|evf|clr|blw|src|sch|qml|wld|tfw|jgw|pgw|j2w|txt|md|log|met|json|ya?ml|csv|html?|pdf|kml|kmz|vrt|md5|sha\d*|bak|shp|shx|dbf|cpg|geojson|gpkg|zip|gz|tar)$/i;
/** Rasters that are not raw pixels. */
const OTHER_RASTER =
  /\.(g?tiff?|btf|jp2|j2[kc]|jpc|png|jpe?g|gif|bmp|webp|hdf[45]?|he?[245]|nc[34]?|ntf|sid|ecw|asc)$/i;

export function headerOf(path: string): string | undefined {
  return sidecarCandidates(path).header.find(isFile);
}

/** Undefined for a header that is damaged or another format's, which is reported where it is read in earnest. */
function tryHeader(path: string): EnviHeader | undefined {
  try {
    return new EnviHeader(path);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The files that share the header's stem, but for sidecars. */
function namesakesOf(headerPath: string): string[] {
  const [folder, stem] = [dirname(headerPath), parse(headerPath).name];
  return namesIn(folder)
    .filter((name) => name.startsWith(stem) && parse(name).name === stem && !SIDECAR.test(name))
    .map((name) => join(folder, name))
    .filter(isFile)
    .sort();
}

/** ENVI also writes headers for files of other formats, and then names the format. */
function isForRawData(header: EnviHeader): boolean {
  return !/tiff|jpe?g|png|bmp|hdf|netcdf|nitf|mrsid|ecw/i.test(header.entries.get('file type') ?? '');
}

/** Of several files, the one that holds whole bands is the data. If none does, as after a cut, it is the largest. */
function findUnusualDataFile(headerPath: string): string | undefined {
  const header = tryHeader(headerPath);
  if (header ? !isForRawData(header) : !isEsriHeader(headerPath)) return undefined;
  const count = (key: string): number => Number(header?.entries.get(key) ?? 0);
  const sampleCount = count('samples') * count('lines') * count('bands');
  const files = namesakesOf(headerPath)
    .filter((path) => !OTHER_RASTER.test(path))
    .map((path) => ({ path, dataBytes: sizeOf(path) - count('header offset') }))
    .sort((a, b) => b.dataBytes - a.dataBytes);
  return (files.find(({ dataBytes }) => dataBytes > 0 && dataBytes % sampleCount === 0) ?? files[0])?.path;
}

export function findDataFile(headerPath: string): string | undefined {
  const stem = headerPath.slice(0, -'.hdr'.length);
  const usual = USUAL_EXTENSIONS.flatMap((extension) => [stem + extension, stem + extension.toUpperCase()]);
  return usual.find(isFile) ?? findUnusualDataFile(headerPath);
}

/** Files such as scene.prj share the header's stem too, so an unusual extension counts only if no file fits better. */
export function isEnviData(path: string): boolean {
  const [whole, wholeInCapitals, ...byStem] = sidecarCandidates(path).header;
  if ([whole, wholeInCapitals].some(isFile)) return true;
  const header = byStem.find(isFile);
  if (!header || USUAL_EXTENSIONS.includes(extname(path).toLowerCase())) return header !== undefined;
  return !SIDECAR.test(path) && !OTHER_RASTER.test(path) && basename(findDataFile(header) ?? '') === basename(path);
}

export function hasDataFile(header: EnviHeader): boolean {
  return findDataFile(header.path) !== undefined || (!isForRawData(header) && namesakesOf(header.path).length > 0);
}

export function dataFileOf(headerPath: string): string {
  withFile('read', headerPath, () => statSync(headerPath));
  const path = findDataFile(headerPath);
  if (path) return path;
  throw new InputError(
    'not-found',
    `${headerPath} has no data file of the same name beside it. Name the data file itself.`,
  );
}
