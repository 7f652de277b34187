// Circular arcs as chords. They are cut where GDAL cuts them, so that both label the same pixels.
import type { Point } from '../raster/grid.js';

const STEP_RADIANS = (4 * Math.PI) / 180;
const FEWEST_CHORDS = 7;
/** Three points lie on a line if the sine of the angle at the first is below this. */
const LEAST_BEND = 1e-8;

/** The circle's centre, and the angle from `start` through `middle` to `end`, which is positive anticlockwise. */
function circleThrough(start: Point, middle: Point, end: Point): { centre: Point; sweep: number } | undefined {
  const [ax, ay] = [middle[0] - start[0], middle[1] - start[1]];
  const [bx, by] = [end[0] - start[0], end[1] - start[1]];
  // An arc that ends where it starts is a whole circle, with its middle opposite.
  if (bx === 0 && by === 0) return { centre: [start[0] + ax / 2, start[1] + ay / 2], sweep: 2 * Math.PI };
  const cross = ax * by - ay * bx;
  if (!(Math.abs(cross) > LEAST_BEND * Math.hypot(ax, ay) * Math.hypot(bx, by))) return undefined;

  const [aSquared, bSquared] = [ax * ax + ay * ay, bx * bx + by * by];
  const x = (aSquared * by - bSquared * ay) / (2 * cross);
  const y = (bSquared * ax - aSquared * bx) / (2 * cross);
  const shortWay = Math.atan2(y * (bx - x) - x * (by - y), -x * (bx - x) - y * (by - y));
  const sweep = shortWay * cross > 0 ? shortWay : shortWay + 2 * Math.PI * Math.sign(cross);
  return { centre: [start[0] + x, start[1] + y], sweep };
}

/** The vertices after `start`. */
function chordsOf(start: Point, middle: Point, end: Point): Point[] {
  const circle = circleThrough(start, middle, end);
  if (!circle) return [middle, end];
  const { centre, sweep } = circle;
  const [x, y] = [start[0] - centre[0], start[1] - centre[1]];
  // GDAL takes an odd number.
  const chordCount = Math.max(FEWEST_CHORDS, Math.round(Math.abs(sweep) / STEP_RADIANS) | 1);
  const vertices: Point[] = [];
  for (let i = 1; i < chordCount; i++) {
    const angle = (sweep * i) / chordCount;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    vertices.push([centre[0] + x * cos - y * sin, centre[1] + x * sin + y * cos]);
  }
  return [...vertices, end];
}

/** The vertices along a circular string: a start, and then each arc's middle and end. */
export function flattenArcs(points: readonly Point[]): Point[] {
  if (points.length > 0 && points.length % 2 === 0) throw new RangeError('an arc lacks its end');
  const vertices = points.slice(0, 1);
  for (let i = 2; i < points.length; i += 2) vertices.push(...chordsOf(points[i - 2], points[i - 1], points[i]));
  return vertices;
}
