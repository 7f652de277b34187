import { InputError } from '../base/errors.js';
import { quoted } from '../base/wording.js';
import { readWholeFile } from '../formats/byte-source.js';
import { isFile } from '../formats/output-file.js';
import type { Crs } from '../formats/raster-file.js';
import { decodeText } from '../formats/text.js';
import { crsFromWkt, epsgInName } from '../formats/wkt.js';

/** The CRS that `flag` names: an EPSG code, "WGS84", WKT, or the path of a .prj file. */
export async function parseCrs(given: string | number, flag = '--crs'): Promise<Crs> {
  const text = String(given).trim();
  const isPath = isFile(text) || /\.(prj|wkt)$/i.test(text);
  const epsg = /^wgs ?84$/i.test(text) ? 4326 : (epsgInName(text) ?? Number(text));
  const crs = text.includes('[') || !epsg ? crsFromWkt(isPath ? decodeText(readWholeFile(text)) : text) : { epsg };
  const isKnown = crs && (crs.epsg || crs.wkt?.includes('[')) && (await import('./projection.js')).unitsOf(crs);
  if (crs && isKnown) return crs;
  throw new InputError(
    'unknown-crs',
    `${flag} ${quoted(text.slice(0, 60))} is not known. Give an EPSG code such as EPSG:4326, WKT, or a .prj file.`,
  );
}
