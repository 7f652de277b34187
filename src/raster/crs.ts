// Naming and comparing CRSs. The projection libraries are slow to load, so they are used only when they must be.
import { isDeepStrictEqual } from 'node:util';
import type { Crs, Grid } from '../formats/raster-file.js';
import { GEO_KEY, type GeoKeys, MODEL_TYPE, USER_DEFINED } from '../formats/tiff/geo-keys.js';
import { describeExtent, extentOf, gridCorners, type Point, pixelArea } from './grid.js';

/** The name that the file gives it, in its WKT or in a citation among its GeoKeys. */
export function crsName({ wkt = '', geoKeys }: Crs): string | undefined {
  const keys = [GEO_KEY.projectedCitation, GEO_KEY.citation, GEO_KEY.geographicCitation];
  const citation = keys.map((key) => geoKeys?.values[key]).find((text) => typeof text === 'string');
  return /"([^"]+)"/.exec(wkt)?.[1] ?? citation?.split(/[|\r\n]/)[0].replace(/^\w+ Name = /, '');
}

export function describeCrs(crs: Crs | undefined): string {
  if (!crs) return 'no CRS';
  if (crs.epsg) return `EPSG:${crs.epsg}`;
  const name = crsName(crs) ?? crs.wkt?.slice(0, 60) ?? '';
  return /^(|unnamed|unknown)$/i.test(name) ? 'a user-defined CRS' : `"${name}"`;
}

export function describeGrid(grid: Grid): string {
  const place = grid.transform
    ? `${describeExtent(extentOf(gridCorners(grid)))} in ${describeCrs(grid.crs)}`
    : 'not georeferenced';
  const turn = grid.transform && grid.transform[5] > 0 ? ', south up' : '';
  return `${grid.width} x ${grid.height} pixels${turn}, ${place}`;
}

export async function isGeographic(crs: Crs | undefined): Promise<boolean> {
  const units = crs && (await import('./projection.js')).unitsOf(crs);
  return units !== undefined && 'semiMajorAxis' in units;
}

/** The CRS with the keys that a GeoTIFF needs, for one that came from another format or from a sidecar. */
export async function withGeoKeys(crs: Crs | undefined): Promise<Crs | undefined> {
  if (!crs || crs.geoKeys) return crs;
  const { epsg = USER_DEFINED, wkt } = crs;
  const { modelType, geographicCrs, projectedCrs, projectedCitation } = GEO_KEY;
  let values: GeoKeys['values'] = { [modelType]: USER_DEFINED, [projectedCitation]: `ESRI PE String = ${wkt}` };
  if (epsg < USER_DEFINED && (await isGeographic(crs)))
    values = { [modelType]: MODEL_TYPE.geographic, [geographicCrs]: epsg };
  else if (epsg < USER_DEFINED) values = { [modelType]: MODEL_TYPE.projected, [projectedCrs]: epsg };
  else if (!wkt) return undefined;
  return { ...crs, geoKeys: { minorRevision: 0, values } };
}

export function isPlainlySameCrs(a: Crs, b: Crs): boolean {
  return (a.epsg !== undefined && a.epsg === b.epsg) || isDeepStrictEqual(a, b);
}

/** One CRS has many spellings, so it is known by leaving a grid's corners within a share of a pixel of their places. */
export function keepsCorners(grid: Grid, project: (point: Point) => Point | undefined, pixelShare: number): boolean {
  const tolerance = pixelShare * Math.sqrt(grid.transform ? pixelArea(grid.transform) : 1);
  return gridCorners(grid).every((corner) => {
    const moved = project(corner);
    return moved !== undefined && Math.hypot(moved[0] - corner[0], moved[1] - corner[1]) <= tolerance;
  });
}

/** Whether `other` can be read as if it were in the CRS of `grid`. */
export async function sharesCrs(grid: Grid, other: Grid): Promise<boolean> {
  if (!grid.crs || !other.crs || !grid.transform || isPlainlySameCrs(grid.crs, other.crs)) return true;
  const { reprojection } = await import('./projection.js');
  const project = reprojection(grid.crs, other.crs)?.project;
  return project !== undefined && keepsCorners(grid, project, 0.1);
}

export function isUtm(crs: Crs | undefined): boolean {
  return /^32[67](0[1-9]|[1-5]\d|60)$/.test(String(crs?.epsg)) || /\bUTM\b/.test((crs && crsName(crs)) ?? '');
}
