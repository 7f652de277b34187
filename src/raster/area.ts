import type { Notify } from '../base/errors.js';
import { isWgs84Utm } from '../formats/crs/identify.js';
import type { Crs, Grid } from '../formats/raster-file.js';
import { GEO_KEY, METRE, MODEL_TYPE } from '../formats/tiff/geo-keys.js';
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { clamp } from '../math/integers.js';
import { pixelArea } from './grid.js';
import type { CrsUnits } from './systems/system.js';

export const SQUARE_METRES_PER_HECTARE = 10_000;

/** The area of a pixel in square metres: the same for all, or on a geographic grid one for each row. */
export type PixelAreas = number | Float64Array;

async function crsUnits(crs: Crs, notify: Notify): Promise<CrsUnits | undefined> {
  const values = crs.geoKeys?.values ?? {};
  const saysMetres = values[GEO_KEY.modelType] === MODEL_TYPE.projected && values[GEO_KEY.linearUnits] === METRE;
  if (saysMetres || isWgs84Utm(crs.epsg)) return { metresPerUnit: 1 };
  const { unitsOf, unlessProjIsMissing } = await import('./projection.js');
  return unlessProjIsMissing(() => unitsOf(crs), 'No hectares are given', notify);
}

/** The area of an ellipsoid between the equator and a latitude, for each radian of longitude. */
function zoneArea(latitudeDegrees: number, semiMajorAxis: number, semiMinorAxis: number): number {
  const sine = Math.sin(clamp(latitudeDegrees, -90, 90) * RADIANS_PER_DEGREE);
  const eccentricity = Math.sqrt(1 - (semiMinorAxis / semiMajorAxis) ** 2);
  if (eccentricity === 0) return semiMajorAxis ** 2 * sine;
  const scaled = eccentricity * sine;
  return (semiMinorAxis ** 2 / 2) * (sine / (1 - scaled ** 2) + Math.atanh(scaled) / eccentricity);
}

/** Undefined when the grid's units are not known, and for a geographic grid that is rotated. */
export async function pixelAreas({ height, transform, crs }: Grid, notify: Notify): Promise<PixelAreas | undefined> {
  const units = transform && crs && (await crsUnits(crs, notify));
  if (!transform || !units) return undefined;
  if ('metresPerUnit' in units) return pixelArea(transform) * units.metresPerUnit ** 2;

  const [, pixelWidth, rowSkew, top, columnSkew, pixelHeight] = transform.map((each) => each * units.degreesPerUnit);
  if (rowSkew !== 0 || columnSkew !== 0) return undefined;
  const zoneAbove = (row: number): number =>
    zoneArea(top + row * pixelHeight, units.semiMajorAxis, units.semiMinorAxis);
  return Float64Array.from({ length: height }, (_, row) =>
    Math.abs((zoneAbove(row) - zoneAbove(row + 1)) * pixelWidth * RADIANS_PER_DEGREE),
  );
}
