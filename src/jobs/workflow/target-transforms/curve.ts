// Rising functions given by tables. Swapping a table's columns gives the inverse.
import { clamp } from '../../../math/integers.js';
import type { Vector } from '../../../math/matrix.js';

export type Curve = (x: number) => number;

/** The index of the knot that starts the interval around `x`. */
function intervalOf(knots: Float64Array, x: number): number {
  let low = 0;
  let high = knots.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (knots[middle] <= x) low = middle;
    else high = middle;
  }
  return low;
}

/** Straight between the knots, and level outside them. */
export function linearCurve(inputs: Vector, outputs: Vector): Curve {
  const [xs, ys] = [Float64Array.from(inputs), Float64Array.from(outputs)];
  const last = xs.length - 1;
  return (x) => {
    if (x <= xs[0]) return ys[0];
    if (x >= xs[last]) return ys[last];
    const i = intervalOf(xs, x);
    return ys[i] + ((x - xs[i]) / (xs[i + 1] - xs[i])) * (ys[i + 1] - ys[i]);
  };
}

/** Cubic between the knots, where it has the given slopes, and straight outside them. */
export function cubicCurve(inputs: Vector, outputs: Vector, knotSlopes: Vector): Curve {
  const [xs, ys, slopes] = [inputs, outputs, knotSlopes].map((list) => Float64Array.from(list));
  const last = xs.length - 1;
  return (x) => {
    if (x <= xs[0]) return ys[0] + slopes[0] * (x - xs[0]);
    if (x >= xs[last]) return ys[last] + slopes[last] * (x - xs[last]);
    const i = intervalOf(xs, x);
    const run = xs[i + 1] - xs[i];
    const rise = ys[i + 1] - ys[i];
    // A cubic whose end slopes are within three times its mean slope never falls: Fritsch and Carlson 1980.
    const start = clamp(slopes[i] * run, 0, 3 * rise);
    const end = clamp(slopes[i + 1] * run, 0, 3 * rise);
    const t = (x - xs[i]) / run;
    return ys[i] + t * (start + t * (3 * rise - 2 * start - end + t * (start + end - 2 * rise)));
  };
}
