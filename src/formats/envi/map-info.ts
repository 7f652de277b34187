// ENVI's "map info": projection, a reference pixel counted from 1, its x and y, the pixel size, then further words.
import { type Notify, warning } from '../../base/errors.js';
import { range } from '../../math/integers.js';
import type { Crs, Grid } from '../raster-file.js';
import { movedTransform, transformOf } from '../transform.js';
import { crsFromWkt } from '../wkt.js';
import { enviCrs } from './crs.js';
import type { EnviHeader } from './header.js';

/** "geo points" lists a column and a row, counted from 1, then a latitude and a longitude for each control point. */
function controlPointsOf(header: EnviHeader): number[] | undefined {
  const numbers = header.list('geo points').map(Number);
  if (numbers.length < 8 || numbers.length % 4 !== 0 || !numbers.every(Number.isFinite)) return undefined;
  return range(numbers.length / 4).flatMap((point) => {
    const [column, row, y, x] = numbers.slice(4 * point, 4 * point + 4);
    return [column - 1, row - 1, 0, x, y, 0];
  });
}

function crsOf(header: EnviHeader, described: Crs | undefined, notify: Notify): Crs | undefined {
  const items = header.list('map info');
  const named = enviCrs(items, header.list('projection info'));
  if (described) return named?.epsg ? { ...described, epsg: named.epsg } : described;
  if (!named && !/^(arbitrary|pixel)/i.test(items[0])) {
    const words = [items[0], ...items.slice(7)].join(', ');
    const problem = `${header.path} names a CRS (${words}) that landsift cannot read, so the raster has none`;
    notify(warning('unsupported-crs', `${problem}. Put its WKT in a "coordinate system string" or a .prj file.`));
  }
  return named;
}

export function enviGrid(header: EnviHeader, width: number, height: number, notify: Notify): Grid {
  const items = header.list('map info');
  const described = crsFromWkt(header.entries.get('coordinate system string') ?? '');
  if (items.length === 0) return { width, height, crs: described, controlPoints: controlPointsOf(header) };

  const [column, row, x, y, pixelWidth, pixelHeight] = items.slice(1, 7).map(Number);
  const degrees = Number(items.map((item) => /^rotation\s*=(.*)/i.exec(item)?.[1]).find(Boolean) ?? 0);
  const [cosine, sine] = [Math.cos, Math.sin].map((f) => f((degrees * Math.PI) / 180));
  // GDAL marks a south-up grid with half a turn.
  const steps =
    Math.abs(degrees) === 180
      ? [pixelWidth, 0, 0, pixelHeight]
      : [cosine * pixelWidth, sine * pixelWidth, sine * pixelHeight, -cosine * pixelHeight];
  const atReference = transformOf([x, steps[0], steps[1], y, steps[2], steps[3]]);
  if (!atReference || !Number.isFinite(column + row)) throw header.damage('its "map info" does not give a grid');

  const crs = crsOf(header, described, notify);
  return { width, height, crs, transform: movedTransform(atReference, 1 - column, 1 - row) };
}
