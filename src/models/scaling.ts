// The standard units of the `scaled` family, as scikit-learn's StandardScaler finds them. Weights play no part.
import type { Scaling } from '../../kernels/scaled/scaling.js';
import { spreadOf } from '../math/moments.js';
import type { Dataset } from './learner.js';

/** A spread below this counts as none. */
const LEAST_SCALE = 1e-150;

/** The mean and the standard deviation. A constant column has the scale 1. */
export function unitOf(column: Float64Array): { mean: number; scale: number } {
  const { mean, deviation } = spreadOf(column);
  // Scaling up what is only rounding error would make a band of noise.
  const isConstant = deviation <= Math.max(LEAST_SCALE, column.length * Number.EPSILON * Math.abs(mean));
  return { mean, scale: isConstant ? 1 : deviation };
}

export function scalingOf({ columns, keepsScales }: Pick<Dataset, 'columns' | 'keepsScales'>): Scaling {
  const units = columns.map(unitOf);
  return { means: units.map(({ mean }) => mean), scales: units.map(({ scale }) => (keepsScales ? 1 : scale)) };
}
