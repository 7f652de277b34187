import { DisjointSets } from '../math/disjoint-sets.js';
import { range } from '../math/integers.js';
import { extentOf, type Point } from '../raster/grid.js';
import type { Polygon } from './features.js';

/**
 * A Shapefile lists the rings of a shape's polygons as one. Those whose boxes meet stay together, so that no hole
 * loses its polygon, whichever way the rings turn.
 */
export function separateRings(rings: Point[][]): Polygon[] {
  if (rings.length < 2) return [rings];
  const extents = rings.map(extentOf);
  const sets = new DisjointSets(rings.length);
  let open: number[] = [];
  for (const ring of range(rings.length).sort((a, b) => extents[a][0] - extents[b][0])) {
    const [minX, minY, , maxY] = extents[ring];
    open = open.filter((other) => extents[other][2] >= minX);
    for (const other of open) if (extents[other][1] <= maxY && extents[other][3] >= minY) sets.join(ring, other);
    open.push(ring);
  }
  const polygons: Polygon[] = rings.map(() => []);
  for (const [index, ring] of rings.entries()) polygons[sets.find(index)].push(ring);
  return polygons.filter((polygon) => polygon.length > 0);
}
