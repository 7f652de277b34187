import { type Notify, warning } from '../base/errors.js';
import type { Grid } from '../formats/raster-file.js';
import { RADIANS_PER_DEGREE } from './area.js';
import { type Point, pixelArea, toMap } from './grid.js';
import { reprojection, unitsOf } from './projection.js';

/** The usual national grids stay well within this. */
const TOLERATED = 0.02;

/** Of WGS 84. */
const SEMI_MINOR_AXIS = 6_356_752.314;
const ECCENTRICITY_SQUARED = 0.00669438;

/** A pixel's area on the map over that on the ground, at the centre of a projected grid. */
function areaScale({ width, height, transform, crs }: Grid): number | undefined {
  const units = crs && unitsOf(crs);
  if (!transform || !units || !('metresPerUnit' in units)) return undefined;
  const move = reprojection(crs, { epsg: 4326 });
  const placeOf = (x: number, y: number): Point | undefined =>
    move?.project(toMap(transform, [width / 2 + x, height / 2 + y]));
  const [centre, right, below] = [placeOf(0, 0), placeOf(1, 0), placeOf(0, 1)];
  // At a pole or on the date line, degrees are no measure of a pixel.
  if (!centre || !right || !below || [right, below].some(([longitude]) => Math.abs(longitude - centre[0]) > 5))
    return undefined;
  const squareDegrees = Math.abs(
    (right[0] - centre[0]) * (below[1] - centre[1]) - (right[1] - centre[1]) * (below[0] - centre[0]),
  );
  const latitude = centre[1] * RADIANS_PER_DEGREE;
  const radius = SEMI_MINOR_AXIS / (1 - ECCENTRICITY_SQUARED * Math.sin(latitude) ** 2);
  const onGround = squareDegrees * (RADIANS_PER_DEGREE * radius) ** 2 * Math.cos(latitude);
  return (pixelArea(transform) * units.metresPerUnit ** 2) / onGround;
}

export function warnOfDistortion(path: string, grid: Grid, notify: Notify): void {
  const scale = areaScale(grid);
  if (scale === undefined || !(Math.abs(scale - 1) > TOLERATED)) return;
  const problem = `The projection of ${path} makes areas ${scale.toFixed(2)} times their size on the ground`;
  notify(warning('area-distorted', `${problem}, and its hectares with them. Warp the map to an equal-area CRS.`));
}
