// Each pixel takes the source pixel that holds its centre.
import { pixelCountOf, type Size, type Window } from '../grid.js';
import type { Visit, Visits } from './warp-cells.js';
import type { Locator } from './warp-positions.js';
import { type ChunkBand, ROUNDING, type Sampler } from './warp-sampler.js';
import type { CellBand } from './warp-source.js';

export class NearestSampler implements Sampler {
  readonly margin = 1;
  readonly bytesPerPixel = 24;
  private readonly locator: Locator;
  private readonly source: Size;
  private positions = { xs: new Float64Array(0), ys: new Float64Array(0) };
  private columns = new Int32Array(0);
  private rows = new Int32Array(0);

  constructor(locator: Locator, source: Size) {
    this.locator = locator;
    this.source = source;
  }

  plan(chunk: Window, visits: Visits): void {
    const count = pixelCountOf(chunk);
    if (this.columns.length < count) {
      this.positions = { xs: new Float64Array(count), ys: new Float64Array(count) };
      this.columns = new Int32Array(count);
      this.rows = new Int32Array(count);
    }
    this.locator.fill(chunk, 0.5, this.positions);
    const { columns, rows } = this;
    const { xs, ys } = this.positions;
    const { width, height } = this.source;
    for (let i = 0; i < count; i++) {
      const x = xs[i];
      const y = ys[i];
      if (!(x >= 0 && y >= 0 && x + ROUNDING < width && y + ROUNDING < height)) continue;
      const column = (x + ROUNDING) | 0;
      const row = (y + ROUNDING) | 0;
      columns[i] = column;
      rows[i] = row;
      visits.add(i, column, row, column + 1, row + 1);
    }
  }

  take({ cell, runs }: Visit, { values, valid }: CellBand, { values: target, filled }: ChunkBand): void {
    const { columns, rows } = this;
    // As integers, so that the engine works out no index in floats.
    const x = cell.x | 0;
    const y = cell.y | 0;
    const width = cell.width | 0;
    for (let run = 0; run < runs.length; run += 3) {
      for (let i = runs[run] | 0, end = runs[run + 1] | 0; i < end; i++) {
        const from = (rows[i] - y) * width + columns[i] - x;
        const value = values[from];
        if (valid === undefined || valid[from] === 1) {
          target[i] = value;
          filled[i] = 1;
        } else if (Math.abs(value) === Infinity) {
          // It is invalid, but a copy keeps it.
          target[i] = value;
        }
      }
    }
  }
}
