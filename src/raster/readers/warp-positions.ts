// Where the pixels of a warp lie in its source. Projecting a point is slow, so positions are interpolated over squares
// of a fixed lattice, which makes them the same whichever window is read.
import type { Transform } from '../../formats/raster-file.js';
import type { Alignment } from '../alignment.js';
import { intersection, type Point, type Window } from '../grid.js';
import { longitudeCounter, type Move, moveAlong, type Route, reversed } from '../route.js';

const LARGEST_SQUARE = 256;
const SMALLEST_SQUARE = 8;
/** In source pixels. A square that is off by more at one of its checks is quartered. */
const TOLERANCE = 1e-5;
/** Positions this near to a pixel's edge are projected, so that interpolating never picks another pixel. */
const EDGE_MARGIN = 10 * TOLERANCE;
/** A cubic runs through the nodes 0 to 3 of each axis, and errs most at about these places. */
const CHECKS: readonly Point[] = [
  [0.4, 0.4],
  [2.6, 0.4],
  [1.5, 1.5],
  [0.4, 2.6],
  [2.6, 2.6],
];

/** A row-major array for each axis. NaN marks a pixel without a place. */
export interface Positions {
  xs: Float64Array;
  ys: Float64Array;
}

/** Rounds as GDAL's does, which decides the pixel when a centre lies on an edge. */
function inverted([x, a, b, y, c, d]: Transform): Transform {
  if (b === 0 && c === 0) return [-x / a, 1 / a, 0, -y / d, 0, 1 / d];
  const factor = 1 / (a * d - b * c);
  return [(b * y - x * d) * factor, d * factor, -b * factor, (x * c - a * y) * factor, -c * factor, a * factor];
}

/** The cubic that has these values at 0, 1, 2 and 3. */
function cubicAt(t: number, a: number, b: number, c: number, d: number): number {
  return a + t * (b - a + (t - 1) * ((c - 2 * b + a) / 2 + ((t - 2) * (d - 3 * c + 3 * b - a)) / 6));
}

/** Interpolates 4 x 4 nodes along row `v`, at the columns `first * step`, `(first + 1) * step` and so on. */
function interpolateRow(nodes: Float64Array, v: number, first: number, step: number, target: Float64Array): void {
  const a = cubicAt(v, nodes[0], nodes[4], nodes[8], nodes[12]);
  const b = cubicAt(v, nodes[1], nodes[5], nodes[9], nodes[13]);
  const c = cubicAt(v, nodes[2], nodes[6], nodes[10], nodes[14]);
  const d = cubicAt(v, nodes[3], nodes[7], nodes[11], nodes[15]);
  const slope = b - a;
  const bend = (c - 2 * b + a) / 2;
  const twist = (d - 3 * c + 3 * b - a) / 6;
  for (let i = 0; i < target.length; i++) {
    const u = (first + i) * step;
    target[i] = a + u * (slope + (u - 1) * (bend + (u - 2) * twist));
  }
}

function isNearEdge(position: number): boolean {
  return Math.abs(position - Math.floor(position) - 0.5) > 0.5 - EDGE_MARGIN;
}

export class Locator {
  private readonly alignment: Alignment;
  private readonly toMap: Float64Array;
  private readonly toSource: Float64Array;
  private readonly move?: Move;
  private readonly countLongitude?: (longitude: number) => number;
  private readonly nodes: Positions = { xs: new Float64Array(16), ys: new Float64Array(16) };
  private readonly point: Positions = { xs: new Float64Array(1), ys: new Float64Array(1) };

  /** `alignment` leads from the pixels that are read to those of `route.to`. */
  constructor(route: Route, alignment: Alignment) {
    this.alignment = alignment;
    this.toMap = Float64Array.from(route.to.transform);
    this.toSource = Float64Array.from(inverted(route.from.transform));
    this.move = route.isReprojected ? moveAlong(reversed(route)) : undefined;
    this.countLongitude = longitudeCounter(route.from);
  }

