// A Shapefile tells holes by their direction: outer rings turn clockwise, with y up, and holes the other way.
import { range } from '../math/integers.js';
import { type Extent, extentOf, type Point } from '../raster/grid.js';
import type { Polygon } from './features.js';

function closed(ring: Point[]): Point[] {
  const [first, last] = [ring[0], ring[ring.length - 1]];
  return first[0] === last[0] && first[1] === last[1] ? ring : [...ring, first];
}

/** Positive if `c` lies to the left of the line from `a` to `b`. */
function turn(a: Point, b: Point, c: Point): number {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

function isClockwise(ring: Point[]): boolean {
  let twiceArea = 0;
  for (let i = 2; i < ring.length; i++) twiceArea += turn(ring[0], ring[i - 1], ring[i]);
  return twiceArea <= 0;
}

function covers(outer: Extent, inner: Extent): boolean {
  return outer[0] <= inner[0] && outer[1] <= inner[1] && outer[2] >= inner[2] && outer[3] >= inner[3];
}

/** Undefined for a point on the ring itself. */
function holdsPoint(ring: Point[], point: Point): boolean | undefined {
  let isInside = false;
  for (let i = 1; i < ring.length; i++) {
    const [from, to] = [ring[i - 1], ring[i]];
    const side = turn(from, to, point);
    if (side === 0 && covers(extentOf([from, to]), extentOf([point]))) return undefined;
    const isRising = to[1] > point[1];
    if (from[1] > point[1] !== isRising && side > 0 === isRising) isInside = !isInside;
  }
  return isInside;
}

/** Rings may touch but not cross, so any point of `inner` that is not on `outer` decides. */
function holdsRing(outer: Point[], inner: Point[]): boolean {
  for (let i = 1; i < inner.length; i++) {
    const [from, to] = [inner[i - 1], inner[i]];
    const verdict = holdsPoint(outer, from) ?? holdsPoint(outer, [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2]);
    if (verdict !== undefined) return verdict;
  }
  return false;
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
