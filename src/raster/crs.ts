// Naming and comparing CRSs. The projection libraries are slow to load, so they are used only when they must be.
import { isDeepStrictEqual } from 'node:util';
import type { Notify } from '../base/errors.js';
import { isWgs84Utm, WGS84 } from '../formats/crs/identify.js';
import type { Crs, Grid } from '../formats/raster-file.js';
import { keysOfCode } from '../formats/tiff/geo-keys.js';
import { crsName, describeCrs } from './crs-names.js';
import { describeExtent, describeLack, extentOf, gridCorners, type Point, pixelArea } from './grid.js';

export { crsName, describeCrs };

export function describeGrid(grid: Grid): string {
  const place = grid.transform
    ? `${describeExtent(extentOf(gridCorners(grid)))} in ${describeCrs(grid.crs)}`
    : describeLack(grid);
  const turn = grid.transform && grid.transform[5] > 0 ? ', south up' : '';
  return `${grid.width} x ${grid.height} pixels${turn}, ${place}`;
}

/** Whether it counts degrees. */
export async function isGeographic(crs: Crs | undefined): Promise<boolean> {
  if (!crs || isWgs84Utm(crs.epsg)) return false;
  return crs.epsg === WGS84 || (await import('./projection.js')).countsDegrees(crs);
}

/** The CRS with the keys that a GeoTIFF needs, for one that came from another format or from a sidecar. */
export async function withGeoKeys(crs: Crs | undefined, notify: Notify): Promise<Crs | undefined> {
  if (!crs || crs.geoKeys) return crs;
  const { epsg = 0 } = crs;
  const geoKeys =
    isWgs84Utm(epsg) || epsg === WGS84
      ? keysOfCode(epsg, epsg === WGS84)
      : await (await import('./geo-keys-of.js')).geoKeysOf(crs, notify);
  return geoKeys && { ...crs, geoKeys };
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

/** Whether `other`, the grid of `path`, can be read as if it were in the CRS of `grid`. */
export async function sharesCrs(grid: Grid, other: Grid, path?: string): Promise<boolean> {
  if (!grid.crs || !other.crs || !grid.transform || isPlainlySameCrs(grid.crs, other.crs)) return true;
  const { reprojection } = await import('./projection.js');
  const project = reprojection(other.crs, grid.crs, path)?.project;
  return project !== undefined && keepsCorners(grid, project, 0.1);
}

export function isUtm(crs: Crs | undefined): boolean {
  return isWgs84Utm(crs?.epsg) || /\bUTM\b/.test((crs && crsName(crs)) ?? '');
}
