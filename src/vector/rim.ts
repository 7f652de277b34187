// The corners of a world map lie off the Earth. PROJ gives them no degrees, or those of the other side.
import { clamp } from '../math/integers.js';
import type { Point } from '../raster/grid.js';
import type { Globe } from '../raster/projection.js';
import type { Move } from '../raster/route.js';
import { lastPlaceTowards, lengthOf } from './follow-edges.js';
import { stepBetween, TURN } from './longitudes.js';

/** Degrees. Some projections are inverted by series, which are this loose. */
const ROUND_TRIP = 0.01;
const NEAR_POLE = 89.99;

/** Gives degrees only to points that are on the map. */
function onMap({ toDegrees, fromDegrees, unitsPerDegree }: Globe): Move {
  return (point) => {
    const degrees = toDegrees(point);
    const back = degrees && fromDegrees(degrees);
    return back && lengthOf(back, point) <= ROUND_TRIP * unitsPerDegree ? degrees : undefined;
  };
}

/** For a point near a world map but off it, the degrees of the rim in its row, or of the pole. Otherwise undefined. */
export function degreesOfRim(globe: Globe, point: Point): Point | undefined {
  const { fromDegrees, origin, period, unitsPerDegree } = globe;
  const degreesOf = onMap(globe);
  if (period || degreesOf(point)) return undefined;
  const [bottom, middle, top] = [-NEAR_POLE, 0, NEAR_POLE].map((latitude) => fromDegrees([origin[0], latitude]));
  const side = fromDegrees([origin[0] + TURN / 2 - 1, 0]);
  if (!bottom || !middle || !top || !side) return undefined;
  const isWorldMap = Math.abs(side[1] - middle[1]) < unitsPerDegree;
  if (!isWorldMap || lengthOf(point, middle) > TURN * unitsPerDegree) return undefined;

  const y = clamp(point[1], bottom[1], top[1]);
  const rim = lastPlaceTowards([point[0], y], [middle[0], y], degreesOf);
  if (!rim) return undefined;
  const isAtSide = Math.abs(stepBetween(origin[0], rim[0])) > TURN / 2 - ROUND_TRIP;
  const longitude = isAtSide ? origin[0] + (Math.sign(point[0] - middle[0]) * TURN) / 2 : rim[0];
  return [longitude, y === point[1] ? rim[1] : 90 * Math.sign(rim[1])];
}
