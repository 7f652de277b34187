// The text of a Shapefile's .prj, which readers take only in the first version of WKT.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { gunzipSync } from 'node:zlib';
import type { Crs } from '../formats/raster-file.js';

const WKT_1 = /^(GEOGCS|PROJCS|COMPD_CS|LOCAL_CS)\s*\[/i;
const WKT_2 = /^[A-Z]+CRS\s*\[/i;

function esriWkt(epsg: number): string | undefined {
  const path = createRequire(import.meta.url).resolve('#data/esri-wkt.json.gz');
  const byCode: Record<number, string> = JSON.parse(gunzipSync(readFileSync(path)).toString());
  return byCode[epsg];
}

/** GDAL's way to put a CRS that has no name into WKT: as a PROJ definition inside it. */
async function wktAroundProj(crs: Crs): Promise<string | undefined> {
  const { projDefinitions } = await import('../raster/proj-definition.js');
  const { parseDefinition } = await import('../raster/proj-parse.js');
  const projection = projDefinitions(crs).map(parseDefinition).find(Boolean);
  if (!projection?.definition.startsWith('+')) return undefined;

  const { a, b, projName, definition, to_meter: metresPerUnit = 1 } = projection;
  const datum = `DATUM["unknown",SPHEROID["unknown",${a},${a === b ? 0 : a / (a - b)}]]`;
  const geographic = `"unknown",${datum},PRIMEM["Greenwich",0],UNIT["degree",${Math.PI / 180}]`;
  // Where a parameter is repeated, the last mention counts here, but PROJ would take the first.
  const words = definition.trim().split(/\s+/);
  const parameters = new Map(words.map((word) => [word.split('=')[0], word]));
  const extension = `EXTENSION["PROJ4","${[...parameters.values()].join(' ')}"]`;
  if (projName === 'longlat') return `GEOGCS[${geographic},${extension}]`;
  return `PROJCS["unknown",GEOGCS[${geographic}],PROJECTION["custom_proj4"],UNIT["unknown",${metresPerUnit}],${extension}]`;
}

/** Undefined if no WKT is known for the CRS. */
export async function prjText(crs: Crs): Promise<string | undefined> {
  const { wkt = '', epsg } = crs;
  if (WKT_1.test(wkt)) return wkt;
  const listed = epsg === undefined ? undefined : esriWkt(epsg);
  return listed ?? (WKT_2.test(wkt) ? wkt : await wktAroundProj(crs));
}
