// Longitudes repeat every 360 degrees, so a ring must be laid out flat before it is cut or drawn.
// An edge runs as it is written, also from -100 to 100. Only a jump, as from 179 to -179, goes the short way.
import { extentOf, type Point } from '../raster/grid.js';
import type { Polygon } from './features.js';

export const TURN = 360;
/** An edge that lacks less than this of a whole turn may be a jump. It is also the default of ogr2ogr -wrapdateline. */
const WIDEST_GAP = 10;
/** A ring that goes round a pole has at least three edges to do it with. */
const WIDEST_POLAR_STEP = 120;
/** A box whose sides are this many times as tall as the gap between them goes the long way round. */
const SLIVER_RATIO = 50;
const ROUNDING = 1e-6;

export function stepBetween(from: number, to: number): number {
  return to - from - TURN * Math.round((to - from) / TURN);
}

function after(ring: readonly Point[], index: number): Point {
  return ring[(index + 1) % ring.length];
}

/** How far north the ring runs from a vertex, forwards (1) or backwards (-1), before it leaves its meridian. */
function riseFrom(ring: readonly Point[], start: number, direction: number, leeway: number): number {
  const [longitude, latitude] = ring[start];
  let rise = 0;
  for (let step = 1; step < ring.length; step++) {
    const [x, y] = ring[(start + direction * step + ring.length) % ring.length];
    if (Math.abs(x - longitude) > leeway) break;
    rise = y - latitude;
  }
  return rise;
}

function isAlongPole(ring: readonly Point[], index: number): boolean {
  return Math.min(Math.abs(ring[index][1]), Math.abs(after(ring, index)[1])) >= 90 - ROUNDING;
}

function gapOf(ring: readonly Point[], index: number): number {
  return Math.abs(TURN - Math.abs(after(ring, index)[0] - ring[index][0]));
}

/** The top or bottom of a shape that spans the world, which has a side on each end of the map. */
function spansWorld(ring: readonly Point[], index: number): boolean {
  if (isAlongPole(ring, index)) return true;
  const gap = gapOf(ring, index);
  const first = riseFrom(ring, index, -1, gap + ROUNDING);
  const second = riseFrom(ring, (index + 1) % ring.length, 1, gap + ROUNDING);
  return first * second > 0 && Math.min(Math.abs(first), Math.abs(second)) > Math.min(WIDEST_GAP, SLIVER_RATIO * gap);
}

/** The ring with its first vertex again at the end, and with the edges that `isJump` taken the short way. */
export function unwrap(ring: readonly Point[], isJump: (edge: number) => boolean = () => true): Point[] {
  const path = [ring[0]];
  let shift = 0;
  for (let edge = 0; edge < ring.length; edge++) {
    const [x, y] = after(ring, edge);
    if (isJump(edge)) shift -= TURN * Math.round((x - ring[edge][0]) / TURN);
    path.push([x + shift, y]);
  }
  return path;
}

/** An unwrapped ring that ends a turn away from its start has a pole inside. */
export function isOpen(path: readonly Point[]): boolean {
  return Math.abs(path[path.length - 1][0] - path[0][0]) > TURN / 2;
}

export function closeOverPole(path: Point[], latitude: number): Point[] {
  return [...path, [path[path.length - 1][0], latitude], [path[0][0], latitude]];
}

function canCirclePole(path: readonly Point[]): boolean {
  return path.every(
    ([x, y], i) => y * path[0][1] > 0 && (i === 0 || Math.abs(x - path[i - 1][0]) <= WIDEST_POLAR_STEP),
  );
}

/** The ring itself, unless it has jumps. */
export function withoutJumps(ring: Point[]): Point[] {
  const edges: number[] = [];
  for (let edge = 0; edge < ring.length; edge++) {
    const span = Math.abs(after(ring, edge)[0] - ring[edge][0]);
    if (span > TURN - WIDEST_GAP && span < TURN + ROUNDING) edges.push(edge);
  }
  const jumps = new Set(edges.filter((edge) => !spansWorld(ring, edge)));
  if (jumps.size === 0) return ring;

  let path = unwrap(ring, (edge) => jumps.has(edge));
  if (isOpen(path) && jumps.size < edges.length) {
    if (edges.some((edge) => isAlongPole(ring, edge))) return ring;
    // A spike along 180 degrees has passed for the side of the world.
    const all = new Set(edges);
    path = unwrap(ring, (edge) => all.has(edge));
  }
  if (!isOpen(path)) return path;
  return canCirclePole(path) ? closeOverPole(path, 90 * Math.sign(ring[0][1])) : ring;
}

/** Whether a ring was drawn on a polar map, round the pole or close beside it, so that its longitudes mean little. */
export function isDrawnAtPole(ring: Point[]): boolean {
  if (ring.length === 0 || ring.some((_, edge) => gapOf(ring, edge) < WIDEST_GAP && spansWorld(ring, edge)))
    return false;
  const path = unwrap(ring);
  return (isOpen(path) && canCirclePole(path)) || ring.every(([, y]) => Math.abs(y) > 89);
}

export function hasWideEdge(ring: readonly Point[]): boolean {
  return ring.some(([x], edge) => Math.abs(after(ring, edge)[0] - x) > TURN / 2 && gapOf(ring, edge) >= WIDEST_GAP);
}

/** The multiples of `period` that move the range from `left` to `right` onto that from `west` to `east`. */
export function shiftsOnto(left: number, right: number, west: number, east: number, period = TURN): number[] {
  const shifts: number[] = [];
  // No map counts more than a few turns, and the limit keeps a wild coordinate from asking for millions.
  const last = Math.min(Math.floor((east - left) / period), 3);
  for (let turn = Math.max(Math.ceil((west - right) / period), -3); turn <= last; turn++) shifts.push(turn * period);
  return shifts;
}

/**
 * A copy of the polygon for each turn in which it reaches from `west` to `east`. Rings that were unwrapped may lie in
 * different turns, so their copies `areJoined` in one polygon, where each hole finds its outer ring.
 */
export function copiesOnto(rings: Polygon, west: number, east: number, areJoined: boolean, period = TURN): Polygon[] {
  const byShift = new Map<number, Polygon>();
  for (const ring of rings) {
    const [left, , right] = extentOf(ring);
    for (const shift of shiftsOnto(left, right, west, east, period)) {
      const key = areJoined ? 0 : shift;
      if (!byShift.has(key)) byShift.set(key, []);
      byShift.get(key)?.push(shift === 0 ? ring : ring.map(([x, y]): Point => [x + shift, y]));
    }
  }
  return [...byShift.values()];
}
