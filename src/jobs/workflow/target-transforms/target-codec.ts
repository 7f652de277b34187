// Between targets and the values that a model is fitted to. The way back runs for every pixel.
import { clamp } from '../../../math/integers.js';
import { sum } from '../../../math/matrix.js';
import { normalDensity } from '../../../math/normal.js';
import { type Curve, cubicCurve, linearCurve } from './curve.js';
import type { TargetTransform } from './target-transform.js';

/** `inverse` and `moments` are finite for finite arguments. NaN stays NaN. */
export interface TargetCodec {
  /** NaN outside the transform's domain. */
  forward(y: number): number;
  inverse(z: number): number;
  /** The mean and variance of the inverse of a normal variable. */
  moments(mean: number, variance: number): [mean: number, variance: number];
}

// The 5-point Gauss-Legendre rule, stretched over 3 deviations each way and weighted by the normal density.
const LEGENDRE_NODES = [-0.906179845938664, -0.5384693101056831, 0, 0.5384693101056831, 0.906179845938664];
const LEGENDRE_WEIGHTS = [
  0.23692688505618908,
  0.47862867049936647,
  128 / 225,
  0.47862867049936647,
  0.23692688505618908,
];
const NODES = LEGENDRE_NODES.map((node) => 3 * node);
const MASSES = NODES.map((node, i) => LEGENDRE_WEIGHTS[i] * normalDensity(node));
const WEIGHTS = MASSES.map((mass) => mass / sum(MASSES));

function finite(value: number): number {
  return clamp(value, -Number.MAX_VALUE, Number.MAX_VALUE);
}

function linearCodec(offset: number, scale: number): TargetCodec {
  const inverse = (z: number): number => finite(z * scale + offset);
  return {
    forward: (y) => (y - offset) / scale,
    inverse,
    moments: (mean, variance) => [inverse(mean), finite(Math.max(variance, 0) * scale * scale)],
  };
}

function curvedCodec(forward: Curve, backward: Curve): TargetCodec {
  const inverse = (z: number): number => finite(backward(z));
  const values = new Float64Array(NODES.length);
  const moments = (mean: number, variance: number): [number, number] => {
    if (variance <= 0) return [inverse(mean), 0];
    const deviation = Math.sqrt(variance);
    let total = 0;
    for (let i = 0; i < NODES.length; i++) {
      values[i] = inverse(mean + NODES[i] * deviation);
      total += WEIGHTS[i] * values[i];
    }
    const centre = finite(total);
    let spread = 0;
    for (let i = 0; i < NODES.length; i++) spread += WEIGHTS[i] * (values[i] - centre) ** 2;
    return [centre, finite(spread)];
  };
  return { forward, inverse, moments };
}

/** A model may predict outside 0 to 1, where there is no logit. That gives the nearer extreme of the targets. */
function logit(share: number, least: number, greatest: number): number {
  if (share <= 0) return least;
  return share >= 1 ? greatest : Math.log(share / (1 - share));
}

export function targetCodec(transform: TargetTransform): TargetCodec {
  switch (transform.name) {
    case 'identity':
      return linearCodec(0, 1);
    case 'standardise':
      return linearCodec(transform.mean, transform.deviation);
    case 'sqrt':
      return curvedCodec(Math.sqrt, (z) => z * z);
    case 'log':
      return curvedCodec((y) => Math.log(y === 0 ? transform.zero : y), Math.exp);
    case 'logistic':
      return curvedCodec(
        (y) => 1 / (1 + Math.exp(-y)),
        (z) => logit(z, transform.least, transform.greatest),
      );
    case 'rank': {
      const { values, scores } = transform;
      return curvedCodec(linearCurve(values, scores), linearCurve(scores, values));
    }
    case 'kde': {
      const { values, scores, slopes } = transform;
      const inverseSlopes = slopes.map((slope) => finite(1 / slope));
      return curvedCodec(cubicCurve(values, scores, slopes), cubicCurve(scores, values, inverseSlopes));
    }
  }
}
