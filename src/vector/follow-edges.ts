// An edge that is straight in one CRS is a curve in another. Vertices added along it keep it on that course.
import { clamp } from '../math/integers.js';
import type { Point, Size } from '../raster/grid.js';
import type { Move } from '../raster/route.js';

/** How far, in pixels, an edge that is followed may stray from its course within the scene. */
const TOLERANCE = 1e-3;
const MOST_HALVINGS = 24;
/** An edge is first cut into equal pieces, of which there are at most this many. */
const MOST_PIECES = 1024;

export interface Course {
  toPixel: Move;
  scene: Size;
  /** The longest piece, in the edge's own units. */
  step: number;
  /** Asks for a piece to be halved, wherever it lies. */
  isCoarse?: (from: Point, to: Point) => boolean;
  /** The pixel positions that are one turn of longitude apart, on a map that repeats. */
  turn?: Point;
}

export function between(from: Point, to: Point, share = 0.5): Point {
  return [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
}

export function lengthOf(from: Point, to: Point): number {
  return Math.hypot(to[0] - from[0], to[1] - from[1]);
}

/** How far `middle` lies from the straight edge between the other two. */
export function strayOf(from: Point, middle: Point, to: Point): number {
  const [x, y] = [to[0] - from[0], to[1] - from[1]];
  const share = ((middle[0] - from[0]) * x + (middle[1] - from[1]) * y) / (x * x + y * y) || 0;
  return lengthOf(middle, between(from, to, clamp(share, 0, 1)));
}

function strays(from: Point, middle: Point, to: Point, { toPixel, scene, turn }: Course): boolean {
  const [start, centre, end] = [toPixel(from), toPixel(middle), toPixel(to)];
  // The search closes in on the place where the projection ends.
  if (!start || !centre || !end) return Boolean(start) !== Boolean(end);
  const [first, second] = [lengthOf(start, centre), lengthOf(centre, end)];
  // A middle that lands beside one end says nothing of the long way to the other.
  const isEven = Math.abs(first - second) <= (first + second) / 2 + TOLERANCE;
  if (isEven && strayOf(start, centre, end) <= TOLERANCE) return false;
  const reach = first + second + 1;
  return (turn ? [0, -1, 1] : [0]).some((turns) => {
    const [x, y] = [centre[0] + turns * (turn?.[0] ?? 0), centre[1] + turns * (turn?.[1] ?? 0)];
    return x > -reach && y > -reach && x < scene.width + reach && y < scene.height + reach;
  });
}

/** The vertices to put between the ends of an edge. They are the same for both polygons that share it. */
function verticesAlong(from: Point, to: Point, course: Course): Point[] {
  if ((from[0] - to[0] || from[1] - to[1]) > 0) return verticesAlong(to, from, course).reverse();
  const vertices: Point[] = [];
  // Where a projection gives nonsense, every piece strays.
  let budget = 1 << 17;
  const add = (start: Point, end: Point, depth: number): void => {
    const middle = between(start, end);
    if (depth < MOST_HALVINGS && budget > 0 && (course.isCoarse?.(start, end) || strays(start, middle, end, course))) {
      budget--;
      add(start, middle, depth + 1);
      add(middle, end, depth + 1);
    } else vertices.push(end);
  };
  const count = Math.min(Math.ceil(lengthOf(from, to) / course.step), MOST_PIECES);
  for (let i = 0; i < count; i++) add(between(from, to, i / count), between(from, to, (i + 1) / count), 0);
  return vertices.slice(0, -1);
}

/** The ring with vertices along each edge that `isFollowed`, which is given by the places of its ends in the ring. */
export function followEdges(ring: Point[], course: Course, isFollowed: (from: number, to: number) => boolean): Point[] {
  const followed: Point[] = [];
  for (let from = 0; from < ring.length; from++) {
    const to = (from + 1) % ring.length;
    followed.push(ring[from]);
    if (isFollowed(from, to)) for (const vertex of verticesAlong(ring[from], ring[to], course)) followed.push(vertex);
  }
  return followed.length > ring.length ? followed : ring;
}

/** Moves a point that has no place, such as one behind the Earth in a satellite's view, to the last that has one. */
export function lastPlaceTowards(point: Point, anchor: Point, move: Move): Point | undefined {
  let [inner, outer] = [anchor, point];
  let place = move(anchor);
  for (let step = 0; place && step < 30; step++) {
    const middle = between(inner, outer);
    const moved = move(middle);
    if (moved) [inner, place] = [middle, moved];
    else outer = middle;
  }
  return place;
}
