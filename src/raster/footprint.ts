// Where a grid lies on another, in any CRS.
import { range } from '../math/integers.js';
import { type Extent, extentOf, type Point, toMap, toPixel } from './grid.js';
import { reprojection } from './projection.js';
import type { Warp } from './scene.js';

const STEPS = 40;

/** The extent of `from` in the pixels of `to`. Undefined if no part of it has a place in that CRS. */
export function footprintOf({
  from,
  to,
  isReprojected,
}: Pick<Warp, 'from' | 'to' | 'isReprojected'>): Extent | undefined {
  const move = isReprojected && from.crs && to.crs ? reprojection(from.crs, to.crs) : undefined;
  const points = range((STEPS + 1) ** 2).flatMap((i): Point[] => {
    const own = toMap(from.transform, [
      ((i % (STEPS + 1)) * from.width) / STEPS,
      (Math.floor(i / (STEPS + 1)) * from.height) / STEPS,
    ]);
    const place = move ? move.project(own) : own;
    return place ? [toPixel(to.transform, place)] : [];
  });
  return points.length > 0 ? extentOf(points) : undefined;
}
