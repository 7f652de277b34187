import { codeOfWkt } from './crs/identify.js';
import type { Crs } from './raster-file.js';

/** A CRS from its WKT, with the EPSG code that stands for it, if any. */
export function crsFromWkt(text: string): Crs | undefined {
  const wkt = text.trim();
  return wkt === '' ? undefined : { wkt, epsg: codeOfWkt(wkt) };
}

/** The code in a name such as "EPSG:32633" or "urn:ogc:def:crs:EPSG::32633". */
export function epsgInName(name: string): number | undefined {
  return Number(/EPSG[:/].*?(\d+)$/i.exec(name.slice(0, 200))?.[1]) || undefined;
}

/** A CRS from any text that gives one: WKT, a name such as "EPSG:32633+5773", a PROJ string, GML or an old .prj. */
export function crsFromText(given: string): Crs | undefined {
  const text = given.trim();
  if (text === '' || /^[A-Z_]+\s*\[/i.test(text)) return crsFromWkt(text);
  if (/^wgs ?84$|CRS:?84$/i.test(text)) return { epsg: 4326 };
  const epsg = /[+,\s]/.test(text) ? undefined : epsgInName(text);
  return epsg ? { epsg } : { definition: text };
}
