// A Shapefile tells holes by their direction: outer rings turn clockwise, with y up, and holes the other way.
import { range } from '../math/integers.js';
import { extentOf, type Point } from '../raster/grid.js';
import type { Polygon } from './features.js';
import { covers, holdsRing, isClockwise } from './rings.js';

function closed(ring: Point[]): Point[] {
  const [first, last] = [ring[0], ring[ring.length - 1]];
  return first[0] === last[0] && first[1] === last[1] ? ring : [...ring, first];
}

/** The polygon's rings, closed and turned as a Shapefile needs, with each outer ring followed by its holes. */
export function windRings(polygon: Polygon): Point[][] {
  const rings = polygon.filter((ring) => ring.length > 0).map(closed);
  const extents = rings.map(extentOf);
  const indices = range(rings.length);
  const holders = indices.map((inner) =>
    indices.filter(
      (outer) => outer !== inner && covers(extents[outer], extents[inner]) && holdsRing(rings[outer], rings[inner]),
    ),
  );
  const wound = rings.map((ring, index) => {
    const depth = holders[index].length;
    const isHole = depth % 2 === 1;
    const shell = isHole ? holders[index].find((outer) => holders[outer].length === depth - 1) : index;
    return { ring: isClockwise(ring) === isHole ? ring.toReversed() : ring, shell: shell ?? index, depth };
  });
  return wound.sort((a, b) => a.shell - b.shell || a.depth - b.depth).map(({ ring }) => ring);
}
