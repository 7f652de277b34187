// Tells GDAL's formats by their names and first bytes, and finds their files. Every job loads this, so it loads no GDAL.
import { basename, dirname, extname, join, resolve } from 'node:path';
import { headOf, namesIn } from '../look-around.js';
import { isFile } from '../output-file.js';
import { sidecarCandidates } from '../sidecar-paths.js';
import { CONTENT, describeContent } from '../signature.js';
import { GDAL_FORMATS, type GdalFormat, type GdalFormatKey } from './raster-formats.js';

const KEYS = Object.keys(GDAL_FORMATS) as GdalFormatKey[];
const FORMATS: Record<GdalFormatKey, GdalFormat> = GDAL_FORMATS;

/** Enough for every signature. */
export const SIGNATURE_BYTES = 256;

/** One SRTM tile in a zip, as NASA and its mirrors hand it out. */
export const ZIPPED_SRTM = /(\.hgt|NASADEM_HGT_\w+|(^|[/\\])[NS]\d\d[EW]\d{3})\.zip$/i;

export function partnerOf(path: string, extension: string): string | undefined {
  const stem = path.replace(/\.[^./\\]*$/, '');
  return [stem + extension, stem + extension.toUpperCase()].find(isFile);
}

/** The format that both the file's name and its first bytes are of. */
export function evidentFormat(path: string, start: Buffer): GdalFormatKey | undefined {
  const text = start.toString('latin1');
  return KEYS.find((key) => FORMATS[key].extension.test(path) && FORMATS[key].signature?.test(text));
}

/** The data file of a header or the header of a data file, where GDAL opens only the other. */
export function namedByPartner(path: string): string | undefined {
  const others: Record<string, string> = { '.sgrd': '.sdat', '.rdc': '.rst', '.gri': '.grd' };
  const extension = others[extname(path).toLowerCase()];
  return extension && isFile(path) ? partnerOf(path, extension) : undefined;
}

/** A format without a signature that the file's name promises, or else the format of its first bytes. */
export function likelyFormat(path: string, start: Buffer): GdalFormatKey | undefined {
  const text = start.toString('latin1');
  const isPromised = ({ extension, sharesExtension, signature, partner = '' }: GdalFormat): boolean =>
    !signature && extension.test(path) && (!sharesExtension || partnerOf(path, partner) !== undefined);
  // A server's error page is often saved under the name that was asked for.
  const isPage = [CONTENT.html, CONTENT.xml, CONTENT.json].includes(describeContent(start) ?? '');
  if (isPage) return undefined;
  return KEYS.find((key) => isPromised(FORMATS[key])) ?? KEYS.find((key) => FORMATS[key].signature?.test(text));
}

/** ESRI's header has the same extension as ENVI's. */
export function isEsriHeader(path: string): boolean {
  const text = headOf(path, 4096).toString('latin1');
  return !/^\W*ENVI\b/.test(text) && /^\s*(nrows|ncols)\s+\d/im.test(text);
}

/** For an ArcInfo grid's folder or any of its .adf files: the folder, and the header in it. */
export function arcInfoGridOf(path: string): { folder: string; header: string } | undefined {
  const isInside = FORMATS.arcInfo.extension.test(path) && isFile(path);
  const given = isInside ? dirname(path) : path.replace(/(?<=.)[/\\]+$/, '');
  const header = ['hdr.adf', 'HDR.ADF'].map((name) => join(given, name)).find(isFile);
  // The grid's name is its folder's.
  return header ? { folder: /^\.\.?$/.test(basename(given)) ? resolve(given) : given, header } : undefined;
}

function isPlaced(path: string): boolean {
  const { world, aux } = sidecarCandidates(path);
  return (
    world.some(isFile) ||
    aux.some((each) => /<(GeoTransform|GCPList|GeodataXform)/.test(headOf(each, 2 ** 16).toString()))
  );
}

/** Whether a file in a folder is a raster of these formats. An ArcInfo grid counts once, as its hdr.adf. */
export function looksLikeGdalRaster(path: string): boolean {
  if (ZIPPED_SRTM.test(path)) return true;
  const key = KEYS.find((each) => FORMATS[each].extension.test(path));
  if (!key) return false;
  if (key === 'arcInfo') return /^hdr\.adf$/i.test(basename(path));
  if (FORMATS[key].sharesExtension) return likelyFormat(path, headOf(path, SIGNATURE_BYTES)) !== undefined;
  return !FORMATS[key].isPicture || isPlaced(path);
}

/** Sidecars that landsift reads itself, and files that are other rasters. */
const NOT_LENT = /\.(xml|ovr|msk|vrt|tiff?|jp2|zip)$/i;

function filesIn(folder: string, isWanted: (name: string) => boolean): string[] {
  const names = namesIn(folder).filter((name) => isWanted(name) && !NOT_LENT.test(name));
  return names.map((name) => join(folder, name)).filter(isFile);
}

function namesakesOf(path: string): string[] {
  const start = `${basename(path).replace(/\.[^.]*$/, '')}.`.toLowerCase();
  return filesIn(dirname(path), (name) => name.toLowerCase().startsWith(start));
}

/** The files that GDAL may look at to read this one. */
export function companionsOf(path: string, key: GdalFormatKey): string[] {
  const folder = dirname(path);
  if (key === 'arcInfo') {
    // The attribute table is described in the "info" folder that a workspace's grids share.
    const grid = resolve(folder);
    return [...filesIn(grid, () => true), ...filesIn(join(grid, '..', 'info'), () => true), ...namesakesOf(grid)];
  }
  // An .img names its spill file and its overviews, and keeps those names when it is renamed.
  const spills = key === 'erdas' ? filesIn(folder, (name) => /\.(ige|rrd|rde)$/i.test(name)) : [];
  return [...new Set([...namesakesOf(path), ...spills])];
}

/** All that reading this path could lend to GDAL, whatever its content turns out to be. */
export function filesForGdal(path: string): string[] {
  const grid = arcInfoGridOf(path);
  if (grid) return companionsOf(grid.header, 'arcInfo');
  const data = namedByPartner(path) ?? path;
  // A pipe would never answer.
  if (!isFile(data)) return [];
  const start = headOf(data, SIGNATURE_BYTES);
  const isEsri = [path, ...sidecarCandidates(path).header].some((each) => /\.hdr$/i.test(each) && isEsriHeader(each));
  const key = evidentFormat(data, start) ?? likelyFormat(data, start) ?? (isEsri ? 'esriRaw' : undefined);
  return key ? companionsOf(data, key) : [];
}
