import { type Notify, warning } from '../base/errors.js';
import type { NamedGrid } from '../raster/alignment.js';
import { describeCrs } from '../raster/crs.js';
import { type Point, toMap } from '../raster/grid.js';
import type { FieldValue } from './features.js';

export interface PixelPoint {
  /** In the raster's columns and rows. */
  position: Point;
  properties: Record<string, FieldValue>;
}

/** In longitude and latitude, as GeoJSON should be, unless the raster has no known place on Earth. */
export async function pointsAsGeoJson(
  points: readonly PixelPoint[],
  { path, grid }: NamedGrid,
  notify: Notify,
): Promise<string> {
  const { transform, crs } = grid;
  const { reprojection } = await import('../raster/projection.js');
  const { tellOfDatumShift } = await import('../raster/datum-shift.js');
  const move = transform && crs && reprojection(crs, { epsg: 4326 });
  const places = points.map(({ position }) => (transform ? toMap(transform, position) : position));
  const moved = places.map((place) => move?.project(place));
  if (move) tellOfDatumShift(move, places[0], `${path} (${describeCrs(crs)}) to WGS 84`, notify);
  const isOnEarth = moved.every(Boolean);
  if (!isOnEarth) {
    const units = transform ? 'own coordinates' : 'columns and rows';
    notify(warning('no-crs', `${path} has no known CRS, so the points are in its ${units}.`));
  }
  const features = points.map(({ properties }, index) => {
    const coordinates = isOnEarth ? moved[index] : places[index];
    return JSON.stringify({ type: 'Feature', properties, geometry: { type: 'Point', coordinates } });
  });
  return `{"type":"FeatureCollection","features":[\n${features.join(',\n')}\n]}\n`;
}
