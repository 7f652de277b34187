// Points from the CRS of one grid to that of another, with what a plain reprojection gets wrong at the world's edges.
import type { Crs } from '../formats/raster-file.js';
import { extentOf, gridCorners, pixelArea } from './grid.js';
import { countsDegrees, reprojection } from './projection.js';
import type { PlacedGrid, Warp } from './scene.js';
import type { Move } from './systems/system.js';

export type Route = Pick<Warp, 'from' | 'to' | 'isReprojected'>;

export type { Move };

export const FULL_TURN = 360;
/** Some projections are inverted by series, which are this loose far from their centre. */
const ROUND_TRIP_METRES = 1000;

/** The longitude that names the same meridian, and lies nearest to `middle`. */
export function longitudeNear(longitude: number, middle: number): number {
  return longitude - FULL_TURN * Math.round((longitude - middle) / FULL_TURN);
}

/** Counts longitudes as the grid does, which may be from 0 to 360. Undefined if it has none. */
export function longitudeCounter(grid: PlacedGrid): ((longitude: number) => number) | undefined {
  if (!countsDegrees(grid.crs)) return undefined;
  const [west, , east] = extentOf(gridCorners(grid));
  const middle = (west + east) / 2;
  return (longitude) => (longitude >= west && longitude < east ? longitude : longitudeNear(longitude, middle));
}

/**
 * From the CRS of `grid` to `crs`. The corners of a world map lie off the Earth, but many projections give them a
 * place all the same, so a point counts only if it comes back.
 */
export function moveBetween(grid: PlacedGrid, crs: Crs | undefined): Move {
  const there = grid.crs && crs && reprojection(grid.crs, crs);
  const back = grid.crs && crs && reprojection(crs, grid.crs);
  if (!there || !back) return () => undefined;
  const { units, ellipsoid } = there.source;
  if (!('metresPerUnit' in units)) return there.project;

  const tolerance = Math.max(Math.sqrt(pixelArea(grid.transform)), ROUND_TRIP_METRES / units.metresPerUnit);
  // A Mercator map may go on past 180 degrees.
  const equator = (2 * Math.PI * (ellipsoid?.semiMajorAxis ?? 1)) / units.metresPerUnit;
  return (point) => {
    const moved = there.project(point);
    const returned = moved && back.project(moved);
    if (!returned) return undefined;
    const across = returned[0] - point[0];
    const miss = Math.hypot(across - equator * Math.round(across / equator), returned[1] - point[1]);
    return miss <= tolerance ? moved : undefined;
  };
}

/** From the CRS of `from` to that of `to`. */
export function moveAlong({ from, to, isReprojected }: Route): Move {
  return isReprojected ? moveBetween(from, to.crs) : (point) => point;
}

export function reversed({ from, to, isReprojected }: Route): Route {
  return { from: to, to: from, isReprojected };
}