  /** One exact position. */
  at(column: number, row: number): Point {
    this.project(column, row, this.point, 0);
    return [this.point.xs[0], this.point.ys[0]];
  }

  /** Locates the centre of each pixel of the window if `within` is 0.5, and its first corner if that is 0. */
  fill(window: Window, within: number, positions: Positions): void {
    if (!this.move) {
      this.projectAll(window, window, within, positions);
      return;
    }
    const side = LARGEST_SQUARE;
    for (let y = Math.floor(window.y / side) * side; y < window.y + window.height; y += side)
      for (let x = Math.floor(window.x / side) * side; x < window.x + window.width; x += side)
        this.fillSquare({ x, y, width: side, height: side }, window, within, positions);
  }

  private project(column: number, row: number, { xs, ys }: Positions, index: number): void {
    const { alignment, toMap, toSource } = this;
    const across = column * alignment.x.scale + alignment.x.offset;
    const down = row * alignment.y.scale + alignment.y.offset;
    let x = toMap[0] + across * toMap[1] + down * toMap[2];
    let y = toMap[3] + across * toMap[4] + down * toMap[5];
    if (this.move) {
      const moved = this.move([x, y]);
      x = moved ? moved[0] : Number.NaN;
      y = moved ? moved[1] : Number.NaN;
    }
    if (this.countLongitude) x = this.countLongitude(x);
    xs[index] = toSource[0] + x * toSource[1] + y * toSource[2];
    ys[index] = toSource[3] + x * toSource[4] + y * toSource[5];
  }

  private projectAll(part: Window, window: Window, within: number, positions: Positions): void {
    for (let row = part.y; row < part.y + part.height; row++) {
      const start = (row - window.y) * window.width - window.x;
      for (let column = part.x; column < part.x + part.width; column++)
        this.project(column + within, row + within, positions, start + column);
    }
  }

  private fillSquare(square: Window, window: Window, within: number, positions: Positions): void {
    const part = intersection(square, window);
    if (!part) return;
    if (square.width < SMALLEST_SQUARE) this.projectAll(part, window, within, positions);
    else if (this.fit(square, within)) this.interpolate(square, part, window, within, positions);
    else {
      const side = square.width / 2;
      for (const y of [square.y, square.y + side])
        for (const x of [square.x, square.x + side])
          this.fillSquare({ x, y, width: side, height: side }, window, within, positions);
    }
  }

  /** Projects the square's nodes, and tells whether they describe it well. */
  private fit({ x, y, width }: Window, within: number): boolean {
    const spacing = (width - 1) / 3;
    const { nodes, point } = this;
    for (let node = 0; node < 16; node++) {
      this.project(x + within + (node % 4) * spacing, y + within + (node >> 2) * spacing, nodes, node);
      if (Number.isNaN(nodes.xs[node])) return false;
    }
    return CHECKS.every(([u, v]) => {
      const exact = this.at(x + within + u * spacing, y + within + v * spacing);
      interpolateRow(nodes.xs, v, u, 1, point.xs);
      interpolateRow(nodes.ys, v, u, 1, point.ys);
      return Math.abs(point.xs[0] - exact[0]) < TOLERANCE && Math.abs(point.ys[0] - exact[1]) < TOLERANCE;
    });
  }

  private interpolate(square: Window, part: Window, window: Window, within: number, positions: Positions): void {
    const step = 3 / (square.width - 1);
    for (let row = part.y; row < part.y + part.height; row++) {
      const start = (row - window.y) * window.width + part.x - window.x;
      const xs = positions.xs.subarray(start, start + part.width);
      const ys = positions.ys.subarray(start, start + part.width);
      interpolateRow(this.nodes.xs, (row - square.y) * step, part.x - square.x, step, xs);
      interpolateRow(this.nodes.ys, (row - square.y) * step, part.x - square.x, step, ys);
      for (let i = 0; i < xs.length; i++)
        if (isNearEdge(xs[i]) || isNearEdge(ys[i]))
          this.project(part.x + i + within, row + within, positions, start + i);
    }
  }
}
