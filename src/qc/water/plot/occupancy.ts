// Which parts of a panel are covered, on a grid of square cells.
import { clamp } from '../../../math/integers.js';

export interface Point {
  x: number;
  y: number;
}

export interface Rectangle {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export interface Size {
  width: number;
  height: number;
}

export class Occupancy {
  readonly columnCount: number;
  readonly rowCount: number;
  private readonly cellSize: number;
  /** For each row, how many of the cells before each column are covered. So a row has one entry more than cells. */
  private readonly counts: Int32Array;

  constructor({ width, height }: Size, cellSize: number) {
    this.cellSize = cellSize;
    this.columnCount = Math.floor(width / cellSize);
    this.rowCount = Math.floor(height / cellSize);
    this.counts = new Int32Array((this.columnCount + 1) * this.rowCount);
  }

  /** How many cells of a block are covered. */
  countIn(column: number, row: number, columns: number, rows: number): number {
    let count = 0;
    for (let i = row; i < row + rows; i++) {
      const start = i * (this.columnCount + 1) + column;
      count += this.counts[start + columns] - this.counts[start];
    }
    return count;
  }

  coverCells(column: number, row: number, columns: number, rows: number): void {
    for (let i = Math.max(0, row); i < Math.min(this.rowCount, row + rows); i++) {
      for (let j = Math.max(0, column); j < Math.min(this.columnCount, column + columns); j++) {
        if (this.countIn(j, i, 1, 1) > 0) continue;
        const start = i * (this.columnCount + 1);
        for (let after = j + 1; after <= this.columnCount; after++) this.counts[start + after]++;
      }
    }
  }

  /** Covers every cell that it touches. */
  cover({ left, top, right, bottom }: Rectangle): void {
    const [column, row, lastColumn, lastRow] = [left, top, right, bottom].map((edge) =>
      Math.floor(edge / this.cellSize),
    );
    this.coverCells(column, row, lastColumn - column + 1, lastRow - row + 1);
  }

  coverLine(from: Point, to: Point): void {
    this.walk(from, to, (column, row) => this.coverCells(column, row, 1, 1));
  }

  /** About how many covered cells a line goes through. */
  countAlong(from: Point, to: Point): number {
    let count = 0;
    this.walk(from, to, (column, row) => {
      count += this.countIn(column, row, 1, 1);
    });
    return count;
  }

  private walk(from: Point, to: Point, visit: (column: number, row: number) => void): void {
    const steps = Math.ceil(Math.hypot(to.x - from.x, to.y - from.y) / this.cellSize);
    for (let step = 0; step < steps; step++) {
      const share = (step + 0.5) / steps;
      const column = Math.floor((from.x + share * (to.x - from.x)) / this.cellSize);
      const row = Math.floor((from.y + share * (to.y - from.y)) / this.cellSize);
      visit(clamp(column, 0, this.columnCount - 1), clamp(row, 0, this.rowCount - 1));
    }
  }
}
