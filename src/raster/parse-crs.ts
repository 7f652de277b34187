import { InputError } from '../base/errors.js';
import { quoted } from '../base/wording.js';
import { readWholeFile } from '../formats/byte-source.js';
import { rowOfCode } from '../formats/crs/code-table.js';
import { isFile } from '../formats/output-file.js';
import type { Crs } from '../formats/raster-file.js';
import { decodeText } from '../formats/text.js';
import { crsFromText } from '../formats/wkt.js';

async function isKnown(crs: Crs): Promise<boolean> {
  if (rowOfCode(crs.epsg)) return true;
  const system = (await import('./projection.js')).systemOf(crs);
  // A code may also be that of a height, or of coordinates from the Earth's centre.
  return system !== undefined && (system.ellipsoid !== undefined || /^(LOCAL_CS|ENGCRS)/.test(crs.wkt ?? ''));
}

/** The CRS that a flag names: a code, "WGS84", WKT, a PROJ string, or the path of a .prj file. */
export async function parseCrs(given: string | number, flag = '--crs'): Promise<Crs> {
  const text = String(given).trim();
  const isPath = isFile(text) || /\.(prj|wkt)$/i.test(text);
  const crs = /^\d+$/.test(text)
    ? { epsg: Number(text) }
    : crsFromText(isPath ? decodeText(readWholeFile(text)) : text);
  if (crs && (await isKnown(crs))) return crs;
  throw new InputError(
    'unknown-crs',
    `${flag} ${quoted(text.slice(0, 60))} is not known. Give an EPSG code such as EPSG:4326, WKT, a PROJ string, or a .prj file.`,
  );
}
