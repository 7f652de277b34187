// Which pixels shapes cover, by GDAL's two rules. Coordinates are pixel positions in the scene.
import { IntList } from '../math/int-list.js';
import { clamp } from '../math/integers.js';
import type { Window } from '../raster/grid.js';
import { type ShapeIndex, VERTEX, xAt } from './shape-index.js';

/** Receives a part's pixels in `row` from column `start` up to `end`, counted within the window. Runs may overlap. */
export type RunVisitor = (part: number, row: number, start: number, end: number) => void;

/** A window, with its position among those that the shapes were indexed for. */
export interface IndexedWindow {
  window: Window;
  position: number;
}

/** An edge this near to a pixel's side, in pixels, lies on it and touches neither neighbour. */
const EDGE_TOLERANCE = 1e-6;

/** A polygon covers the pixels whose centre it holds, or with `allTouched` also those that its outline passes through. */
export class Rasterizer {
  private readonly index: ShapeIndex;
  private readonly allTouched: boolean;
  /** Where the current polygon's edges cross the rows' centres, as row * window width + column. */
  private readonly crossings = new IntList();
  /** 1 at each row from which the crossings left of the window turn from even in number to odd, or back. */
  private leftFlips = new Uint8Array(0);
  private firstFlip = 0;
  private lastFlip = 0;
  private window: Window = { x: 0, y: 0, width: 0, height: 0 };
  private part = 0;
  private visit: RunVisitor = () => {};

  constructor(index: ShapeIndex, allTouched: boolean) {
    this.index = index;
    this.allTouched = allTouched;
  }

  /** Visits the runs of the parts in their order. */
  rasterize({ window, position }: IndexedWindow, visit: RunVisitor, only?: 'points' | 'polygons'): void {
    const { coordinates, kinds, parts, firstEdges, edges, firstSlices, slices } = this.index;
    this.window = window;
    this.visit = visit;
    if (this.leftFlips.length <= window.height) this.leftFlips = new Uint8Array(window.height + 1);
    for (let i = firstSlices[position]; i < firstSlices[position + 1]; i++) {
      const slice = slices[i];
      const vertex = edges[firstEdges[slice]];
      this.part = parts[slice];
      if (kinds[vertex] !== VERTEX.point) {
        if (only !== 'points') this.visitPolygon(firstEdges[slice], firstEdges[slice + 1]);
      } else if (only !== 'polygons') {
        const column = Math.floor(coordinates[2 * vertex]);
        this.visitInside(Math.floor(coordinates[2 * vertex + 1]), column, column + 1);
      }
    }
  }

  /** For a run in the scene's pixels. */
  private visitInside(row: number, start: number, end: number): void {
    const { x, y, width, height } = this.window;
    const left = Math.max(start - x, 0);
    const right = Math.min(end - x, width);
    if (left < right && row >= y && row < y + height) this.visit(this.part, (row - y) | 0, left | 0, right | 0);
  }

  private visitPolygon(firstEdge: number, endEdge: number): void {
    const { coordinates, kinds, edges } = this.index;
    this.crossings.length = 0;
    this.firstFlip = this.window.height;
    this.lastFlip = -1;
    for (let i = firstEdge; i < endEdge; i++) {
      const from = 2 * edges[i];
      const descends = coordinates[from + 1] <= coordinates[from + 3];
      const top = descends ? from : from + 2;
      const bottom = descends ? from + 2 : from;
      this.addCrossings(top, bottom);
      if (kinds[edges[i]] === VERTEX.bottomEdge) this.visitBottomEdge(from);
      if (this.allTouched) this.visitOutline(top, bottom);
    }
    this.addCrossingsFromLeft();
    this.visitCentres();
  }

