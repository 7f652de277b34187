// Where a projected scene lies in longitude and latitude, and how far round it its projection can be trusted.
import { clamp, range } from '../math/integers.js';
import { type Extent, extentOf, type Point, toMap, toPixel } from '../raster/grid.js';
import type { Move } from '../raster/route.js';
import type { PlacedGrid } from '../raster/scene.js';
import { lastPlaceTowards, lengthOf } from './follow-edges.js';
import { stepBetween, TURN } from './longitudes.js';

/** Between degrees and a scene's CRS. */
export interface SceneProjection {
  fromDegrees: Move;
  toDegrees: Move;
  /** The projection's origin. If the map is torn anywhere, it is half a turn from here. */
  centre: Point;
}

export interface Footprint {
  /** Holds the scene with a margin. It has no west and east if it goes round the world without a tear. */
  box: Extent;
  /** The one point that an azimuthal map has no single place for. */
  antipode?: Point;
}

/** Degrees. The widest at which the projection still holds is taken, as edges within it need no cutting. */
const MARGINS = [30, 10, 3];
const SCENE_STEPS = 24;
const BOX_STEPS = 12;
/** Degrees. Some projections are inverted by series, which are loose far from their centre. */
const ROUND_TRIP = 0.1;
/** Many projections have no place for a pole, but have one for this latitude. */
const NEAR_POLE = 90 - 1e-6;

function lattice([west, south, east, north]: Extent, steps: number): Point[] {
  const shares = range(steps + 1).map((step) => step / steps);
  return shares.flatMap((down) =>
    shares.map((across): Point => [west + across * (east - west), south + down * (north - south)]),
  );
}

/** The least and greatest latitude that has a place. */
export function latitudeLimits({ fromDegrees, centre }: SceneProjection): number[] {
  return [-1, 1].map((sign) => sign * (fromDegrees([centre[0], sign * 90]) ? 90 : NEAR_POLE));
}

function comesBack({ fromDegrees, toDegrees }: SceneProjection, point: Point): boolean {
  const moved = fromDegrees(point);
  const back = moved && toDegrees(moved);
  if (!back) return false;
  const across = stepBetween(point[0], back[0]) * Math.cos((point[1] * Math.PI) / 180);
  return Math.hypot(across, back[1] - point[1]) < ROUND_TRIP;
}

/** Whether the two sides of the meridian behind the centre lie apart, as on a world map or a cone. */
function isTornAt(latitude: number, { fromDegrees, centre }: SceneProjection): boolean {
  const [first, second, third] = [-179.99, 179.99, 179.89].map((x) => fromDegrees([centre[0] + x, latitude]));
  return !first || !second || !third || lengthOf(first, second) > lengthOf(second, third) + 1e-3;
}

/** An azimuthal map is torn only at the point opposite its centre, which it spreads over its whole rim. */
function antipodeOf(projection: SceneProjection): Point | undefined {
  const [x, y] = projection.centre;
  const isAzimuthal = Math.abs(y) < 90 && isTornAt(-y, projection) && !isTornAt(y > 0 ? 1 - y : -1 - y, projection);
  return isAzimuthal ? [x + TURN / 2, -y] : undefined;
}

function boxAround([left, bottom, right, top]: Extent, margin: number, projection: SceneProjection): Extent {
  const [x, y] = projection.centre;
  const [lowest, highest] = latitudeLimits(projection);
  const [south, north] = [Math.max(bottom - margin, lowest), Math.min(top + margin, highest)];
  const [west, east] = [x - TURN / 2, x + TURN / 2];
  if (left - margin > west && right + margin < east) return [left - margin, south, right + margin, north];
  const latitudes = [south, (south + north) / 2, north, clamp(-y, south, north)];
  const isTorn = latitudes.some((latitude) => isTornAt(latitude, projection));
  return isTorn ? [west, south, east, north] : [-Infinity, south, Infinity, north];
}

/** Places all over the scene, and along the Earth's rim where the scene goes past it. */
function samplePlaces({ width, height, transform }: PlacedGrid, projection: SceneProjection): Point[] {
  const { fromDegrees, toDegrees, centre } = projection;
  const leeway = Math.max(width, height) / SCENE_STEPS;
  // The corners of a world map lie off the Earth, but many projections give them a place all the same.
  const placeOf = (pixel: Point): Point | undefined => {
    const place = toDegrees(toMap(transform, pixel));
    const back = place && fromDegrees(place);
    if (!back || lengthOf(toPixel(transform, back), pixel) > leeway) return undefined;
    return [centre[0] + stepBetween(centre[0], place[0]), place[1]];
  };
  const pixels = lattice([0, 0, width, height], SCENE_STEPS);
  const places = pixels.map(placeOf);
  const rim = pixels.flatMap((pixel, index) => {
    const neighbours = [-1, 1, -SCENE_STEPS - 1, SCENE_STEPS + 1].map((step) => index + step);
    const outside = places[index] ? neighbours.filter((other) => pixels[other] && !places[other]) : [];
    return outside.map((other) => lastPlaceTowards(pixels[other], pixel, placeOf));
  });
  return [...places, ...rim].filter((place) => place !== undefined);
}

export function footprintOf(grid: PlacedGrid, projection: SceneProjection): Footprint {
  const { fromDegrees, centre } = projection;
  const antipode = antipodeOf(projection);
  const places = samplePlaces(grid, projection);
  if (places.length === 0) return { box: boxAround([-TURN, -90, TURN, 90], 0, projection), antipode };

  for (const latitude of [-90, 90]) {
    const pole = fromDegrees([centre[0], latitude]);
    const [column, row] = pole ? toPixel(grid.transform, pole) : [-1, -1];
    const isInScene = column >= 0 && column <= grid.width && row >= 0 && row <= grid.height;
    if (isInScene) places.push([-2 * TURN, latitude], [2 * TURN, latitude]);
  }
  const boxes = MARGINS.map((margin) => boxAround(extentOf(places), margin, projection));
  const holds = ([west, south, east, north]: Extent): boolean => {
    const bounded: Extent = [Math.max(west, centre[0] - TURN / 2), south, Math.min(east, centre[0] + TURN / 2), north];
    return lattice(bounded, BOX_STEPS).every(
      (point) => Math.abs(point[1]) >= NEAR_POLE || comesBack(projection, point),
    );
  };
  return { box: boxes.find(holds) ?? boxes[boxes.length - 1], antipode };
}
