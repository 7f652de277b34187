// The sample standard deviation of a window that slides along a series. NaN is left out.
import { withoutNaN } from './columns.js';

/**
 * Takes constant time a value. The window is a queue of two parts: the older has its moments stored for every tail,
 * and the newer has running ones. Nothing is ever subtracted, so a value that has left leaves no rounding error behind,
 * and a constant window gives exactly 0.
 */
export class SlidingDeviation {
  private readonly values: Float64Array;
  private readonly tailCounts: Int32Array;
  private readonly tailMeans: Float64Array;
  private readonly tailSquares: Float64Array;
  /** Where the newer part starts and ends. */
  private middle = 0;
  private end = 0;
  private count = 0;
  private mean = 0;
  private squares = 0;

  constructor(values: Float64Array) {
    this.values = values;
    this.tailCounts = new Int32Array(values.length);
    this.tailMeans = new Float64Array(values.length);
    this.tailSquares = new Float64Array(values.length);
  }

  /** Of the values from `start` to before `end`, neither of which may go back. NaN for fewer than two values. */
  over(start: number, end: number): number {
    if (start >= end) return Number.NaN;
    if (start >= this.middle) this.storeTails(start, end);
    while (this.end < end) this.add(this.values[this.end++]);
    const olderCount = this.tailCounts[start];
    const count = olderCount + this.count;
    if (count < 2) return Number.NaN;
    const between = ((this.mean - this.tailMeans[start]) ** 2 * olderCount * this.count) / count;
    return Math.sqrt((this.tailSquares[start] + this.squares + between) / (count - 1));
  }

  private add(value: number): void {
    if (Number.isNaN(value)) return;
    const deviation = value - this.mean;
    this.mean += deviation / ++this.count;
    this.squares += deviation * (value - this.mean);
  }

  private startNewerPart(at: number): void {
    this.middle = at;
    this.end = at;
    this.count = 0;
    this.mean = 0;
    this.squares = 0;
  }

  private storeTails(start: number, end: number): void {
    this.startNewerPart(end);
    for (let i = end - 1; i >= start; i--) {
      this.add(this.values[i]);
      this.tailCounts[i] = this.count;
      this.tailMeans[i] = this.mean;
      this.tailSquares[i] = this.squares;
    }
    this.startNewerPart(end);
  }
}

/** What rounding took from `a + b`. */
function sumError(a: number, b: number): number {
  const sum = a + b;
  const partOfB = sum - a;
  return a - (sum - partOfB) + (b - partOfB);
}

/** What rounding took from `a * b`, by Dekker's split into halves. */
function productError(a: number, b: number): number {
  const upperHalf = (value: number): number => 134_217_729 * value - (134_217_729 * value - value);
  const [aHigh, bHigh] = [upperHalf(a), upperHalf(b)];
  const [aLow, bLow] = [a - aHigh, b - bHigh];
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** To the last bit, as R's `sd` gives it with its long doubles. It goes through the window, so it is for near ties. */
export function preciseDeviation(window: Float64Array): number {
  const values = withoutNaN(window);
  const mean = values[0] + values.reduce((sum, value) => sum + (value - values[0]), 0) / values.length;
  let [squares, lost] = [0, 0];
  for (const value of values) {
    const deviation = value - mean;
    const square = deviation * deviation;
    lost += sumError(squares, square) + productError(deviation, deviation) + 2 * deviation * sumError(value, -mean);
    squares += square;
  }
  const divisor = values.length - 1;
  const variance = squares / divisor;
  const remainder = squares - variance * divisor - productError(variance, divisor) + lost;
  return Math.sqrt(variance + remainder / divisor);
}
