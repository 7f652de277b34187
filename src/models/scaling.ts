// The standard units of the `scaled` family, as scikit-learn's StandardScaler finds them. Weights play no part.
import type { Scaling } from '../../kernels/scaled/scaling.js';
import { Moments } from '../math/moments.js';

/** A spread below this counts as none. */
const LEAST_SCALE = 1e-150;

/** The mean and the standard deviation, with divisor n. A constant column has the scale 1. */
export function spreadOf(column: Float64Array): { mean: number; scale: number } {
  const { length } = column;
  const moments = new Moments(1);
  for (let row = 0; row < length; row++) moments.add(column, row);
  const [mean] = moments.mean();
  const deviation = Math.sqrt((moments.covariance()[0][0] * (length - 1)) / length);
  // Scaling up what is only rounding error would make a band of noise.
  const isConstant = deviation <= Math.max(LEAST_SCALE, length * Number.EPSILON * Math.abs(mean));
  return { mean, scale: isConstant ? 1 : deviation };
}

export function scalingOf(columns: readonly Float64Array[]): Scaling {
  const spreads = columns.map(spreadOf);
  return { means: spreads.map(({ mean }) => mean), scales: spreads.map(({ scale }) => scale) };
}
