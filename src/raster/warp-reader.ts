// Reads a band that lies in another CRS than the scene, by nearest neighbour.
import type { Pixels } from '../../kernels/samples.js';
import type { Grid } from '../formats/raster-file.js';
import { intersection, type Point, pixelCountOf, toMap, toPixel, type Window, wholeWindow } from './grid.js';
import { reprojection } from './projection.js';
import type { Channel } from './scene.js';
import { SceneReader } from './scene-reader.js';

export type PlacedGrid = Grid & Required<Pick<Grid, 'transform' | 'crs'>>;

/** A band on its own grid, `source`, that is wanted on `target`. */
export interface Warp {
  source: PlacedGrid;
  target: PlacedGrid;
}

/** Positions are interpolated along spans of a row, and projected one by one where that could pick another pixel. */
const SPAN = 32;
const TOLERANCE = 0.002;
/** The source is read in squares of this side, which bounds memory when it is much finer than the scene. */
const CELL = 512;

function locator({ source, target }: Warp): (column: number, row: number) => Point {
  const move = reprojection(target.crs, source.crs);
  return (column, row) => {
    const place = move?.project(toMap(target.transform, [column + 0.5, row + 0.5]));
    return place ? toPixel(source.transform, place) : [Number.NaN, Number.NaN];
  };
}

function isNearEdge(position: number): boolean {
  return Math.abs(position - Math.round(position)) < 4 * TOLERANCE;
}

export class WarpReader {
  private readonly source: Grid;
  private readonly reader: SceneReader;
  private readonly locate: (column: number, row: number) => Point;

  constructor(channel: Channel, warp: Warp) {
    this.source = warp.source;
    this.reader = new SceneReader([channel]);
    this.locate = locator(warp);
  }

  async read(window: Window): Promise<Pixels> {
    const count = pixelCountOf(window);
    const [values, valid] = [new Float64Array(count), new Uint8Array(count)];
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
      const source = await this.reader.read(cell);
      for (let i = 0; i < triples.length; i += 3) {
        const from = (triples[i + 2] - cell.y) * cell.width + triples[i + 1] - cell.x;
        values[triples[i]] = source.bands[0][from];
        valid[triples[i]] = source.valid?.[from] ?? 1;
      }
    }
    return { count, bands: [values], valid };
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
