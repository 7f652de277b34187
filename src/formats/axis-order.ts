// A grid's x is always the easting or the longitude. GML, and GDAL where it says so, follow the CRS's own order instead.
import type { Crs } from './raster-file.js';

/** UTM on WGS 84, ETRS89 and NAD83, and Web Mercator. Their files must not wait for GDAL. */
const EAST_FIRST_CODE = /^(32[67](0[1-9]|[1-5]\d|60)|258(2[89]|3[0-7])|269(0[1-9]|1\d|2[0-3])|3857)$/;
/** Such as a compound CRS's codes, or another authority's. */
const CRS_NAME = /^(urn:[\w:.,-]+|[a-z]+:[\w+]+)$/i;
const NORTH_FIRST_CODES = [4326, 4258, 4269];

/** Undefined if the WKT lists no axes of its own. */
function isNorthFirstIn(wkt: string): boolean | undefined {
  const axes = [...wkt.matchAll(/AXIS\["([^"]*)",\s*(east|north|south|west)\b/gi)];
  // A projected CRS's axes follow those of its base.
  const ownStart = wkt.search(/PROJECTION\[|CONVERSION\[/i);
  const [first, second] = axes.filter(({ index }) => index > ownStart);
  if (!second) return undefined;
  const [from, to] = [first[2].toLowerCase(), second[2].toLowerCase()];
  // About a pole, both axes run north or south.
  return from === to ? /^northing/i.test(first[1]) : from === 'north' && to === 'east';
}

async function wktFromGdal(text: string): Promise<string> {
  if (!(await import('./gdal/wasm.js')).hasGdal()) return '';
  const gdal = (await import('./gdal/gdal.js')).loadGdal('Telling the order of axes');
  const wkt = (await import('./gdal/crs.js')).firstWkt(gdal, text);
  gdal.takeMessages();
  return wkt ?? '';
}

/** Whether the CRS lists its northing or latitude first. Undefined if that cannot be told. */
export async function isNorthFirst({ epsg, wkt = '', definition = '' }: Crs): Promise<boolean | undefined> {
  const stated = isNorthFirstIn(wkt);
  if (stated !== undefined) return stated;
  if (CRS_NAME.test(definition)) return isNorthFirstIn(await wktFromGdal(definition));
  // A WKT without axes or a code has east first, and so has a PROJ string.
  if (epsg === undefined || (wkt !== '' && !/"EPSG",\s*"?\d+"?\]\s*\]$/.test(wkt))) return false;
  if (EAST_FIRST_CODE.test(String(epsg))) return false;
  return NORTH_FIRST_CODES.includes(epsg) || isNorthFirstIn(await wktFromGdal(`EPSG:${epsg}`));
}
