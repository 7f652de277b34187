// ENVI's "map info": projection, a reference pixel counted from 1, its x and y, the pixel size, then further words.
import type { Crs, Grid } from '../raster-file.js';
import { movedTransform, transformOf } from '../transform.js';
import { crsFromWkt } from '../wkt.js';
import type { EnviHeader } from './header.js';

/** By datum: the geographic code, and the code of UTM zone 0 in the north and in the south. */
const DATUMS: [name: RegExp, geographic: number, north: number, south?: number][] = [
  [/^WGS-?84$/i, 4326, 32600, 32700],
  [/^North America 1983$/i, 4269, 26900],
  [/^North America 1927$/i, 4267, 26700],
];

function epsgOf([projection, ...rest]: string[]): number | undefined {
  const words = rest.slice(6);
  const [, geographic, north, south] = DATUMS.find(([name]) => words.some((word) => name.test(word))) ?? [];
  if (/^geographic/i.test(projection)) return geographic;
  const isInMetres = !words.some((word) => /^units\s*=\s*(?!meters)/i.test(word));
  const [zone, base] = [Number(words[0]), /^south/i.test(words[1] ?? '') ? south : north];
  const zoneCount = geographic === 4326 ? 60 : 22;
  return /^UTM$/i.test(projection) && isInMetres && base && zone >= 1 && zone <= zoneCount ? base + zone : undefined;
}

export function enviGrid(header: EnviHeader, width: number, height: number): Grid {
  const items = header.list('map info');
  const described = crsFromWkt(header.entries.get('coordinate system string') ?? '');
  if (items.length === 0) return { width, height, crs: described };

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

  const epsg = epsgOf(items);
  const crs: Crs | undefined = epsg ? { ...described, epsg } : described;
  return { width, height, crs, transform: movedTransform(atReference, 1 - column, 1 - row) };
}
