// Each pixel takes a mean of the valid source pixels around its centre, with weights that fall off in a straight line.
// It is valid where the source pixel under its centre is, so gaps keep their size.
import { type Point, pixelCountOf, type Size, type Window } from '../grid.js';
import type { Visit, Visits } from './warp-cells.js';
import type { Locator } from './warp-positions.js';
import { type ChunkBand, ROUNDING, type Sampler } from './warp-sampler.js';
import type { CellBand } from './warp-source.js';

/** GDAL widens the kernel only where one axis shrinks to less than this. */
const LEAST_PLAIN_SCALE = 0.95;
const WHOLE_RADIUS_TOLERANCE = 0.05;

/** How far the weights reach along each axis, when a pixel spans this many source pixels. */
export function kernelRadii(span: Point): Point {
  const [across, down] = span.map((length) => {
    const whole = Math.round(length);
    return Math.max(1, Math.abs(length - whole) < WHOLE_RADIUS_TOLERANCE ? whole : length);
  });
  return Math.max(across, down) * LEAST_PLAIN_SCALE <= 1 ? [1, 1] : [across, down];
}

export class BilinearSampler implements Sampler {
  readonly margin: number;
  readonly bytesPerPixel = 16;
  private readonly locator: Locator;
  private readonly source: Size;
  private readonly radiusX: number;
  private readonly radiusY: number;
  private positions = { xs: new Float64Array(0), ys: new Float64Array(0) };

  constructor(locator: Locator, source: Size, span: Point) {
    this.locator = locator;
    this.source = source;
    [this.radiusX, this.radiusY] = kernelRadii(span);
    this.margin = Math.ceil(Math.max(this.radiusX, this.radiusY));
  }

  plan(chunk: Window, visits: Visits): void {
    const count = pixelCountOf(chunk);
    if (this.positions.xs.length < count) this.positions = { xs: new Float64Array(count), ys: new Float64Array(count) };
    this.locator.fill(chunk, 0.5, this.positions);
    const { xs, ys } = this.positions;
    const { width, height } = this.source;
    const reachX = this.radiusX - 0.5;
    const reachY = this.radiusY - 0.5;
    for (let i = 0; i < count; i++) {
      const x = xs[i];
      const y = ys[i];
      if (!(x >= 0 && y >= 0 && x + ROUNDING < width && y + ROUNDING < height)) continue;
      const left = Math.max(0, (x - reachX) | 0);
      const top = Math.max(0, (y - reachY) | 0);
      visits.add(i, left, top, Math.min(width, (x + reachX + 1) | 0), Math.min(height, (y + reachY + 1) | 0));
    }
  }

  take({ cell, runs }: Visit, source: CellBand, target: ChunkBand): void {
    const isPlain = this.radiusX === 1 && this.radiusY === 1;
    for (let run = 0; run < runs.length; run += 3) {
      if (isPlain) this.takeFours(runs[run], runs[run + 1], cell, source, target);
      else for (let i = runs[run]; i < runs[run + 1]; i++) this.takeAny(i, cell, source, target);
    }
  }

  /** A short cut for the usual pixel, whose four neighbours are all valid and in one cell. */
  private takeFours(start: number, end: number, cell: Window, source: CellBand, target: ChunkBand): void {
    const { xs, ys } = this.positions;
    const { values, valid } = source;
    const { filled, totals } = target;
    // As integers, so that the engine works out no index in floats.
    const width = cell.width | 0;
    const height = cell.height | 0;
    const firstX = cell.x + 0.5;
    const firstY = cell.y + 0.5;
    for (let i = start; i < end; i++) {
      const x = xs[i] - firstX;
      const y = ys[i] - firstY;
      const column = x | 0;
      const row = y | 0;
      const above = row * width + column;
      const below = above + width;
      const isInside = x >= 0 && y >= 0 && column < width - 1 && row < height - 1;
      if (!isInside || (valid && (valid[above] & valid[above + 1] & valid[below] & valid[below + 1]) === 0)) {
        this.takeAny(i, cell, source, target);
        continue;
      }
      const across = x - column;
      const down = y - row;
      const upper = values[above] * (1 - across) + values[above + 1] * across;
      const lower = values[below] * (1 - across) + values[below + 1] * across;
      totals[2 * i] = upper * (1 - down) + lower * down;
      totals[2 * i + 1] = 1;
      filled[i] = 1;
    }
  }

  private takeAny(i: number, cell: Window, { values, valid }: CellBand, { filled, totals }: ChunkBand): void {
    const { radiusX, radiusY } = this;
    const width = cell.width | 0;
    const height = cell.height | 0;
    const x = this.positions.xs[i] - cell.x;
    const y = this.positions.ys[i] - cell.y;
    const ownColumn = ((this.positions.xs[i] + ROUNDING) | 0) - cell.x;
    const ownRow = ((this.positions.ys[i] + ROUNDING) | 0) - cell.y;
    if (ownColumn >= 0 && ownColumn < width && ownRow >= 0 && ownRow < height) {
      if (valid?.[ownRow * width + ownColumn] === 0) return;
      filled[i] = 1;
    }

    const left = Math.max(0, (x - radiusX + 0.5) | 0);
    const right = Math.min(width, (x + radiusX + 0.5) | 0);
    const bottom = Math.min(height, (y + radiusY + 0.5) | 0);
    let sum = 0;
    let weight = 0;
    for (let row = Math.max(0, (y - radiusY + 0.5) | 0); row < bottom; row++) {
      let rowSum = 0;
      let rowWeight = 0;
      for (let column = left, from = row * width + left; column < right; column++, from++) {
        if (valid !== undefined && valid[from] === 0) continue;
        const share = radiusX - Math.abs(column + 0.5 - x);
        rowSum += share * values[from];
        rowWeight += share;
      }
      const share = radiusY - Math.abs(row + 0.5 - y);
      sum += share * rowSum;
      weight += share * rowWeight;
    }
    totals[2 * i] += sum;
    totals[2 * i + 1] += weight;
  }
}
