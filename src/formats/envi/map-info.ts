// ENVI's "map info": projection, a reference pixel counted from 1, its x and y, the pixel size, then further words.
import type { Notify } from '../../base/errors.js';
import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { range } from '../../math/integers.js';
import type { Grid } from '../raster-file.js';
import { movedTransform, transformOf } from '../transform.js';
import { enviCrs, unitOf } from './crs.js';
import type { EnviHeader } from './header.js';

const UNITS_PER_DEGREE: Record<string, number> = { minutes: 60, seconds: 3600, radians: RADIANS_PER_DEGREE };

/** "geo points" lists a column and a row, counted from 1, then a latitude and a longitude for each control point. */
function controlPointsOf(header: EnviHeader): number[] | undefined {
  const numbers = header.list('geo points').map(Number);
  if (numbers.length < 8 || numbers.length % 4 !== 0 || !numbers.every(Number.isFinite)) return undefined;
  return range(numbers.length / 4).flatMap((point) => {
    const [column, row, y, x] = numbers.slice(4 * point, 4 * point + 4);
    return [column - 1, row - 1, 0, x, y, 0];
  });
}

export async function enviGrid(header: EnviHeader, width: number, height: number, notify: Notify): Promise<Grid> {
  const items = header.list('map info');
  if (items.length === 0)
    return { width, height, crs: await enviCrs(header, notify), controlPoints: controlPointsOf(header) };

  const [column, row, ...measures] = items.slice(1, 7).map(Number);
  const [x, y, pixelWidth, pixelHeight] = measures.map((value) => value / (UNITS_PER_DEGREE[unitOf(header)] ?? 1));
  const degrees = Number(items.map((item) => /^rotation\s*=(.*)/i.exec(item)?.[1]).find(Boolean) ?? 0);
  const [cosine, sine] = [Math.cos, Math.sin].map((f) => f(degrees * RADIANS_PER_DEGREE));
  // GDAL marks a south-up grid with half a turn.
  const steps =
    Math.abs(degrees) === 180
      ? [pixelWidth, 0, 0, pixelHeight]
      : [cosine * pixelWidth, sine * pixelWidth, sine * pixelHeight, -cosine * pixelHeight];
  const atReference = transformOf([x, steps[0], steps[1], y, steps[2], steps[3]]);
  if (!atReference || !Number.isFinite(column + row)) throw header.damage('its "map info" does not give a grid');

  const crs = await enviCrs(header, notify);
  return { width, height, crs, transform: movedTransform(atReference, 1 - column, 1 - row) };
}
