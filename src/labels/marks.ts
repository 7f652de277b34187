// Which pixels of a window have a label. The work grows with those pixels, not with the window.
import { MAX_CODE } from '../models/limits.js';
import { cellsOf, pixelCountOf, type Size, type Window } from '../raster/grid.js';

export const UNMARKED = -MAX_CODE - 1;

/** Rows and columns count within the window, unless they are in a `Window`. It serves one window after another. */
export class Marks {
  /** By pixel: a label raster's value, or the part of a shape that lies there. */
  values = new Int32Array(0);
  window: Window = { x: 0, y: 0, width: 0, height: 0 };
  private readonly cell: Size;
  /** A stretch is a row of one cell. These hold the columns that its marks span, or 0 and 0. */
  private starts = new Int32Array(0);
  private ends = new Int32Array(0);
  /** How far the window lies to the right of a cell's edge. */
  private shift = 0;

  /** Cells lie on a lattice that starts at the scene's corner. */
  constructor(cell: Size) {
    this.cell = cell;
  }

  /** The marks of the last window must all have been taken. */
  moveTo(window: Window): void {
    this.window = window;
    this.shift = window.x % this.cell.width;
    const stretchCount = window.height * Math.ceil((this.shift + window.width) / this.cell.width);
    if (this.values.length < pixelCountOf(window)) this.values = new Int32Array(pixelCountOf(window)).fill(UNMARKED);
    if (this.ends.length < stretchCount) {
      this.starts = new Int32Array(stretchCount);
      this.ends = new Int32Array(stretchCount);
    }
    this.ends.fill(0);
  }

  /** Notes that these pixels have been marked. */
  cover(row: number, start: number, end: number): void {
    const { starts, ends, shift } = this;
    const { width } = this.cell;
    for (let left = start; left < end; ) {
      const across = ((left + shift) / width) | 0;
      const right = Math.min(end, (across + 1) * width - shift);
      const stretch = across * this.window.height + row;
      if (ends[stretch] === 0 || left < starts[stretch]) starts[stretch] = left;
      if (right > ends[stretch]) ends[stretch] = right;
      left = right;
    }
  }

  /** Covers whatever has been written to `values`, and returns the number of marks. */
  coverAll(): number {
    const { values } = this;
    const { width, height } = this.window;
    let count = 0;
    for (let row = 0; row < height; row++) {
      const rowStart = row * width;
      for (let column = 0; column < width; column++) {
        if (values[rowStart + column] === UNMARKED) continue;
        const start = column;
        while (column < width && values[rowStart + column] !== UNMARKED) column++;
        this.cover(row, start, column);
        count += column - start;
      }
    }
    return count;
  }

  /** For each cell in reading order, the bounding box of each run of its rows that have marks. */
  boxes(): Window[] {
    const { starts, ends, window } = this;
    const boxes: Window[] = [];
    for (const cell of cellsOf(window, this.cell)) {
      const first = this.firstStretchOf(cell);
      for (let row = 0; row < cell.height; row++) {
        if (ends[first + row] === 0) continue;
        const top = row;
        let left = window.width;
        let right = 0;
        for (; row < cell.height && ends[first + row] > 0; row++) {
          left = Math.min(left, starts[first + row]);
          right = Math.max(right, ends[first + row]);
        }
        boxes.push({ x: window.x + left, y: cell.y + top, width: right - left, height: row - top });
      }
    }
    return boxes;
  }

  /** Visits the marks in a box in reading order, and removes them. */
  take(box: Window, visit: (mark: number, column: number, row: number) => void): void {
    const { values, starts, ends, window } = this;
    const top = box.y - window.y;
    for (let row = top, stretch = this.firstStretchOf(box); row < top + box.height; row++, stretch++) {
      for (let column = starts[stretch]; column < ends[stretch]; column++) {
        const mark = values[row * window.width + column];
        if (mark === UNMARKED) continue;
        values[row * window.width + column] = UNMARKED;
        visit(mark, column, row);
      }
    }
  }

  private firstStretchOf({ x, y }: Window): number {
    const { window } = this;
    return Math.floor((x - window.x + this.shift) / this.cell.width) * window.height + y - window.y;
  }
}
