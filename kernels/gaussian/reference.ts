// Gaussian maximum likelihood in float64: the definition that every faster form must equal on every pixel.
// A pixel x goes to the class with the least score, d2 + ln det S - 2 ln prior, where d2 = |W (x - mean)|^2
// and W is the inverse Cholesky factor of the covariance S. Equal scores go to the lower code.
import type { Matrix, Vector } from '../../src/math/matrix.js';
import { type Lower, logDeterminant } from '../../src/math/triangular.js';
import type { Pixels } from '../samples.js';
import { cholesky, invertLower } from '../triangular/simd.js';
import { nodataVerdict, verdictOf } from '../verdict.js';

export interface Signature {
  code: number;
  prior: number;
  mean: Vector;
  /** Positive definite. */
  covariance: Matrix;
}

export interface GaussianClass extends Signature {
  /** The covariance's Cholesky factor, and its inverse. */
  factor: Lower;
  whitening: Lower;
  logDeterminant: number;
  /** The score at the mean. */
  baseScore: number;
  /** A winner whose d2 exceeds this is rejected. */
  rejectLimit: number;
}

export function gaussianClass(signature: Signature, rejectLimit = Infinity): GaussianClass {
  const factor = cholesky(signature.covariance);
  if (!factor) throw new RangeError(`The covariance of class ${signature.code} is not positive definite.`);
  const logDet = logDeterminant(factor);
  const baseScore = logDet - 2 * Math.log(signature.prior);
  return { ...signature, factor, whitening: invertLower(factor), logDeterminant: logDet, baseScore, rejectLimit };
}

export function squaredDistance({ mean, whitening }: GaussianClass, pixel: Vector): number {
  let total = 0;
  for (let row = 0; row < mean.length; row++) {
    const weights = whitening[row];
    let whitened = 0;
    for (let band = 0; band <= row; band++) whitened += weights[band] * (pixel[band] - mean[band]);
    total += whitened * whitened;
  }
  return total;
}

/** The verdict for a pixel whose d2 to class k is `distances[first + k * stride]`. */
export function decide(classes: readonly GaussianClass[], distances: Float64Array, first = 0, stride = 1): number {
  let winner = 0;
  let leastScore = Infinity;
  for (let index = 0; index < classes.length; index++) {
    const score = distances[first + index * stride] + classes[index].baseScore;
    if (score < leastScore || (score === leastScore && classes[index].code < classes[winner].code)) {
      winner = index;
      leastScore = score;
    }
  }
  return verdictOf(winner, distances[first + winner * stride] > classes[winner].rejectLimit);
}

export function classifyReference(classes: readonly GaussianClass[], pixels: Pixels): Uint16Array {
  const verdicts = new Uint16Array(pixels.count).fill(nodataVerdict(classes.length));
  const pixel = pixels.bands.map(() => 0);
  const distances = new Float64Array(classes.length);
  for (let i = 0; i < pixels.count; i++) {
    if (pixels.valid?.[i] === 0) continue;
    for (let band = 0; band < pixel.length; band++) pixel[band] = pixels.bands[band][i];
    for (let index = 0; index < classes.length; index++) distances[index] = squaredDistance(classes[index], pixel);
    verdicts[i] = decide(classes, distances);
  }
  return verdicts;
}
