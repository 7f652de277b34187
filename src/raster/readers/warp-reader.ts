// Reads a stack that lies on another grid than the scene, in any CRS. A window is made in chunks, which bounds the
// memory for positions and sums. Nothing that decides a pixel's value depends on the window or the chunk.

import { bytesPerSample, copyRows, newPlane } from '../../../kernels/samples.js';
import { range } from '../../math/integers.js';
import { type Alignment, windowOver } from '../alignment.js';
import { footprintOf } from '../footprint.js';
import {
  cellsOf,
  coveringWindow,
  extentOf,
  intersection,
  type Point,
  pixelCountOf,
  type Size,
  type Window,
  wholeWindow,
} from '../grid.js';
import { narrowed, type Warp } from '../scene.js';
import { FilledPlanes } from './filled-planes.js';
import type { IsNeeded, OpenStack, SourceReader } from './source-reader.js';
import { AverageSampler } from './warp-average.js';
import { BilinearSampler } from './warp-bilinear.js';
import { type Lattice, latticeOf, Visits } from './warp-cells.js';
import { NearestSampler } from './warp-nearest.js';
import { Locator } from './warp-positions.js';
import { type ChunkBand, type Sampler, takeMeans } from './warp-sampler.js';
import { WarpSource } from './warp-source.js';

const CHUNK_BYTES = 8 * 2 ** 20;
const PROBES_PER_SIDE = 9;

/** Positions all over a window, its edges included. */
function probesOver({ x, y, width, height }: Window): Point[] {
  const shares = range(PROBES_PER_SIDE).map((step) => step / (PROBES_PER_SIDE - 1));
  return shares.flatMap((down) => shares.map((across): Point => [x + across * width, y + down * height]));
}

/** How many source columns and rows a pixel spans: the median over the ground that both grids cover. */
function usualSpan(warp: Warp, alignment: Alignment, locator: Locator): Point {
  const whole = wholeWindow(warp.to);
  const footprint = footprintOf(warp);
  const shared = (footprint && intersection(coveringWindow(footprint), whole)) ?? whole;
  // Short steps seldom cross the edge of a world map.
  const step = 1 / 16;
  const spans = probesOver(windowOver(shared, alignment)).map(([x, y]) => {
    const [here, right, below] = [locator.at(x, y), locator.at(x + step, y), locator.at(x, y + step)];
    return [0, 1].map((axis) => Math.hypot(right[axis] - here[axis], below[axis] - here[axis]) / step);
  });
  const median = (axis: number): number => {
    const lengths = spans.map((span) => span[axis]).filter(Number.isFinite);
    // The later digits are the rounding of large coordinates.
    return Number((lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? 1).toPrecision(6));
  };
  return [median(0), median(1)];
}

function samplerOf(warp: Warp, alignment: Alignment, locator: Locator): Sampler {
  if (warp.resampling === 'nearest') return new NearestSampler(locator, warp.from);
  const span = usualSpan(warp, alignment, locator);
  if (warp.resampling === 'bilinear') return new BilinearSampler(locator, warp.from, span);
  return new AverageSampler(locator, warp.from, span);
}

export class WarpReader extends FilledPlanes implements SourceReader {
  private readonly warp: Warp;
  /** The scene's pixels that lie on the warp's grid. */
  private readonly reach: Window;
  private readonly lattice: Lattice;
  private readonly locator: Locator;
  private readonly sampler: Sampler;
  private readonly source: WarpSource;
  private readonly takesMeans: boolean;
  private buffers: ChunkBand[] = [];

  constructor(warp: Warp, alignment: Alignment, bands: readonly number[], openStack: OpenStack) {
    super(warp, bands);
    this.warp = warp;
    this.reach = windowOver(wholeWindow(warp.to), alignment);
    this.lattice = latticeOf(warp);
    this.locator = new Locator(warp, alignment);
    this.sampler = samplerOf(warp, alignment, this.locator);
    this.takesMeans = warp.resampling !== 'nearest';
    this.source = new WarpSource(openStack(narrowed(warp.input, bands), { sharesAllBlocks: true }));
  }

  moveTo(window: Window): void {
    if (!this.source.keepsCells) return;
    const places = probesOver(window).map(([x, y]) => this.locator.at(x, y));
    const [left, top, right, bottom] = extentOf(places.filter(([x]) => Number.isFinite(x)));
    const { margin } = this.sampler;
    this.source.keepOnly(coveringWindow([left - margin, top - margin, right + margin, bottom + margin]));
  }

  async read(window: Window, isNeeded?: IsNeeded): Promise<void> {
    this.empty(pixelCountOf(window));
    const part = intersection(window, this.reach);
    if (!part) return;
    for (const chunk of cellsOf(part, this.chunkSize(part), part))
      if (isNeeded?.(chunk) ?? true) await this.readChunk(chunk, window);
  }

  close(): void {
    this.source.close();
  }

  /** As wide as can be over strips, and square over tiles, so that a chunk draws on few cells. */
  private chunkSize(part: Window): Size {
    const bandBytes = bytesPerSample(this.warp.dataType) + 1 + (this.takesMeans ? 16 : 0);
    const count = Math.ceil(CHUNK_BYTES / (this.sampler.bytesPerPixel + this.bands.length * bandBytes));
    const hasStrips = this.lattice.width >= this.warp.from.width;
    const width = Math.min(part.width, hasStrips ? count : Math.ceil(Math.sqrt(count)));
    return { width, height: Math.ceil(count / width) };
  }

  private emptyBands(count: number): ChunkBand[] {
    const totalCount = this.takesMeans ? 2 * count : 0;
    if (!(this.buffers[0]?.values.length >= count)) {
      this.buffers = this.bands.map(() => ({
        values: newPlane(this.warp.dataType, count),
        filled: new Uint8Array(count),
        totals: new Float64Array(totalCount),
      }));
    }
    return this.buffers.map(({ values, filled, totals }) => ({
      values: values.subarray(0, count).fill(this.warp.background),
      filled: filled.subarray(0, count).fill(0),
      totals: totals.subarray(0, totalCount).fill(0),
    }));
  }

  private async readChunk(chunk: Window, window: Window): Promise<void> {
    const { warp, sampler } = this;
    const plan = new Visits(this.lattice, chunk);
    sampler.plan(chunk, plan);
    const visits = plan.sorted();
    if (visits.length === 0) return;
    const targets = this.emptyBands(pixelCountOf(chunk));
    await this.source.visit(chunk, visits, (visit, sources) => {
      for (const [position, source] of sources.entries()) sampler.take(visit, source, targets[position]);
    });

    const corner = (chunk.y - window.y) * window.width + chunk.x - window.x;
    const { width, height } = chunk;
    for (const [position, band] of this.bands.entries()) {
      const target = targets[position];
      if (this.takesMeans) takeMeans(target, warp.dataType, warp.input.bands[band].nodata);
      copyRows(target.values, width, this.planes[band].subarray(corner), window.width, width, height);
      copyRows(target.filled, width, this.filled[band].subarray(corner), window.width, width, height);
    }
  }
}
