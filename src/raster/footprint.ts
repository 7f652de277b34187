// Where a grid lies on another, in any CRS.
import { clamp, range } from '../math/integers.js';
import { cornersOf, type Extent, extentOf, gridCorners, type Point, toMap, toPixel } from './grid.js';
import { countsDegrees, reprojection } from './projection.js';
import { FULL_TURN, longitudeCounter, longitudeNear, type Move, moveAlong, type Route, reversed } from './route.js';
import type { PlacedGrid } from './scene.js';

const STEPS_PER_SIDE = 24;
const FINER_STEPS = 16;
const LATTICE_STEPS = 8;

/** Pixel positions all over a grid, its edges included. */
export function latticeOver({ width, height }: PlacedGrid, steps: number): Point[] {
  const shares = range(steps + 1).map((step) => step / steps);
  return shares.flatMap((down) => shares.map((across): Point => [across * width, down * height]));
}

/** Clockwise from the first corner. Each side counts 1, so 4 is that corner again. */
export function onOutline({ width, height }: PlacedGrid, distance: number): Point {
  const along = ((distance % 4) + 4) % 4;
  const across = clamp(along, 0, 1) - clamp(along - 2, 0, 1);
  const down = clamp(along - 1, 0, 1) - clamp(along - 3, 0, 1);
  return [across * width, down * height];
}

/** From pixels of `from` to the CRS of `to`. Longitudes go on past 180 degrees, so that the grid stays in one piece. */
export function pixelMover(route: Route): Move {
  const { transform, width, height } = route.from;
  const move = moveAlong(route);
  const plain: Move = (pixel) => move(toMap(transform, pixel));
  const middle = route.isReprojected && countsDegrees(route.to.crs) && plain([width / 2, height / 2]);
  if (!middle) return plain;
  return (pixel) => {
    const place = plain(pixel);
    return place && [longitudeNear(place[0], middle[0]), place[1]];
  };
}

/** Tells whether a point in the CRS of `to` lies on `from`. */
function insideTest(route: Route): (point: Point) => boolean {
  const { transform, width, height } = route.from;
  const move = moveAlong(reversed(route));
  const count = longitudeCounter(route.from);
  return (point) => {
    const place = move(point);
    if (!place) return false;
    const [x, y] = toPixel(transform, [count ? count(place[0]) : place[0], place[1]]);
    return x > 0 && x < width && y > 0 && y < height;
  };
}

/** The poles that lie within `from`, if `to` counts degrees. There each is a whole edge of the map. */
export function polesWithin(route: Route): Point[] {
  if (!route.isReprojected || !countsDegrees(route.to.crs) || countsDegrees(route.from.crs)) return [];
  const isInside = insideTest(route);
  const latitudes = [-90, 90].filter((latitude) => isInside([0, latitude]));
  return latitudes.flatMap((latitude): Point[] => [
    [-FULL_TURN / 2, latitude],
    [FULL_TURN / 2, latitude],
  ]);
}

/** Points of `from` on both edges of a projected world map. A lattice would stop short of them. */
export function edgesWithin(route: Route): Point[] {
  const { from, to, isReprojected } = route;
  const globe = isReprojected && from.crs && to.crs ? reprojection(from.crs, to.crs)?.globes().target : undefined;
  if (!globe || countsDegrees(to.crs)) return [];
  const isInside = insideTest(route);
  const longitudes = [-1, 1].map((side) => globe.origin[0] + side * (FULL_TURN / 2 - 1e-7));
  const places = range(179).flatMap((row) => longitudes.map((longitude) => globe.fromDegrees([longitude, row - 89])));
  return places.filter((place): place is Point => place !== undefined && isInside(place));
}

/** A side may bulge between two steps, so the outermost points are looked at more closely. */
function outlineOf(from: PlacedGrid, move: Move): Point[] {
  const placed = (distances: number[]): { distance: number; place: Point }[] =>
    distances.flatMap((distance) => {
      const place = move(onOutline(from, distance));
      return place ? { distance, place } : [];
    });
  const coarse = placed(range(4 * STEPS_PER_SIDE).map((step) => step / STEPS_PER_SIDE));
  const extent = extentOf(coarse.map(({ place }) => place));
  const outermost = extent.flatMap((edge, side) => coarse.find(({ place }) => place[side % 2] === edge) ?? []);
  const nearby = range(2 * FINER_STEPS).map((step) => (step / FINER_STEPS - 1) / STEPS_PER_SIDE);
  const fine = placed(outermost.flatMap(({ distance }) => nearby.map((shift) => distance + shift)));
  return [...coarse, ...fine].map(({ place }) => place);
}

/** Moves points by whole turns to where the grid has them. If that is at both its ends, they span it. */
function turnedOnto(grid: PlacedGrid, points: Point[]): Point[] {
  const [west, , east] = extentOf(gridCorners(grid));
  const [least, south, most, north] = extentOf(points);
  const middle = (least + most) / 2;
  const shift = longitudeNear(middle, (west + east) / 2) - middle;
  const overlaps = (turn: number): boolean => least + shift + turn < east && most + shift + turn > west;
  if (overlaps(-FULL_TURN) || overlaps(FULL_TURN)) return cornersOf([west, south, east, north]);
  return points.map(([x, y]) => [x + shift, y]);
}

/** A world map's outline says little of where it lies in a local CRS. These are the parts of `to` that it misses. */
function missedParts(route: Route, [left, top, right, bottom]: Extent): Point[] {
  const { to } = route;
  const isInside = insideTest(route);
  const [across, down] = [to.width / LATTICE_STEPS, to.height / LATTICE_STEPS];
  const isMissed = ([x, y]: Point): boolean => x < left - 0.5 || x > right + 0.5 || y < top - 0.5 || y > bottom + 0.5;
  return latticeOver(to, LATTICE_STEPS)
    .filter((pixel) => isMissed(pixel) && isInside(toMap(to.transform, pixel)))
    .flatMap(([x, y]) => cornersOf([x - across, y - down, x + across, y + down]))
    .map(([x, y]) => [clamp(x, 0, to.width), clamp(y, 0, to.height)]);
}

/** The extent of `from` in the pixels of `to`. Undefined if no part of it has a place in that CRS. */
export function footprintOf(route: Route): Extent | undefined {
  const { from, to } = route;
  const move = pixelMover(route);
  const inner = latticeOver(from, LATTICE_STEPS).map(move);
  const places = [...outlineOf(from, move), ...inner.filter((place) => place !== undefined), ...polesWithin(route)];
  const turned = places.length > 0 && countsDegrees(to.crs) ? turnedOnto(to, places) : places;
  const pixels = turned.map((place) => toPixel(to.transform, place));
  pixels.push(...missedParts(route, extentOf(pixels)));
  return pixels.length > 0 ? extentOf(pixels) : undefined;
}
