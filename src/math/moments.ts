import { matrixOf } from './matrix.js';

/** From the lower triangle of sums of products, row by row. The divisor is n - 1, and a single vector gives zeros. */
export function covarianceOf(products: Float64Array, size: number, count: number): number[][] {
  const divisor = Math.max(count - 1, 1);
  return matrixOf(size, (row, column) => {
    const larger = Math.max(row, column);
    return products[(larger * (larger + 1)) / 2 + Math.min(row, column)] / divisor;
  });
}

/** The mean and covariance of a stream of vectors, by Welford's update. A constant variable gets exactly 0 variance. */
export class Moments {
  count = 0;
  private readonly size: number;
  private readonly runningMean: Float64Array;
  private readonly deviation: Float64Array;
  /** Sums of products of deviations: the lower triangle, row by row. */
  private readonly products: Float64Array;
  /** The first vector. Sums are taken about it, so that a large offset costs no digits. */
  private origin = new Float64Array(0);

  constructor(size: number) {
    this.size = size;
    this.runningMean = new Float64Array(size);
    this.deviation = new Float64Array(size);
    this.products = new Float64Array((size * (size + 1)) / 2);
  }

  /** Adds the vector that starts at `values[start]`. */
  add(values: ArrayLike<number>, start: number): void {
    if (this.count === 0) this.origin = Float64Array.from(this.runningMean, (_, i) => values[start + i]);
    const { size, origin, runningMean, deviation, products } = this;
    const count = ++this.count;
    const weight = (count - 1) / count;
    for (let i = 0, at = 0; i < size; i++) {
      deviation[i] = values[start + i] - origin[i] - runningMean[i];
      runningMean[i] += deviation[i] / count;
      const weighted = weight * deviation[i];
      for (let j = 0; j <= i; j++) products[at++] += weighted * deviation[j];
    }
  }

  mean(): number[] {
    return Array.from(this.origin, (value, i) => value + this.runningMean[i]);
  }

  covariance(): number[][] {
    return covarianceOf(this.products, this.size, this.count);
  }
}

/** The standard deviation has divisor n. Sums are taken about the first value, so that equal values give exactly 0. */
export function spreadOf(values: ArrayLike<number>): { mean: number; deviation: number } {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i] - values[0];
  const shift = total / values.length;
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += (values[i] - values[0] - shift) ** 2;
  return { mean: values[0] + shift, deviation: Math.sqrt(squares / values.length) };
}
