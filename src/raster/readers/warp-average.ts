// Each pixel takes the mean of the valid source pixels in a box, by the share of each that the box covers. As in GDAL,
// the box spans the pixel's first and last corner, and where it reaches past the source, the edge pixel stands in.
import { clamp } from '../../math/integers.js';
import { type Point, pixelCountOf, type Window } from '../grid.js';
import { countsDegrees } from '../projection.js';
import { FULL_TURN } from '../route.js';
import type { PlacedGrid } from '../scene.js';
import type { Visit, Visits } from './warp-cells.js';
import type { Locator } from './warp-positions.js';
import { type ChunkBand, ROUNDING, type Sampler } from './warp-sampler.js';
import type { CellBand } from './warp-source.js';

/** A box this many times wider than usual, and over half the source, has its corners on both edges of a world map. */
const TORN_RATIO = 16;

/** The width of the Earth in pixels, for a north-up grid in degrees. */
function turnOf({ crs, transform }: PlacedGrid): number | undefined {
  return countsDegrees(crs) && transform[2] === 0 && transform[4] === 0
    ? FULL_TURN / Math.abs(transform[1])
    : undefined;
}

export class AverageSampler implements Sampler {
  readonly margin = 1;
  readonly bytesPerPixel = 64;
  private readonly locator: Locator;
  private readonly source: PlacedGrid;
  private readonly turn?: number;
  /** The source's last column lies beside its first. */
  private readonly wraps: boolean;
  private readonly usualWidth: number;
  private corners = { xs: new Float64Array(0), ys: new Float64Array(0) };
  /** Four for each pixel: left, top, right and bottom. The ends are excluded. */
  private boxes = new Int32Array(0);
  /** Likewise, the weights of the box's outermost columns and rows. */
  private edges = new Float64Array(0);

  constructor(locator: Locator, source: PlacedGrid, span: Point) {
    this.locator = locator;
    this.source = source;
    this.turn = turnOf(source);
    this.wraps = this.turn !== undefined && Math.abs(this.turn - source.width) < 0.01;
    this.usualWidth = span[0];
  }

  plan(chunk: Window, visits: Visits): void {
    const outline = { ...chunk, width: chunk.width + 1, height: chunk.height + 1 };
    const count = pixelCountOf(outline);
    if (this.corners.xs.length < count) {
      this.corners = { xs: new Float64Array(count), ys: new Float64Array(count) };
      this.boxes = new Int32Array(4 * count);
      this.edges = new Float64Array(4 * count);
    }
    this.locator.fill(outline, 0, this.corners);
    const { boxes } = this;
    const { xs, ys } = this.corners;
    for (let row = 0, i = 0; row < chunk.height; row++) {
      for (let column = 0; column < chunk.width; column++, i++) {
        const first = i + row;
        const last = first + outline.width + 1;
        const at = 4 * i;
        const isInside =
          this.setAxis(
            at + 1,
            Math.min(ys[first], ys[last]),
            Math.max(ys[first], ys[last]),
            this.source.height,
            false,
          ) && this.setColumns(at, Math.min(xs[first], xs[last]), Math.max(xs[first], xs[last]));
        if (isInside) visits.add(i, boxes[at], boxes[at + 1], boxes[at + 2], boxes[at + 3]);
      }
    }
  }

  take({ cell, runs }: Visit, source: CellBand, target: ChunkBand): void {
    for (let run = 0; run < runs.length; run += 3)
      this.takeRun(runs[run], runs[run + 1], (cell.x + runs[run + 2]) | 0, cell, source, target);
  }

  /** A pixel on the meridian where the source's longitudes jump has a corner at each end. */
  private setColumns(at: number, least: number, most: number): boolean {
    const { turn, usualWidth, wraps } = this;
    const { width } = this.source;
    const length = most - least;
    if (turn === undefined) {
      const isTorn = length > width / 2 && length > TORN_RATIO * usualWidth;
      return this.setAxis(at, least, isTorn ? least : most, width, false);
    }
    if (Math.abs(length - usualWidth) <= Math.abs(turn - length - usualWidth))
      return this.setAxis(at, least, most, width, wraps);
    const shift = most + least + turn > width + turn ? turn : 0;
    return this.setAxis(at, most - shift, least + turn - shift, width, wraps);
  }

  /** False if the box misses the source along this axis. */
  private setAxis(at: number, least: number, most: number, length: number, wraps: boolean): boolean {
    if (!(most > ROUNDING && least < length - ROUNDING)) return false;
    const first = Math.max(Math.floor(least + ROUNDING), wraps ? -length : 0);
    const end = clamp(Math.ceil(most - ROUNDING), first + 1, wraps ? 2 * length : length);
    const isSingle = end === first + 1;
    this.boxes[at] = first;
    this.boxes[at + 2] = end;
    this.edges[at] = isSingle ? 1 : 1 - (least - first);
    this.edges[at + 2] = isSingle ? 1 : 1 - (end - most);
    return true;
  }

  private takeRun(start: number, end: number, cellX: number, cell: Window, source: CellBand, target: ChunkBand): void {
    const { boxes, edges } = this;
    const { values, valid } = source;
    const { filled, totals } = target;
    // As integers, so that the engine works out no index in floats.
    const width = cell.width | 0;
    const height = cell.height | 0;
    const cellY = cell.y | 0;
    for (let i = start, at = 4 * start; i < end; i++, at += 4) {
      const firstColumn = boxes[at] - cellX;
      const firstRow = boxes[at + 1] - cellY;
      const lastColumn = boxes[at + 2] - cellX - 1;
      const lastRow = boxes[at + 3] - cellY - 1;
      const isSmall = lastColumn - firstColumn <= 1 && lastRow - firstRow <= 1;
      if (isSmall && firstColumn >= 0 && firstRow >= 0 && lastColumn < width && lastRow < height) {
        // A short cut for four valid corners. A single column or row counts twice, which leaves the mean as it is.
        const a = firstRow * width + firstColumn;
        const b = firstRow * width + lastColumn;
        const c = lastRow * width + firstColumn;
        const d = lastRow * width + lastColumn;
        if (valid === undefined || (valid[a] & valid[b] & valid[c] & valid[d]) === 1) {
          const upper = edges[at] * values[a] + edges[at + 2] * values[b];
          const lower = edges[at] * values[c] + edges[at + 2] * values[d];
          totals[2 * i] = edges[at + 1] * upper + edges[at + 3] * lower;
          totals[2 * i + 1] = (edges[at] + edges[at + 2]) * (edges[at + 1] + edges[at + 3]);
          filled[i] = 1;
          continue;
        }
      }
      const left = Math.max(firstColumn, 0);
      const right = Math.min(lastColumn, width - 1);
      const bottom = Math.min(lastRow, height - 1);
      let sum = 0;
      let weight = 0;
      for (let row = Math.max(firstRow, 0); row <= bottom; row++) {
        let rowSum = 0;
        let rowWeight = 0;
        for (let column = left, from = row * width + left; column <= right; column++, from++) {
          if (valid !== undefined && valid[from] === 0) continue;
          const share = column === firstColumn ? edges[at] : column === lastColumn ? edges[at + 2] : 1;
          rowSum += share * values[from];
          rowWeight += share;
        }
        const share = row === firstRow ? edges[at + 1] : row === lastRow ? edges[at + 3] : 1;
        sum += share * rowSum;
        weight += share * rowWeight;
      }
      totals[2 * i] += sum;
      totals[2 * i + 1] += weight;
      if (weight > 0) filled[i] = 1;
    }
  }
}
