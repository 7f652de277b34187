// A warp reads its source in cells, which follow the source's blocks. The pixels that are wanted are first sorted by
// the cells that they draw on, so each cell is needed once and alone, however the grids lie and however fine it is.
import { clamp, roundUp } from '../../math/integers.js';
import { intersection, type Size, type Window, wholeWindow } from '../grid.js';
import { blockChannels, bytesPerPixel, type Warp } from '../scene.js';

const LEAST_SIDE = 256;
const STRIP_PIXELS = 2 ** 18;
const MOST_BYTES = 32 * 2 ** 20;

/** Its first cell starts at or before the source's corner. */
export interface Lattice extends Window {
  source: Window;
}

export function latticeOf({ input, from }: Pick<Warp, 'input' | 'from'>): Lattice {
  const channels = blockChannels(input.bands);
  const finest = channels.reduce((best, each) =>
    Math.abs(each.alignment.x.scale) > Math.abs(best.alignment.x.scale) ? each : best,
  );
  const { image, alignment } = channels.find((each) => each.image.blockWidth >= each.image.width) ?? finest;
  const blockWidth = Math.max(1, Math.round(image.blockWidth / Math.abs(alignment.x.scale)));
  const blockHeight = Math.max(1, Math.round(image.blockHeight / Math.abs(alignment.y.scale)));
  const width = roundUp(LEAST_SIDE, blockWidth);
  const wantedRows = roundUp(Math.min(LEAST_SIDE, STRIP_PIXELS / width), blockHeight);
  const rowBytes = Math.min(width, from.width) * bytesPerPixel(input.bands);
  const height = clamp(Math.floor(MOST_BYTES / rowBytes), 1, wantedRows);
  const start = (axis: 'x' | 'y', side: number): number => {
    const edge = Math.round(-alignment[axis].offset / alignment[axis].scale);
    return edge - roundUp(edge, side);
  };
  return { x: start('x', width), y: start('y', height), width, height, source: wholeWindow(from) };
}

/** A cell, and the pixels of a chunk that draw on it. */
export interface Visit {
  /** Cells count in reading order. */
  key: number;
  cell: Window;
  /** For each run of pixels: its first, its end, and how far to the right of the cell it sees that. */
  runs: number[];
  /** The chunk's last column or row draws on it, so the next chunk that way is likely to as well. */
  goesRight: boolean;
  goesDown: boolean;
}

/** Sorts the pixels of a chunk by cell. They are added in reading order. */
export class Visits {
  private readonly lattice: Lattice;
  private readonly chunk: Size;
  private readonly byKey = new Map<number, Visit>();
  private start = 0;
  private end = 0;
  private rowEnd = 0;
  /** The run's pixels all draw on exactly the cells of this block, in source pixels. */
  private left = 0;
  private top = 0;
  private right = 0;
  private bottom = 0;

  constructor(lattice: Lattice, chunk: Size) {
    this.lattice = lattice;
    this.chunk = chunk;
  }

  /** The pixel draws on these columns and rows, whose ends are excluded. Columns past the source's side wrap round. */
  add(pixel: number, left: number, top: number, right: number, bottom: number): void {
    const { width, height } = this.lattice;
    const isWithin = left >= this.left && right <= this.right && top >= this.top && bottom <= this.bottom;
    const needsAll =
      left < this.left + width &&
      right > this.right - width &&
      top < this.top + height &&
      bottom > this.bottom - height;
    if (isWithin && needsAll && pixel === this.end && pixel < this.rowEnd) this.end++;
    else this.startRun(pixel, left, top, right, bottom);
  }

  /** In reading order, so that a pixel's sum is always formed in the same order. */
  sorted(): Visit[] {
    this.endRun();
    return [...this.byKey.values()].sort((a, b) => a.key - b.key);
  }

  private startRun(pixel: number, left: number, top: number, right: number, bottom: number): void {
    this.endRun();
    const { x, y, width, height, source } = this.lattice;
    const wraps = left < 0 || right > source.width;
    this.start = pixel;
    this.end = pixel + 1;
    this.rowEnd = wraps ? 0 : roundUp(pixel + 1, this.chunk.width);
    this.left = wraps ? left : Math.max(0, x + Math.floor((left - x) / width) * width);
    this.right = wraps ? right : Math.min(source.width, x + roundUp(right - x, width));
    this.top = y + Math.floor((top - y) / height) * height;
    this.bottom = y + roundUp(bottom - y, height);
  }

  private endRun(): void {
    if (this.end === this.start) return;
    const { x, y, width, height, source } = this.lattice;
    for (let shift = Math.floor(this.left / source.width) * source.width; shift < this.right; shift += source.width) {
      const first = Math.floor((Math.max(this.left - shift, 0) - x) / width);
      const end = Math.ceil((Math.min(this.right - shift, source.width) - x) / width);
      for (let row = (this.top - y) / height; row < (this.bottom - y) / height; row++)
        for (let column = first; column < end; column++) this.addRun(column, row, shift);
    }
    this.start = this.end;
  }

  private addRun(column: number, row: number, shift: number): void {
    const { x, y, width, height, source } = this.lattice;
    const key = row * Math.ceil((source.width - x) / width) + column;
    let visit = this.byKey.get(key);
    if (!visit) {
      const cell = intersection({ x: x + column * width, y: y + row * height, width, height }, source) as Window;
      visit = { key, cell, runs: [], goesRight: false, goesDown: false };
      this.byKey.set(key, visit);
    }
    visit.runs.push(this.start, this.end, shift | 0);
    visit.goesRight ||= this.end % this.chunk.width === 0;
    visit.goesDown ||= this.end > this.chunk.width * (this.chunk.height - 1);
  }
}
