// One step of the solver: one coefficient rises and another falls. The pair is chosen as by Fan, Chen and Lin (2005).
import type { LikenessRows } from '../../../kernels/svm/likeness-rows.js';

/** Each array has an entry for each variable. */
export interface Variables {
  samples: Int32Array;
  lower: Float64Array;
  upper: Float64Array;
  coefficients: Float64Array;
  slopes: Float64Array;
}

/** Stands in for the curvature between equal samples. */
const LEAST_CURVATURE = 1e-12;

/** The steepest slope among variables that can rise, and the least among those that can fall. At the optimum they meet. */
export function extremes({ coefficients, slopes, lower, upper }: Variables): { top: number; bottom: number } {
  let top = -Infinity;
  let bottom = Infinity;
  for (let i = 0; i < slopes.length; i++) {
    if (slopes[i] > top && coefficients[i] < upper[i]) top = slopes[i];
    if (slopes[i] < bottom && coefficients[i] > lower[i]) bottom = slopes[i];
  }
  return { top, bottom };
}

/** The variable whose fall, as `riser` rises, gains most; or -1 if no slope lies `tolerance` below the riser's. */
export function bestPartner(variables: Variables, rows: LikenessRows, riser: number, tolerance: number): number {
  const { coefficients, slopes, lower } = variables;
  const { diagonal } = rows;
  const row = rows.row(riser);
  const top = slopes[riser];
  const own = diagonal[riser];
  let partner = -1;
  let bestGain = 0;
  let widestGap = 0;
  for (let i = 0; i < slopes.length; i++) {
    // A product, because a branch on the bound could not be predicted.
    const gap = (top - slopes[i]) * +(coefficients[i] > lower[i]);
    if (gap > widestGap) widestGap = gap;
    const curvature = Math.max(own + diagonal[i] - 2 * row[i], LEAST_CURVATURE);
    if (gap * Math.abs(gap) <= bestGain * curvature) continue;
    bestGain = (gap * gap) / curvature;
    partner = i;
  }
  return widestGap < tolerance ? -1 : partner;
}

/** Moves the pair to its optimum, and gives the next riser. */
export function movePair(variables: Variables, rows: LikenessRows, riser: number, faller: number): number {
  const { coefficients, slopes, lower, upper } = variables;
  const rising = rows.row(riser);
  const falling = rows.row(faller);
  const curvature = Math.max(rising[riser] + falling[faller] - 2 * rising[faller], LEAST_CURVATURE);
  const headroom = upper[riser] - coefficients[riser];
  const legroom = coefficients[faller] - lower[faller];
  const step = Math.min((slopes[riser] - slopes[faller]) / curvature, headroom, legroom);
  // A variable that reaches its bound must lie on it exactly.
  coefficients[riser] = step === headroom ? upper[riser] : coefficients[riser] + step;
  coefficients[faller] = step === legroom ? lower[faller] : coefficients[faller] - step;

  let next = faller;
  let top = -Infinity;
  for (let i = 0; i < slopes.length; i++) {
    const slope = slopes[i] - step * (rising[i] - falling[i]);
    slopes[i] = slope;
    if ((+(slope > top) & +(coefficients[i] < upper[i])) === 0) continue;
    top = slope;
    next = i;
  }
  return next;
}
