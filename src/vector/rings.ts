// How rings lie in each other. All are closed, with y up.
import { DisjointSets } from '../math/disjoint-sets.js';
import { range } from '../math/integers.js';
import { type Extent, extentOf, type Point } from '../raster/grid.js';
import type { Polygon } from './features.js';

/** Positive if `c` lies to the left of the line from `a` to `b`. */
function turn(a: Point, b: Point, c: Point): number {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

export function isClockwise(ring: Point[]): boolean {
  let twiceArea = 0;
  for (let i = 2; i < ring.length; i++) twiceArea += turn(ring[0], ring[i - 1], ring[i]);
  return twiceArea <= 0;
}

export function covers(outer: Extent, inner: Extent): boolean {
  return outer[0] <= inner[0] && outer[1] <= inner[1] && outer[2] >= inner[2] && outer[3] >= inner[3];
}

/** Undefined for a point on the ring itself. */
export function holdsPoint(ring: Point[], point: Point): boolean | undefined {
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
export function holdsRing(outer: Point[], inner: Point[]): boolean {
  for (let i = 1; i < inner.length; i++) {
    const [from, to] = [inner[i - 1], inner[i]];
    const verdict = holdsPoint(outer, from) ?? holdsPoint(outer, [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2]);
    if (verdict !== undefined) return verdict;
  }
  return false;
}

function areaOf([minX, minY, maxX, maxY]: Extent): number {
  return (maxX - minX) * (maxY - minY);
}

/**
 * A Shapefile lists the rings of a shape's polygons as one. Each clockwise ring starts a polygon, and each other ring is
 * a hole in the smallest that holds it. Where a hole has no such ring, the directions cannot be trusted: rings whose
 * boxes meet then stay together, so that no hole loses its polygon.
 */
export function separateRings(rings: Point[][]): Polygon[] {
  if (rings.length < 2) return [rings];
  const extents = rings.map(extentOf);
  const isOuter = rings.map(isClockwise);
  const groups = new DisjointSets(rings.length);
  const holders = rings.map((): number[] => []);
  const meet = (first: number, second: number): void => {
    groups.join(first, second);
    if (isOuter[first] === isOuter[second]) return;
    const [outer, hole] = isOuter[first] ? [first, second] : [second, first];
    if (covers(extents[outer], extents[hole])) holders[hole].push(outer);
  };
  let open: number[] = [];
  for (const ring of range(rings.length).sort((a, b) => extents[a][0] - extents[b][0])) {
    const [minX, minY, , maxY] = extents[ring];
    open = open.filter((other) => extents[other][2] >= minX);
    for (const other of open) if (extents[other][1] <= maxY && extents[other][3] >= minY) meet(ring, other);
    open.push(ring);
  }

  const shells = rings.map((ring, index): number | undefined => {
    if (isOuter[index]) return index;
    const bySize = holders[index].sort((a, b) => areaOf(extents[a]) - areaOf(extents[b]));
    // The largest is the last one left, and the slowest to test.
    return bySize.find((outer, rank) => rank === bySize.length - 1 || holdsRing(rings[outer], ring));
  });
  const doubted = new Set(shells.flatMap((shell, ring) => (shell === undefined ? groups.find(ring) : [])));
  const polygons: Polygon[] = rings.map(() => []);
  for (const [index, ring] of rings.entries()) {
    const group = groups.find(index);
    polygons[doubted.has(group) ? group : (shells[index] as number)].push(ring);
  }
  return polygons.filter((polygon) => polygon.length > 0);
}
