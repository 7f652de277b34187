import { type Notify, warning } from '../../base/errors.js';
import type { Grid } from '../../formats/raster-file.js';
import { isPlainlySameCrs } from '../../raster/crs.js';
import { extentOf, gridCorners, type Point, toPixel } from '../../raster/grid.js';
import { reprojection } from '../../raster/projection.js';
import type { ClassMap } from './class-map.js';

/** By more than half a pixel each way. */
function overlaps({ width, height, transform, crs }: Grid, other: Grid): boolean {
  if (!transform || !other.transform) return false;
  const move = crs && other.crs && !isPlainlySameCrs(crs, other.crs) ? reprojection(other.crs, crs) : undefined;
  const corners = gridCorners(other).map((corner) => (move ? move.project(corner) : corner));
  if (!corners.every((corner): corner is Point => corner !== undefined)) return false;
  const [left, top, right, bottom] = extentOf(corners.map((corner) => toPixel(transform, corner)));
  return left < width - 0.5 && right > 0.5 && top < height - 0.5 && bottom > 0.5;
}

/** Maps of several dates overlap on purpose, but tiles of one date should not. */
export function warnOfOverlap(maps: readonly ClassMap[], notify: Notify): void {
  for (const [index, map] of maps.entries()) {
    const other = maps.slice(index + 1).find(({ scene }) => overlaps(map.scene.grid, scene.grid));
    if (!other) continue;
    const effect = 'Samples and areas where both have classes count twice';
    notify(
      warning('maps-overlap', `${map.path} and ${other.path} overlap. ${effect}; if they are tiles, clip them apart.`),
    );
    return;
  }
}
