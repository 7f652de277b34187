import { wktName } from '../formats/crs/wkt-facts.js';
import type { Crs } from '../formats/raster-file.js';
import { GEO_KEY, USER_DEFINED } from '../formats/tiff/geo-keys.js';

/** The name that the file gives it, in its WKT or in a citation among its GeoKeys. */
export function crsName({ wkt = '', geoKeys }: Crs): string | undefined {
  const keys = [GEO_KEY.projectedCitation, GEO_KEY.citation, GEO_KEY.geographicCitation];
  const citation = keys.map((key) => geoKeys?.values[key]).find((text) => typeof text === 'string');
  return wktName(wkt) ?? citation?.split(/[|\r\n]/)[0].replace(/^\w+ Name = /, '');
}

export function describeCrs(crs: Crs | undefined): string {
  if (!crs) return 'no CRS';
  if (crs.epsg) return `EPSG:${crs.epsg}`;
  const name = crsName(crs) ?? (crs.wkt ?? crs.definition ?? '').replaceAll(/\s+/g, ' ').slice(0, 60);
  if (!/^(|unnamed|unknown)$/i.test(name)) return `"${name}"`;
  const code = Number(crs.geoKeys?.values[GEO_KEY.projectedCrs]);
  return code > 0 && code < USER_DEFINED ? `a variant of EPSG:${code}` : 'a user-defined CRS';
}
