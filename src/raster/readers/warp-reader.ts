// Reads a stack that lies on another grid than the scene, in any CRS.

import type { Grid } from '../../formats/raster-file.js';
import type { Alignment } from '../alignment.js';
import { intersection, type Point, pixelCountOf, toMap, toPixel, type Window, wholeWindow } from '../grid.js';
import { reprojection } from '../projection.js';
import { narrowed, type Warp } from '../scene.js';
import { FilledPlanes } from './filled-planes.js';
import type { OpenStack, SourceReader, StackReader } from './source-reader.js';

/** Positions are interpolated along spans of a row, and projected one by one where that could pick another pixel. */
const SPAN = 32;
const TOLERANCE = 0.002;
/** The source is read in squares of this side, which bounds memory when it is much finer than the scene. */
const CELL = 512;

function locator({ from, to, isReprojected }: Warp, { x, y }: Alignment): (column: number, row: number) => Point {
  const move = isReprojected && to.crs && from.crs ? reprojection(to.crs, from.crs) : undefined;
  return (column, row) => {
    const own = toMap(to.transform, [(column + 0.5) * x.scale + x.offset, (row + 0.5) * y.scale + y.offset]);
    const place = move ? move.project(own) : own;
    return place ? toPixel(from.transform, place) : [Number.NaN, Number.NaN];
  };
}

function isNearEdge(position: number): boolean {
  return Math.abs(position - Math.round(position)) < 4 * TOLERANCE;
}

export class WarpReader extends FilledPlanes implements SourceReader {
  private readonly source: Grid;
  private readonly reader: StackReader;
  private readonly locate: (column: number, row: number) => Point;

  constructor(warp: Warp, alignment: Alignment, bands: readonly number[], openStack: OpenStack) {
    super(warp, bands);
    this.source = warp.from;
    this.reader = openStack(narrowed(warp.input, bands));
    this.locate = locator(warp, alignment);
  }

  moveTo(): void {}

  async read(window: Window): Promise<void> {
    this.empty(pixelCountOf(window));
    const { width, height } = this.source;
    const cellsAcross = Math.ceil(width / CELL);
    // For each cell: a pixel of the window, then its source's column and row, and so on.
    const wanted = new Map<number, number[]>();
    this.visitSources(window, (pixel, x, y) => {
      if (!(x >= 0 && x < width && y >= 0 && y < height)) return;
      const key = Math.floor(y / CELL) * cellsAcross + Math.floor(x / CELL);
      if (!wanted.has(key)) wanted.set(key, []);
      wanted.get(key)?.push(pixel, Math.floor(x), Math.floor(y));
    });

    for (const [key, triples] of [...wanted].sort(([a], [b]) => a - b)) {
      const square = { x: (key % cellsAcross) * CELL, y: Math.floor(key / cellsAcross) * CELL };
      const cell = intersection({ ...square, width: CELL, height: CELL }, wholeWindow(this.source)) as Window;
      this.reader.moveTo(cell);
      const planes = await this.reader.readPlanes(cell);
      for (const [position, band] of this.bands.entries()) {
        const valid = this.reader.validity(position);
        for (let i = 0; i < triples.length; i += 3) {
          const from = (triples[i + 2] - cell.y) * cell.width + triples[i + 1] - cell.x;
          this.planes[band][triples[i]] = planes[position][from];
          this.filled[band][triples[i]] = valid?.[from] ?? 1;
        }
      }
    }
  }

  close(): void {
    this.reader.close();
  }

  /** Tells where in the source the centre of each pixel lies. */
  private visitSources(window: Window, visit: (pixel: number, x: number, y: number) => void): void {
    const end = window.x + window.width;
    for (let row = window.y, pixel = 0; row < window.y + window.height; row++) {
      let next = this.locate(window.x, row);
      for (let start = window.x; start < end; start += SPAN) {
        const [firstX, firstY] = next;
        next = this.locate(start + SPAN, row);
        const [stepX, stepY] = [(next[0] - firstX) / SPAN, (next[1] - firstY) / SPAN];
        const [middleX, middleY] = this.locate(start + SPAN / 2, row);
        const bend = Math.hypot(firstX + (stepX * SPAN) / 2 - middleX, firstY + (stepY * SPAN) / 2 - middleY);
        for (let column = start; column < Math.min(start + SPAN, end); column++, pixel++) {
          const [x, y] = [firstX + stepX * (column - start), firstY + stepY * (column - start)];
          if (bend < TOLERANCE && !isNearEdge(x) && !isNearEdge(y)) visit(pixel, x, y);
          else visit(pixel, ...this.locate(column, row));
        }
      }
    }
  }
}
