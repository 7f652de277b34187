// A penalised natural cubic spline whose smoothness is chosen by generalised cross-validation (GCV).
// Its coefficients are its values at the knots. The points are gone through once, so that each trial of the
// smoothness costs only as much as there are knots. It uses no exp, log or power: Node.js and browsers round those
// differently, and the review page must come to the same digits as the command.
import { meanOf } from './columns.js';
import { symmetricEigen } from './eigen.js';
import { clamp, range } from './integers.js';
import { apply, dot, type Matrix, matrixOf, transpose } from './matrix.js';
import { quantileOfSorted } from './quantiles.js';
import { cholesky, invertLower, type Lower, solveLower, solveLowerTransposed, squareOf } from './triangular.js';

export interface SmoothingSpline {
  /** Straight beyond the outer knots. */
  valueAt(x: number): number;
  /** Effective degrees of freedom: the trace of the hat matrix. */
  edf: number;
  gcv: number;
}

/** The factor by which the search for lambda goes beyond where the penalty starts and stops to matter. */
const SEARCH_MARGIN = 5e8;
const SEARCH_RATIO = 1.1;
const REFINEMENTS = 13;

/** The interval between knots that holds x, or the nearest. */
function intervalOf(knots: readonly number[], x: number): number {
  let low = 0;
  let high = knots.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (knots[middle] <= x) low = middle;
    else high = middle;
  }
  return low;
}

/** What the values at an interval's two knots, and then the second derivatives there, add to the spline at x. */
function fillWeights(weights: Float64Array, knots: readonly number[], interval: number, x: number): void {
  const width = knots[interval + 1] - knots[interval];
  const right = (x - knots[interval]) / width;
  const left = 1 - right;
  const inside = clamp(right, 0, 1);
  const outside = right - inside;
  const rest = 1 - inside;
  const scale = (width * width) / 6;
  weights[0] = left;
  weights[1] = right;
  weights[2] = scale * (rest * rest * rest - rest + outside * (1 - 3 * rest * rest));
  weights[3] = scale * (inside * inside * inside - inside + outside * (3 * inside * inside - 1));
}

/** The matrices that turn values at the knots into second derivatives there, and into the integral of their square. */
function curvatureOf(knots: readonly number[]): { curvature: number[][]; penalty: number[][] } {
  const size = knots.length;
  const widths = range(size - 1).map((i) => knots[i + 1] - knots[i]);
  const band = matrixOf(size - 2, (i, j) => {
    if (i === j) return (widths[i] + widths[i + 1]) / 3;
    return Math.abs(i - j) === 1 ? widths[Math.max(i, j)] / 6 : 0;
  });
  // The band is diagonally dominant, so it has a factor.
  const factor = cholesky(band) as Lower;
  const halves = range(size).map((knot) => {
    const differences = range(size - 2).map(
      (i) => [1 / widths[i], -1 / widths[i] - 1 / widths[i + 1], 1 / widths[i + 1]][knot - i] ?? 0,
    );
    return solveLower(factor, differences);
  });
  return {
    curvature: transpose(halves.map((half) => [0, ...solveLowerTransposed(factor, half), 0])),
    penalty: matrixOf(size, (i, j) => dot(halves[i], halves[j])),
  };
}

/** left x inner x transpose(left), for a symmetric `inner`. */
function sandwich(left: Matrix, inner: Matrix): number[][] {
  const half = left.map((row) => apply(inner, row));
  return matrixOf(left.length, (i, j) => dot(half[Math.min(i, j)], left[Math.max(i, j)]));
}

