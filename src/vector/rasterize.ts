// Which pixels a geometry covers, by GDAL's two rules. Coordinates are pixel positions in the scene.
import { sum } from '../math/matrix.js';
import { extentOf, type Point, type Window } from '../raster/grid.js';
import { type Geometry, type Polygon, verticesOf } from './features.js';

/** Receives the pixels of `row` from column `start` up to `end`, all inside the window. Runs may overlap. */
export type RunVisitor = (row: number, start: number, end: number) => void;

/** An edge this near to a pixel's side, in pixels, lies on it and touches neither neighbour. */
const EDGE_TOLERANCE = 1e-6;

function* edgesOf(polygon: Polygon): Generator<[top: Point, bottom: Point]> {
  for (const ring of polygon) {
    for (const [index, from] of ring.entries()) {
      const to = ring[(index + 1) % ring.length];
      yield from[1] <= to[1] ? [from, to] : [to, from];
    }
  }
}

function xAt([topX, topY]: Point, [bottomX, bottomY]: Point, y: number): number {
  return ((y - topY) * (bottomX - topX)) / (bottomY - topY) + topX;
}

/** Pixels whose centre is inside. One whose centre is on the outline belongs to the polygon to its left or below. */
function visitCentres(polygon: Polygon, window: Window, visit: RunVisitor): void {
  const crossingsByRow = new Map<number, number[]>();
  for (const [top, bottom] of edgesOf(polygon)) {
    const endRow = Math.min(Math.ceil(bottom[1] - 0.5), window.y + window.height);
    for (let row = Math.max(Math.ceil(top[1] - 0.5), window.y); row < endRow; row++) {
      const crossings = crossingsByRow.get(row) ?? [];
      crossings.push(Math.floor(xAt(top, bottom, row + 0.5) + 0.5));
      crossingsByRow.set(row, crossings);
    }
  }
  for (const [row, crossings] of crossingsByRow) {
    crossings.sort((a, b) => a - b);
    for (let i = 0; i + 1 < crossings.length; i += 2) visit(row, crossings[i], crossings[i + 1]);
  }
}

/** GDAL also takes the centres that lie on a level edge at the bottom of a ring. */
function visitBottomEdges(ring: Point[], visit: RunVisitor): void {
  const edges = ring.map((from, index) => [from, ring[(index + 1) % ring.length]]);
  const turning = Math.sign(sum(edges.map(([from, to]) => (from[0] - to[0]) * (from[1] + to[1]))));
  for (const [[fromX, y], [toX, toY]] of edges) {
    if (y !== toY || !Number.isInteger(y - 0.5) || Math.sign(fromX - toX) !== turning) continue;
    visit(y - 0.5, Math.floor(Math.min(fromX, toX) + 0.5), Math.floor(Math.max(fromX, toX) + 0.5));
  }
}

/** Pixels that the outline passes through. */
function visitOutline(polygon: Polygon, window: Window, visit: RunVisitor): void {
  for (const [top, bottom] of edgesOf(polygon)) {
    const isLevel = top[1] === bottom[1];
    const endRow = Math.min(Math.ceil(bottom[1] - EDGE_TOLERANCE), window.y + window.height);
    for (let row = Math.max(Math.floor(top[1] + EDGE_TOLERANCE), window.y); row < endRow; row++) {
      const enters = isLevel ? top[0] : xAt(top, bottom, Math.max(row, top[1]));
      const leaves = isLevel ? bottom[0] : xAt(top, bottom, Math.min(row + 1, bottom[1]));
      visit(
        row,
        Math.floor(Math.min(enters, leaves) + EDGE_TOLERANCE),
        Math.ceil(Math.max(enters, leaves) - EDGE_TOLERANCE),
      );
    }
  }
}

/** Visits the pixels of the window that hold a point or lie in a polygon: by their centre, or if touched at all. */
export function rasterize(geometry: Geometry, window: Window, allTouched: boolean, visit: RunVisitor): void {
  const visitInside: RunVisitor = (row, start, end) => {
    const [left, right] = [Math.max(start, window.x), Math.min(end, window.x + window.width)];
    if (left < right && row >= window.y && row < window.y + window.height) visit(row, left, right);
  };
  for (const [x, y] of geometry.points) visitInside(Math.floor(y), Math.floor(x), Math.floor(x) + 1);
  for (const polygon of geometry.polygons) {
    visitCentres(polygon, window, visitInside);
    for (const ring of polygon) visitBottomEdges(ring, visitInside);
    if (allTouched) visitOutline(polygon, window, visitInside);
  }
}

/** A window that holds every pixel the geometry can cover. */
export function reachOf(geometry: Geometry): Window {
  const [minX, minY, maxX, maxY] = extentOf(verticesOf(geometry)).map(Math.floor);
  return { x: minX, y: minY, width: maxX - minX + 1, height: maxY - minY + 1 };
}
