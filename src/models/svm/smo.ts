// Sequential minimal optimisation, which sets aside for a while the variables that rest at a bound.
// It maximises `aims . c - c K c / 2` over signed coefficients c that sum to 0 and keep within their bounds.
// A variable's slope is its aim less its sample's decision value, the intercept aside.
import { LikenessRows, newRowCache, type SampleSpace } from '../../../kernels/svm/likeness-rows.js';
import { sum } from '../../math/matrix.js';
import { bestPartner, extremes, movePair, type Variables } from './step.js';

/** Each array has an entry for each variable. */
export interface DualProblem {
  /** Rows of the space's columns. Two variables may share one. */
  samples: Int32Array;
  aims: Float64Array;
  /** At most 0. */
  lower: Float64Array;
  /** At least 0. */
  upper: Float64Array;
}

export interface DualSolution {
  coefficients: Float64Array;
  slopes: Float64Array;
  intercept: number;
  hasConverged: boolean;
}

export interface SolverLimits {
  tolerance: number;
  maxSteps?: number;
  cacheBytes?: number;
}

const STEPS_PER_ROUND = 500;
/** Setting variables aside empties the cache, so it waits until no more than this share of them is left. */
const SHRUNK_SHARE = 0.6;
/** The rest are brought up to date once the gap has fallen to this share, as the choice may have gone stale. */
const TRUSTED_FALL = 0.03;

class Solver {
  private readonly space: SampleSpace;
  private readonly cache: Float64Array;
  private stepsLeft: number;

  constructor(space: SampleSpace, cache: Float64Array, maxSteps: number) {
    this.space = space;
    this.cache = cache;
    this.stepsLeft = maxSteps;
  }

  /** Tells whether it closed the gap to `tolerance`. */
  solve(variables: Variables, tolerance: number): boolean {
    const { samples, coefficients, slopes, lower, upper } = variables;
    let rows = new LikenessRows(this.space, samples, this.cache);
    for (let isFirst = true; ; isFirst = false) {
      const { top, bottom } = extremes(variables);
      if (!(top - bottom >= tolerance)) return true;
      if (this.stepsLeft <= 0) return false;
      const active: number[] = [];
      for (let i = 0; i < slopes.length && !isFirst; i++) {
        const mayRise = coefficients[i] < upper[i] && slopes[i] >= bottom;
        if (mayRise || (coefficients[i] > lower[i] && slopes[i] <= top)) active.push(i);
      }
      if (!isFirst && active.length <= SHRUNK_SHARE * slopes.length) {
        rows = this.solveAmong(variables, active, Math.max(tolerance, TRUSTED_FALL * (top - bottom)));
        continue;
      }
      let riser = slopes.findIndex((slope, i) => slope === top && coefficients[i] < upper[i]);
      for (let step = 0; step < STEPS_PER_ROUND && this.stepsLeft-- > 0; step++) {
        const faller = bestPartner(variables, rows, riser, tolerance);
        if (faller < 0) break;
        riser = movePair(variables, rows, riser, faller);
      }
    }
  }

  /** Solves for the `active` variables alone, then updates all. Gives the rows that replace the caller's. */
  private solveAmong(variables: Variables, active: readonly number[], tolerance: number): LikenessRows {
    const { samples, coefficients, slopes, lower, upper } = variables;
    const pick = (values: Float64Array): Float64Array => Float64Array.from(active, (i) => values[i]);
    const few = {
      samples: Int32Array.from(active, (i) => samples[i]),
      coefficients: pick(coefficients),
      slopes: pick(slopes),
      lower: pick(lower),
      upper: pick(upper),
    };
    this.solve(few, tolerance);
    const rows = new LikenessRows(this.space, samples, this.cache);
    for (let place = 0; place < active.length; place++) {
      const change = few.coefficients[place] - coefficients[active[place]];
      if (change === 0) continue;
      coefficients[active[place]] = few.coefficients[place];
      const row = rows.row(active[place]);
      for (let i = 0; i < slopes.length; i++) slopes[i] -= change * row[i];
    }
    return rows;
  }
}

/** The mean slope of the variables between their bounds. Without any, the middle of what the others allow. */
function interceptOf(variables: Variables): number {
  const { coefficients, slopes, lower, upper } = variables;
  const free = slopes.filter((_, i) => coefficients[i] > lower[i] && coefficients[i] < upper[i]);
  const { top, bottom } = extremes(variables);
  const evidence = free.length > 0 ? [...free] : [top, bottom].filter(Number.isFinite);
  return sum(evidence) / Math.max(evidence.length, 1);
}

export function solveDual(space: SampleSpace, problem: DualProblem, limits: SolverLimits): DualSolution {
  const { samples, aims, lower, upper } = problem;
  const { tolerance, maxSteps = Math.max(10_000_000, 100 * aims.length), cacheBytes } = limits;
  const variables = { samples, lower, upper, coefficients: new Float64Array(aims.length), slopes: aims.slice() };
  const hasConverged = new Solver(space, newRowCache(aims.length, cacheBytes), maxSteps).solve(variables, tolerance);
  return {
    coefficients: variables.coefficients,
    slopes: variables.slopes,
    intercept: interceptOf(variables),
    hasConverged,
  };
}
