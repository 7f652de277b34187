// The EPSG code that a WKT stands for. One that names a code and then departs from it gets none.
import { rowOfCode, rowsOfKind } from './code-table.js';
import { areSameNumbers, definingNumbers, hasOwnShift, haveSameParameters, kindOf, wktName } from './wkt-facts.js';

export const WGS84 = 4326;

export function isWgs84Utm(epsg: number | undefined): boolean {
  return /^32[67](0[1-9]|[1-5]\d|60)$/.test(String(epsg));
}

/** The code that the WKT ends with, or else that of the same CRS in ESRI's spelling, as a Shapefile has it. */
export function codeOfWkt(wkt: string): number | undefined {
  const named = Number(/(?:AUTHORITY|ID)\["EPSG",\s*"?(\d+)"?\]\s*\]$/.exec(wkt)?.[1]);
  if (named) {
    const row = rowOfCode(named);
    return !row || areSameNumbers(definingNumbers(wkt), definingNumbers(row.esriWkt)) ? named : undefined;
  }
  const saysMore = /EXTENSION\[|VERTCS\[|,\s*(WEST|SOUTH)\]/i.test(wkt) || hasOwnShift(wkt);
  if (!/^(PROJCS|GEOGCS)/.test(wkt) || saysMore) return undefined;
  const rows = rowsOfKind(kindOf(wkt)).filter(({ esriWkt }) => haveSameParameters(wkt, esriWkt));
  const namesake = rows.find(({ esriWkt }) => wktName(esriWkt) === wktName(wkt));
  return (namesake ?? rows.find(({ agreement }) => agreement !== 'none'))?.epsg;
}
