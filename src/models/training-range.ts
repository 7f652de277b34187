// How far a pixel lies from a model's training data, whatever the algorithm.
//
// A class's own covariance is too narrow for this: polygons are drawn in pure places, and some classes have few
// samples. So each class is widened by the pooled covariance.
import { cholesky } from '../../kernels/triangular/simd.js';
import { sum, type Vector } from '../math/matrix.js';
import { type Lower, lowerOf } from '../math/triangular.js';
import type { Model } from './model.js';
import { type ClassSpread, pooledCovariance } from './regularize.js';

/** With fewer degrees of freedom, as in a spectral library, the covariances are guesses. */
const LEAST_FREEDOM = 10;
/** The standard normal's 99.9% quantile. */
const NORMAL_BOUND = 3.0902;
/**
 * In hundreds of bands, chi-square's bound lets a pixel lie 16 standard deviations off in one direction. Other units
 * and clouds move it mostly in brightness, the sum of the bands, so that has a bound of its own: 5.5, squared.
 */
const BRIGHTNESS_BOUND = 30;

/** Chi-square's 99.9% quantile by Wilson and Hilferty, at most 3% high. The exact one is slow to load. */
function chiSquareBound(bandCount: number): number {
  const variance = 2 / (9 * bandCount);
  return bandCount * (1 - variance + NORMAL_BOUND * Math.sqrt(variance)) ** 3;
}

export class TrainingRange {
  readonly bandCount: number;
  /** The classes' means, that with the most samples first. */
  readonly means: Vector[];
  /** The most multiplications that one pixel can take. */
  readonly pixelCost: number;
  private readonly classes: ClassSpread[];
  private readonly widening: number[][];
  /** Cholesky factors. Each is made when it is first needed. */
  private readonly factors: Lower[] = [];
  /** By class, the mean and variance of the sum of the bands. */
  private readonly brightnesses: { mean: number; variance: number }[];
  private readonly whitened: Float64Array;
  private readonly bound: number;
  private lastNear = 0;

  /** Undefined if the model does not tell how its training data spread. */
  static of({ classes, signature }: Model): TrainingRange | undefined {
    const spreads: ClassSpread[] = signature ? [signature] : classes;
    const freedom = sum(spreads.map(({ pixelCount }) => Math.max(0, pixelCount - 1)));
    return freedom < LEAST_FREEDOM ? undefined : new TrainingRange(spreads, freedom);
  }

  private constructor(classes: readonly ClassSpread[], freedom: number) {
    const bandCount = classes[0].mean.length;
    this.bandCount = bandCount;
    this.classes = classes.toSorted((a, b) => b.pixelCount - a.pixelCount);
    this.means = this.classes.map(({ mean }) => mean);
    this.pixelCost = (classes.length * bandCount * (bandCount + 1)) / 2;
    this.whitened = new Float64Array(bandCount);
    this.bound = chiSquareBound(bandCount);
    this.widening = pooledCovariance(classes.filter(({ pixelCount }) => pixelCount > 1));
    // Few samples in many bands miss whole directions, which the bands' own variances make up for.
    const share = Math.min(1, (bandCount / freedom) ** 2);
    for (const [band, row] of this.widening.entries()) row[band] *= 1 + share;
    const widening = this.brightnessDeviation() ** 2;
    this.brightnesses = this.classes.map(({ mean, covariance }) => ({
      mean: sum(mean),
      variance: sum(covariance.map(sum)) + widening,
    }));
  }

  /** Whether the sample that starts at `values[start]` lies beyond the bound of every class. */
  isFar(values: Float64Array, start: number): boolean {
    const { length } = this.classes;
    // Neighbours are mostly of one class.
    for (let step = 0; step < length; step++) {
      const index = (this.lastNear + step) % length;
      if (!(this.distance(index, values, start, this.bound) < this.bound)) continue;
      this.lastNear = index;
      return false;
    }
    return true;
  }

  /** The squared distance to the nearest class, as a share of the bound. It is 1 for all far samples. */
  remoteness(values: Float64Array, start: number): number {
    let least = this.bound;
    for (let index = 0; index < this.classes.length; index++) {
      const distance = this.distance(index, values, start, least);
      if (distance < least) least = distance;
    }
    return least / this.bound;
  }

  /** The standard deviation of the sum of the bands, within a typical class. */
  brightnessDeviation(): number {
    return Math.sqrt(sum(this.widening.map(sum)));
  }

  /** The squared Mahalanobis distance, or as much of it as reaches `limit`. Infinite if far too bright or dark. */
  private distance(index: number, values: Float64Array, start: number, limit: number): number {
    const { whitened, bandCount } = this;
    const brightness = this.brightnesses[index];
    let excess = -brightness.mean;
    for (let band = 0; band < bandCount; band++) excess += values[start + band];
    if (excess * excess > BRIGHTNESS_BOUND * brightness.variance) return Infinity;

    this.factors[index] ??= this.factorOf(index);
    const factor = this.factors[index];
    const mean = this.means[index];
    let total = 0;
    for (let band = 0; band < bandCount && total < limit; band++) {
      const row = factor[band];
      let rest = values[start + band] - mean[band];
      for (let other = 0; other < band; other++) rest -= row[other] * whitened[other];
      whitened[band] = rest / row[band];
      total += whitened[band] * whitened[band];
    }
    return total;
  }

  private factorOf(index: number): Lower {
    const { covariance } = this.classes[index];
    const widened = lowerOf(this.bandCount, (row, column) => covariance[row][column] + this.widening[row][column]);
    // Only rounding can spoil a pivot, as both terms are positive definite.
    return cholesky(widened, (pivot, band) => (pivot > 0 ? pivot : widened[band][band])) ?? [];
  }
}
