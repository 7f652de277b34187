import { type Notify, warning } from '../base/errors.js';
import { rowOfCode } from '../formats/crs/code-table.js';
import type { Crs, Grid } from '../formats/raster-file.js';
import { GEO_KEY } from '../formats/tiff/geo-keys.js';
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { isUtm } from './crs.js';
import { type Point, pixelArea, toMap } from './grid.js';
import { systemOf, unlessProjIsMissing } from './projection.js';
import { WGS84_AXES } from './systems/system.js';

/** The usual national grids stay well within this. */
const TOLERATED = 0.02;
/** GeoTIFF's numbers for Lambert's azimuthal, Albers's and the sinusoidal projection. */
const EQUAL_AREA_METHODS = [10, 11, 24];

/** Such a CRS need not wait for PROJ. */
function isPlainlyTrueToArea(crs: Crs): boolean {
  const method = Number(crs.geoKeys?.values[GEO_KEY.method]);
  const wkt = crs.wkt ?? rowOfCode(crs.epsg)?.esriWkt ?? '';
  const isEqualArea = /(PROJECTION|METHOD)\["[^"]*(Albers|Equal.Area|Sinusoidal)/.test(wkt);
  return isUtm(crs) || isEqualArea || EQUAL_AREA_METHODS.includes(method);
}

/** A pixel's area on the map over that on the ground, at the centre of a projected grid. */
function areaScale({ width, height, transform, crs }: Grid): number | undefined {
  const system = transform && crs && !isPlainlyTrueToArea(crs) ? systemOf(crs) : undefined;
  if (!transform || !system?.ellipsoid || !('metresPerUnit' in system.units)) return undefined;
  const toDegrees = system.moveTo(system.inDegrees());
  const placeOf = (x: number, y: number): Point | undefined =>
    toDegrees?.(toMap(transform, [width / 2 + x, height / 2 + y]));
  const [centre, right, below] = [placeOf(0, 0), placeOf(1, 0), placeOf(0, 1)];
  // At a pole or on the date line, degrees are no measure of a pixel.
  if (!centre || !right || !below || [right, below].some(([longitude]) => Math.abs(longitude - centre[0]) > 5))
    return undefined;
  const squareDegrees = Math.abs(
    (right[0] - centre[0]) * (below[1] - centre[1]) - (right[1] - centre[1]) * (below[0] - centre[0]),
  );
  // The ground is WGS 84's even where the map is drawn from a sphere, as in Web Mercator.
  const isEarth = Math.abs(system.ellipsoid.semiMajorAxis / WGS84_AXES.semiMajorAxis - 1) < 0.01;
  const { semiMajorAxis, semiMinorAxis } = isEarth ? WGS84_AXES : system.ellipsoid;
  const eccentricitySquared = 1 - (semiMinorAxis / semiMajorAxis) ** 2;
  const latitude = centre[1] * RADIANS_PER_DEGREE;
  const radius = semiMinorAxis / (1 - eccentricitySquared * Math.sin(latitude) ** 2);
  const onGround = squareDegrees * (RADIANS_PER_DEGREE * radius) ** 2 * Math.cos(latitude);
  return (pixelArea(transform) * system.units.metresPerUnit ** 2) / onGround;
}

export function warnOfDistortion(path: string, grid: Grid, notify: Notify): void {
  const loss = `It is not checked whether the projection of ${path} distorts areas`;
  const scale = unlessProjIsMissing(() => areaScale(grid), loss, notify);
  if (scale === undefined || !(Math.abs(scale - 1) > TOLERATED)) return;
  const problem = `The projection of ${path} makes areas ${scale.toFixed(2)} times their size on the ground`;
  notify(warning('area-distorted', `${problem}, and its hectares with them. Warp the map to an equal-area CRS.`));
}
