// Whitening by the classes' mean covariance, in float64, before the float32 search. In highly correlated bands, a class's
// weights are large and cancel, so float32 can prove little. Once the bands are whitened, the weights are near 1.
import { range } from '../../src/math/integers.js';
import { meanBy } from '../../src/math/matrix.js';
import { applyLower, applyUnsigned, lowerOf, rowLengths } from '../../src/math/triangular.js';
import { cholesky, invertLower, multiplyLower } from '../triangular/simd.js';
import type { Spread } from './features.js';
import type { Whitening } from './float64.js';
import type { GaussianClass } from './reference.js';

/**
 * Whitening costs about as much as two classes. The share of pixels in doubt is roughly the bounds' relative width
 * times the band count, and each such pixel costs every class several times over.
 */
const MOST_PLAIN_COST = 0.3;
const FLOAT64_ROUNDOFF = 2 ** -53;
/** Whitening, the reference, and the products and inverses in the plan each add up to a rounding for each band. */
const FLOAT64_STEPS = 8;

/** Undefined if it would not pay. */
export function chooseWhitening(classes: readonly GaussianClass[], roundoff: number): Whitening | undefined {
  const bandCount = classes[0].mean.length;
  const factor = cholesky(
    lowerOf(bandCount, (row, column) => meanBy(classes, ({ covariance }) => covariance[row][column])),
  );
  if (!factor) return undefined;
  const whitening = invertLower(factor);
  // Without correlation this is 1, and whitening would change nothing.
  const cancellation = Math.hypot(...applyUnsigned(whitening, rowLengths(factor))) / Math.sqrt(bandCount);
  const boundsWidth = (cancellation - 1) * bandCount ** 1.5 * roundoff;
  if (!(boundsWidth * bandCount * classes.length > MOST_PLAIN_COST)) return undefined;
  return { mean: range(bandCount).map((band) => meanBy(classes, ({ mean }) => mean[band])), whitening };
}

/** How a class spreads in the whitened bands. */
export function whitenedSpread({ mean, factor }: GaussianClass, by: Whitening): Spread {
  const offsets = mean.map((value, band) => value - by.mean[band]);
  const errorOf = (sizes: readonly number[]): number[] =>
    applyUnsigned(by.whitening, sizes).map((size) => size * FLOAT64_STEPS * (mean.length + 2) * FLOAT64_ROUNDOFF);
  return {
    mean: applyLower(by.whitening, offsets),
    factor: multiplyLower(by.whitening, factor),
    errors: { fixed: errorOf(offsets.map(Math.abs)), growing: errorOf(rowLengths(factor)) },
  };
}