/** The normal equations of the values at the knots. */
function normalEquations(
  knots: readonly number[],
  curvature: Matrix,
  xs: Float64Array,
  ys: Float64Array,
): { gram: number[][]; moments: number[] } {
  const size = knots.length;
  // First in terms of values and second derivatives, of which each point touches only four.
  const products = range(2 * size).map(() => new Float64Array(2 * size));
  const sums = new Float64Array(2 * size);
  const offsets = Int32Array.of(0, 1, size, size + 1);
  const weights = new Float64Array(4);
  for (let point = 0; point < xs.length; point++) {
    const interval = intervalOf(knots, xs[point]);
    fillWeights(weights, knots, interval, xs[point]);
    for (let i = 0; i < 4; i++) {
      const row = products[interval + offsets[i]];
      sums[interval + offsets[i]] += weights[i] * ys[point];
      for (let j = 0; j < 4; j++) row[interval + offsets[j]] += weights[i] * weights[j];
    }
  }
  const basis = transpose(curvature).map((column, knot) => [...range(size).map((i) => Number(i === knot)), ...column]);
  const inner = products.map((row) => [...row]);
  return { gram: sandwich(basis, inner), moments: apply(basis, [...sums]) };
}

/** The least of a function that may have several dips: a wide geometric grid, then ever finer ones round the best. */
function searchMinimum(score: (x: number) => number, from: number, to: number): number {
  let [best, least] = [to, Infinity];
  let [low, high] = [from, to];
  for (let round = 0, ratio = SEARCH_RATIO; round < REFINEMENTS; round++, ratio = Math.sqrt(Math.sqrt(ratio))) {
    for (let x = low; x < high; x *= ratio) {
      const found = score(x);
      if (found < least) [best, least] = [x, found];
    }
    [low, high] = [best / ratio, best * ratio];
  }
  return best;
}

/** The xs are distinct, and the knots are their evenly spaced quantiles. Undefined if the points settle no fit. */
export function fitSmoothingSpline(xs: Float64Array, ys: Float64Array, knotCount: number): SmoothingSpline | undefined {
  const count = xs.length;
  if (count <= knotCount) return undefined;
  const sorted = xs.toSorted();
  const [origin, span] = [sorted[0], sorted[count - 1] - sorted[0]];
  const rescaled = (x: number): number => (x - origin) / span;
  const knots = range(knotCount).map((i) => rescaled(quantileOfSorted(sorted, i / (knotCount - 1))));
  const mean = meanOf(ys);
  const centred = ys.map((y) => y - mean);

  const { curvature, penalty } = curvatureOf(knots);
  const { gram, moments } = normalEquations(knots, curvature, xs.map(rescaled), centred);
  const factor = cholesky(gram);
  if (!factor) return undefined;

  // On these axes the fit shrinks each component on its own. The first two are the straight lines, which cost nothing.
  const axes = symmetricEigen(sandwich(squareOf(invertLower(factor)), penalty));
  const costs = axes.map(({ value }, i) => (i < 2 ? 0 : Math.max(value, 0)));
  const whitened = solveLower(factor, moments);
  const components = axes.map(({ vector }) => dot(vector, whitened));
  const leastSquares = Math.max(0, dot(centred, centred) - dot(components, components));
  const trial = (lambda: number): { shares: number[]; edf: number; gcv: number } => {
    const shares = costs.map((cost) => 1 / (1 + lambda * cost));
    const edf = shares.reduce((total, share) => total + share);
    const lost = shares.map((share, i) => (1 - share) * components[i]);
    const squares = leastSquares + dot(lost, lost);
    return { shares, edf, gcv: (count * squares) / ((count - edf) * (count - edf)) };
  };
  const [lowest, highest] = [costs[knotCount - 1], costs.find((cost) => cost > 0) ?? 1].map((cost) => 1 / cost);
  const { shares, edf, gcv } = trial(
    searchMinimum((x) => trial(x).gcv, lowest / SEARCH_MARGIN, highest * SEARCH_MARGIN),
  );

  const shrunk = components.map((component, i) => shares[i] * component);
  const values = solveLowerTransposed(factor, apply(transpose(axes.map(({ vector }) => vector)), shrunk));
  const bends = apply(curvature, values);
  const weights = new Float64Array(4);
  const valueAt = (x: number): number => {
    const i = intervalOf(knots, rescaled(x));
    fillWeights(weights, knots, i, rescaled(x));
    return mean + dot(weights, [values[i], values[i + 1], bends[i], bends[i + 1]]);
  };
  return { valueAt, edf, gcv };
}
