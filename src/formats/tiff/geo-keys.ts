// GeoTIFF's keys, read and written without loss, so that an output has exactly its input's CRS.
import type { Directory } from './directory.js';
import { TAG } from './tags.js';

export const GEO_KEY = {
  modelType: 1024,
  rasterType: 1025,
  citation: 1026,
  geographicCrs: 2048,
  geographicCitation: 2049,
  datum: 2050,
  ellipsoid: 2056,
  projectedCrs: 3072,
  projectedCitation: 3073,
  method: 3075,
  linearUnits: 3076,
  linearUnitSize: 3077,
};

export const MODEL_TYPE = { projected: 1, geographic: 2 };
export const RASTER_TYPE = { pixelIsArea: 1, pixelIsPoint: 2 };
export const USER_DEFINED = 32767;
export const METRE = 9001;

export interface GeoKeys {
  /** 0 for GeoTIFF 1.0, 1 for 1.1. */
  minorRevision: number;
  /** By key: a number is stored as a short, an array as doubles. */
  values: Record<number, number | number[] | string>;
}

export function keysOfCode(epsg: number, isGeographic: boolean): GeoKeys {
  const { modelType, geographicCrs, projectedCrs } = GEO_KEY;
  const values = isGeographic
    ? { [modelType]: MODEL_TYPE.geographic, [geographicCrs]: epsg }
    : { [modelType]: MODEL_TYPE.projected, [projectedCrs]: epsg };
  return { minorRevision: 0, values };
}

export function readGeoKeys({ fields }: Directory): GeoKeys | undefined {
  const { GeoKeyDirectory: directory, GeoDoubleParams: doubles, GeoAsciiParams: ascii } = fields;
  if (!directory) return undefined;
  const values: GeoKeys['values'] = {};
  for (let at = 4; at <= 4 * directory[3] && at + 4 <= directory.length; at += 4) {
    const [key, location, count, value] = directory.subarray(at, at + 4);
    if (key === 0) continue;
    if (location === 0) values[key] = value;
    if (location === TAG.GeoKeyDirectory && value < directory.length) values[key] = directory[value];
    if (location === TAG.GeoDoubleParams && doubles) values[key] = [...doubles.subarray(value, value + count)];
    if (location === TAG.GeoAsciiParams && ascii) {
      const text = Buffer.from(Uint8Array.from(ascii.subarray(value, value + count))).toString('utf8');
      values[key] = text.replace(/\|?\0*$/, '');
    }
  }
  return { minorRevision: directory[2], values };
}

export function encodeGeoKeys({ minorRevision, values }: GeoKeys): {
  directory: number[];
  doubles: number[];
  ascii: string;
} {
  const entries = Object.entries(values);
  const directory = [1, 1, minorRevision, entries.length];
  const doubles: number[] = [];
  let ascii = '';
  for (const [key, value] of entries) {
    if (typeof value === 'number') {
      directory.push(Number(key), 0, 1, value);
    } else if (typeof value === 'string') {
      directory.push(Number(key), TAG.GeoAsciiParams, Buffer.byteLength(value) + 1, Buffer.byteLength(ascii));
      ascii += `${value}|`;
    } else {
      directory.push(Number(key), TAG.GeoDoubleParams, value.length, doubles.length);
      doubles.push(...value);
    }
  }
  return { directory, doubles, ascii };
}
