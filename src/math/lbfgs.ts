// Minimises a smooth convex function by limited-memory BFGS (Nocedal and Wright, Numerical Optimization, chapter 7).
import { addMultiple, dot } from './matrix.js';

/** Gives the value at `point`, and fills `gradient`. */
export type Objective = (point: Float64Array, gradient: Float64Array) => number;

export interface Stopping {
  maxIterations: number;
  /** It has converged when no slope is steeper than this, */
  gradientTolerance: number;
  /** or when a step lowers the value by no more than this share. */
  valueTolerance: number;
}

interface Place {
  point: Float64Array;
  value: number;
  gradient: Float64Array;
}

/** One step, and what it did to the gradient. */
interface Secant {
  step: Float64Array;
  change: Float64Array;
  curvature: number;
}

export const USUAL_HISTORY = 20;
const MAX_TRIALS = 60;
/** Wolfe's conditions: the share of the promised fall that a step must reach, and of the slope that it may leave. */
const LEAST_FALL = 1e-4;
const MOST_SLOPE = 0.9;

function evaluate(objective: Objective, point: Float64Array): Place {
  const gradient = new Float64Array(point.length);
  return { point, gradient, value: objective(point, gradient) };
}

function steepestSlope(gradient: Float64Array): number {
  let steepest = 0;
  for (let i = 0; i < gradient.length; i++) steepest = Math.max(steepest, Math.abs(gradient[i]));
  return steepest;
}

/** The two-loop recursion. */
function descent(gradient: Float64Array, history: readonly Secant[]): Float64Array {
  const direction = gradient.map((slope) => -slope);
  const shares = new Float64Array(history.length);
  for (let i = history.length - 1; i >= 0; i--) {
    shares[i] = dot(history[i].step, direction) / history[i].curvature;
    addMultiple(direction, -shares[i], history[i].change);
  }
  const last = history.at(-1);
  const scale = last ? last.curvature / dot(last.change, last.change) : 1 / steepestSlope(gradient);
  for (let i = 0; i < direction.length; i++) direction[i] *= scale;
  for (let i = 0; i < history.length; i++)
    addMultiple(direction, shares[i] - dot(history[i].change, direction) / history[i].curvature, history[i].step);
  return direction;
}

/** Brackets a step that meets Wolfe's conditions. Where rounding hides any fall, it stays put. */
function searchLine(objective: Objective, from: Place, direction: Float64Array): Place {
  const slope = dot(from.gradient, direction);
  let best = from;
  let [tooShort, length, tooLong] = [0, 1, Infinity];
  for (let trial = 0; trial < MAX_TRIALS && slope < 0; trial++) {
    const place = evaluate(objective, addMultiple(from.point.slice(), length, direction));
    if (place.value <= from.value + LEAST_FALL * length * slope) {
      if (dot(place.gradient, direction) >= MOST_SLOPE * slope) return place;
      [best, tooShort] = [place, length];
    } else tooLong = length;
    length = tooLong === Infinity ? 2 * length : (tooShort + tooLong) / 2;
  }
  return best;
}

/** It learns the curvature from its last `historyLength` steps. */
export function minimise(
  objective: Objective,
  start: Float64Array,
  { maxIterations, gradientTolerance, valueTolerance }: Stopping,
  historyLength = USUAL_HISTORY,
): { point: Float64Array; hasConverged: boolean } {
  const history: Secant[] = [];
  let place = evaluate(objective, start);
  for (let iteration = 0; steepestSlope(place.gradient) > gradientTolerance; iteration++) {
    if (iteration === maxIterations) return { point: place.point, hasConverged: false };
    const next = searchLine(objective, place, descent(place.gradient, history));
    const step = addMultiple(next.point.slice(), -1, place.point);
    const change = addMultiple(next.gradient.slice(), -1, place.gradient);
    const curvature = dot(step, change);
    if (curvature > 0) history.push({ step, change, curvature });
    if (history.length > historyLength) history.shift();
    const fall = place.value - next.value;
    place = next;
    if (!(fall > valueTolerance * Math.abs(place.value))) break;
  }
  return { point: place.point, hasConverged: true };
}