  /** `top` and `bottom` are the places of an edge's ends in the coordinates. */
  private addCrossings(top: number, bottom: number): void {
    const { coordinates } = this.index;
    const { x, y, width, height } = this.window;
    const topY = coordinates[top + 1];
    const bottomY = coordinates[bottom + 1];
    const firstRow = Math.max(Math.ceil(topY - 0.5) - y, 0);
    const endRow = Math.min(Math.ceil(bottomY - 0.5) - y, height);
    if (firstRow >= endRow) return;

    const topX = coordinates[top];
    const bottomX = coordinates[bottom];
    const firstColumn = Math.floor(xAt(topX, topY, bottomX, bottomY, y + firstRow + 0.5) + 0.5) - x;
    const lastColumn = Math.floor(xAt(topX, topY, bottomX, bottomY, y + endRow - 0.5) + 0.5) - x;
    if (firstColumn >= width && lastColumn >= width) return;
    if (firstColumn <= 0 && lastColumn <= 0) {
      this.leftFlips[firstRow] ^= 1;
      this.leftFlips[endRow] ^= 1;
      this.firstFlip = Math.min(this.firstFlip, firstRow);
      this.lastFlip = Math.max(this.lastFlip, endRow);
      return;
    }
    for (let row = firstRow; row < endRow; row++) {
      const column = Math.floor(xAt(topX, topY, bottomX, bottomY, y + row + 0.5) + 0.5) - x;
      if (column < width) this.crossings.push(row * width + Math.max(column, 0));
    }
  }

  private addCrossingsFromLeft(): void {
    let isInside = 0;
    for (let row = this.firstFlip; row <= this.lastFlip; row++) {
      isInside ^= this.leftFlips[row];
      this.leftFlips[row] = 0;
      if (isInside) this.crossings.push(row * this.window.width);
    }
  }

  /** Pixels whose centre is inside. One whose centre is on the outline belongs to the polygon to its left or below. */
  private visitCentres(): void {
    const { width } = this.window;
    const crossings = this.crossings.view().sort();
    for (let i = 0; i < crossings.length; ) {
      const row = (crossings[i] / width) | 0;
      const rowStart = row * width;
      const start = crossings[i++] - rowStart;
      const endsInWindow = i < crossings.length && crossings[i] < rowStart + width;
      const end = endsInWindow ? crossings[i++] - rowStart : width;
      if (start < end) this.visit(this.part, row, start, end);
    }
  }

  /** GDAL also takes the centres that lie on a level edge at the bottom of a ring. */
  private visitBottomEdge(from: number): void {
    const { coordinates } = this.index;
    const row = coordinates[from + 1] - 0.5;
    if (!Number.isInteger(row)) return;
    const left = Math.min(coordinates[from], coordinates[from + 2]);
    const right = Math.max(coordinates[from], coordinates[from + 2]);
    this.visitInside(row, Math.floor(left + 0.5), Math.floor(right + 0.5));
  }

  /** Pixels that an edge passes through. */
  private visitOutline(top: number, bottom: number): void {
    const { coordinates } = this.index;
    const { x, y, width, height } = this.window;
    const topX = coordinates[top];
    const bottomX = coordinates[bottom];
    if (Math.max(topX, bottomX) < x - 1 || Math.min(topX, bottomX) > x + width + 1) return;

    const topY = coordinates[top + 1];
    const bottomY = coordinates[bottom + 1];
    const isLevel = topY === bottomY;
    const endRow = clamp(Math.ceil(bottomY - EDGE_TOLERANCE), y, y + height);
    for (let row = Math.max(Math.floor(topY + EDGE_TOLERANCE), y); row < endRow; row++) {
      const enters = isLevel ? topX : xAt(topX, topY, bottomX, bottomY, Math.max(row, topY));
      const leaves = isLevel ? bottomX : xAt(topX, topY, bottomX, bottomY, Math.min(row + 1, bottomY));
      const start = Math.floor(Math.min(enters, leaves) + EDGE_TOLERANCE);
      this.visitInside(row, start, Math.ceil(Math.max(enters, leaves) - EDGE_TOLERANCE));
    }
  }
}
