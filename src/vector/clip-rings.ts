// Cuts a polygon to a box. Pieces that the cut separates stay apart, so no edge runs along the box outside the polygon.
import { type Extent, extentOf, type Point } from '../raster/grid.js';
import type { Polygon } from './features.js';

/** A side of the box: `sign * (point[axis] - value)` is positive on the side that is kept. */
interface Side {
  axis: 0 | 1;
  value: number;
  sign: number;
}

function crossing(inner: Point, outer: Point, { axis, value }: Side): Point {
  const other = 1 - axis;
  const share = (value - outer[axis]) / (inner[axis] - outer[axis]);
  const along = outer[other] + share * (inner[other] - outer[other]);
  return axis === 0 ? [value, along] : [along, value];
}

/** Links the ends of chains, which all lie on the side. In their order along it, each two bound a stretch inside. */
function linkChains(chains: Point[][], { axis }: Side): Point[][] {
  // End 2i is the start of chain i, and end 2i + 1 its end.
  const places = chains.flatMap((chain) => [chain[0][1 - axis], chain[chain.length - 1][1 - axis]]);
  const order = [...places.keys()].sort((a, b) => places[a] - places[b]);
  const partners = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) partners[order[i]] = order[i ^ 1];

  const rings: Point[][] = [];
  const isUsed = new Uint8Array(chains.length);
  for (const first of chains.keys()) {
    const ring: Point[] = [];
    for (let end = 2 * first; !isUsed[end >> 1]; end = partners[end ^ 1]) {
      isUsed[end >> 1] = 1;
      for (const point of end % 2 === 0 ? chains[end >> 1] : chains[end >> 1].toReversed()) ring.push(point);
    }
    if (ring.length > 0) rings.push(ring);
  }
  return rings;
}

function clipToSide(rings: Polygon, side: Side): Polygon {
  const isKept = (point: Point): boolean => side.sign * (point[side.axis] - side.value) > 0;
  const whole: Polygon = [];
  const chains: Point[][] = [];
  for (const ring of rings) {
    const start = ring.findIndex((point) => !isKept(point));
    if (start < 0) {
      whole.push(ring);
      continue;
    }
    for (let step = 0; step < ring.length; step++) {
      const from = ring[(start + step) % ring.length];
      const to = ring[(start + step + 1) % ring.length];
      if (isKept(from)) chains[chains.length - 1].push(isKept(to) ? to : crossing(from, to, side));
      else if (isKept(to)) chains.push([crossing(to, from, side), to]);
    }
  }
  return [...whole, ...linkChains(chains, side)];
}

/** The polygon itself if it lies within the box. */
export function clipRings(polygon: Polygon, box: Extent): Polygon {
  const extents = polygon.map(extentOf);
  let rings = polygon;
  for (const [index, value] of box.entries()) {
    const side: Side = { axis: index % 2 === 0 ? 0 : 1, value, sign: index < 2 ? 1 : -1 };
    if (extents.some((extent) => side.sign * (extent[index] - value) < 0)) rings = clipToSide(rings, side);
  }
  return rings;
}
