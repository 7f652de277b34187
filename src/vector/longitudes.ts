// Longitudes repeat every 360 degrees, and a raster may use any turn of them, such as 0 to 360.
import { type Extent, extentOf, type Point } from '../raster/grid.js';
import type { Geometry } from './features.js';

const TURNS = [-360, 0, 360];

/** Takes out the jumps that a ring has where it crosses the antimeridian. An edge round the whole globe is no jump. */
function unwrap(ring: Point[], start: number): Point[] {
  let previous = start;
  return ring.map(([x, y]) => {
    previous = Math.abs(x - previous) === 360 ? x : x - 360 * Math.round((x - previous) / 360);
    return [previous, y];
  });
}

/** The geometry's parts, in each turn of longitude in which they reach the extent. */
export function wrapOnto(geometry: Geometry, [west, , east]: Extent): Geometry {
  const copies = (rings: Point[][]): Point[][][] => {
    const [left, , right] = extentOf(rings.flat());
    const turns = TURNS.filter((turn) => left + turn <= east && right + turn >= west);
    return (turns.length > 0 ? turns : [0]).map((turn) =>
      rings.map((ring) => ring.map(([x, y]): Point => [x + turn, y])),
    );
  };
  return {
    ...geometry,
    points: geometry.points.flatMap((point) => copies([[point]]).flat(2)),
    polygons: geometry.polygons.flatMap((rings) => copies(rings.map((ring) => unwrap(ring, rings[0][0]?.[0] ?? 0)))),
  };
}
