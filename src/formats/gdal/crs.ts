// Has GDAL read a CRS in whichever form its file gave it, and write it as GeoKeys or as a .prj.
import type { Crs } from '../raster-file.js';
import { encodeDirectories } from '../tiff/encode-directory.js';
import { geoKeyFields } from '../tiff/georeference.js';
import type { Gdal } from './gdal.js';
import type { LentFiles } from './lend-files.js';

/** A length or an angle, in metres or degrees unless it names its unit. */
export type Measure = number | { value: number; unit?: Unit };
export type Unit = string | { conversion_factor: number };

export interface Datum {
  name: string;
  ellipsoid: Partial<Record<'radius' | 'semi_major_axis' | 'semi_minor_axis', Measure>> & {
    inverse_flattening?: number;
  };
  prime_meridian?: { longitude: Measure };
}

/** The parts of PROJ's JSON form of a CRS that landsift uses. */
export interface ProjJson {
  type?: string;
  name?: string;
  id?: { authority: string; code: number | string };
  components?: ProjJson[];
  source_crs?: ProjJson;
  base_crs?: ProjJson;
  datum?: Datum;
  datum_ensemble?: Datum;
  conversion?: { parameters?: { name: string; value: number; unit?: Unit }[] };
  coordinate_system?: {
    subtype: string;
    axis: { name: string; abbreviation: string; direction: string; unit: Unit }[];
  };
}

export interface CrsReading {
  /** In its second version, which loses nothing. */
  wkt: string;
  /** Empty if it has no such form. */
  proj: string;
  json: ProjJson;
  /** What GDAL warned of, such as a datum that it did not know. */
  doubts: string[];
}

interface Info {
  coordinateSystem?: { wkt?: string; proj4?: string };
  stac?: { 'proj:projjson'?: ProjJson };
}

const BYTE = 1;
const ONE_CELL_GRID = 'ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n0\n';
const ONE_CELL_ENVI = 'samples = 1\nlines = 1\nbands = 1\ndata type = 1\ninterleave = bsq\n';

function readingOf(gdal: Gdal, dataset: number): CrsReading | undefined {
  const info = dataset ? (gdal.info(dataset, ['-proj4']) as Info) : {};
  if (dataset) gdal.call('GDALClose', dataset);
  const doubts = gdal.takeMessages().map(({ text }) => text);
  const { wkt, proj4: proj = '' } = info.coordinateSystem ?? {};
  const json = info.stac?.['proj:projjson'];
  return wkt && json ? { wkt, proj, json, doubts } : undefined;
}

/** GDAL reads some forms of a CRS only as part of a raster. The first file is that raster. */
function readRaster(gdal: Gdal, driver: string, files: LentFiles): CrsReading | undefined {
  const [name] = Object.keys(files);
  return gdal.withFiles(files, (folder) => readingOf(gdal, gdal.open(`${folder}/${name}`, 'raster', [driver])));
}

/** A raster of one pixel in this CRS. */
function create(gdal: Gdal, driver: string, path: string, text: string): number {
  const dataset = gdal.call('GDALCreate', gdal.call('GDALGetDriverByName', driver), path, 1, 1, 1, BYTE, 0);
  gdal.call('GDALSetProjection', dataset, text);
  return dataset;
}

/** Runs `work` on a spatial reference whose x is the easting or the longitude. Undefined if the text is not a CRS. */
export function withReference<T>(gdal: Gdal, text: string, work: (reference: number) => T): T | undefined {
  const reference = gdal.call('OSRNewSpatialReference', 0);
  const isRead = gdal.call('OSRSetFromUserInput', reference, text) === 0;
  gdal.call('OSRSetAxisMappingStrategy', reference, 0);
  const result = isRead ? work(reference) : undefined;
  gdal.call('OSRDestroySpatialReference', reference);
  return result;
}

/** In WKT's first version, where that can hold it. */
export function firstWkt(gdal: Gdal, text: string): string | undefined {
  return withReference(gdal, text, (reference) => {
    const result = gdal.call('malloc', 4);
    gdal.call('OSRExportToWkt', reference, result);
    const wkt = gdal.takeText(gdal.module.HEAPU32[result / 4]);
    gdal.call('free', result);
    return wkt || undefined;
  });
}

export function readCrsText(gdal: Gdal, text: string): CrsReading | undefined {
  gdal.takeMessages();
  if (text.startsWith('ENVI\n'))
    return readRaster(gdal, 'ENVI', { 'a.img': '\0\0', 'a.hdr': `${text}\n${ONE_CELL_ENVI}` });
  if (/^projection\s/im.test(text)) return readRaster(gdal, 'AAIGrid', { 'a.asc': ONE_CELL_GRID, 'a.prj': text });
  if (!text.startsWith('<')) return readingOf(gdal, create(gdal, 'MEM', '', text));
  // GML is taken only from a file.
  const wkt = gdal.withFiles({ 'a.xml': text }, (folder) => firstWkt(gdal, `${folder}/a.xml`));
  return wkt ? readCrsText(gdal, wkt) : undefined;
}

export function readGeoKeysCrs(gdal: Gdal, geoKeys: NonNullable<Crs['geoKeys']>): CrsReading | undefined {
  gdal.takeMessages();
  const sizes = (['ImageWidth', 'ImageLength', 'StripOffsets', 'StripByteCounts'] as const).map(
    (tag): [typeof tag, 'long', number[]] => [tag, 'long', [1]],
  );
  const tiff = encodeDirectories([[...sizes, ['Photometric', 'short', [1]], ...geoKeyFields(geoKeys)]], false);
  return readRaster(gdal, 'GTiff', { 'a.tif': tiff });
}

/** A GeoTIFF of one pixel, with the keys that GDAL writes for the CRS. */
export function tiffInCrs(gdal: Gdal, wkt: string): Uint8Array {
  return gdal.withFiles({}, (folder) => {
    gdal.call('GDALClose', create(gdal, 'GTiff', `${folder}/a.tif`, wkt));
    return gdal.module.FS.readFile(`${folder}/a.tif`);
  });
}
