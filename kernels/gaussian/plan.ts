// The numbers that the float32 kernels run on. They compute no score, but a lower and an upper bound on it that hold
// whatever the rounding. A verdict stands only if the bounds prove it. docs/reference/exactness.md derives the bounds.
import { apply, cholesky, invertLower, type Matrix, transpose } from '../../src/math/matrix.js';
import { verdictOf } from '../verdict.js';
import { chooseFeatureSpace, type FeatureSpace, stagedSpread, toFeatures } from './features.js';
import type { GaussianClass } from './reference.js';

/** Staged values are clamped to this, so that nothing overflows. */
export const STAGED_LIMIT = 1e7;
/** A clamped pixel scores above this in every class, so any such score is left in doubt. */
export const SCORE_LIMIT = 1e12;
/** Stands in for infinity, which a GPU need not support. */
export const HUGE = 1e37;

const WEIGHT_LIMIT = 1e7;
const GAIN_LIMIT = 2 ** 60;
/** Any positive value gives true bounds; they are tightest for pixels at this distance. */
const TYPICAL_DISTANCE = 3;

/** A class's record starts with these slots. Row i follows as its shift, then its i + 1 weights. */
export const SLOT = {
  /** The lower bound is this plus the sum of squares. */
  start: 0,
  /** The upper bound is the lower one times the slope, plus the intercept. */
  slope: 1,
  intercept: 2,
  /** The scores between which rejection is in doubt. */
  keepBelow: 3,
  rejectAbove: 4,
  verdict: 5,
  rows: 6,
};

/** Where row `row` starts, in numbers from the first row. */
export function rowOffset(row: number): number {
  return (row * (row + 3)) / 2;
}

export interface Float32Plan {
  bandCount: number;
  classCount: number;
  rejects: boolean;
  space: FeatureSpace;
  recordLength: number;
  /** A record for each class, then the axes with their weights in `space.bandOrder`. */
  coefficients: Float32Array;
}

/** The computed distance differs from the true distance d by at most `relative * d + absolute`. */
interface DistanceError {
  relative: number;
  absolute: number;
}

interface Whitening {
  weights: Matrix;
  shifts: number[];
  error: DistanceError;
}

/** A class's whitening in feature space, or undefined if float32 is too coarse for it. */
function whiten(signature: GaussianClass, space: FeatureSpace, roundoff: number): Whitening | undefined {
  const staged = stagedSpread(signature, space);
  const mapRows = (matrix: Matrix): number[][] => matrix.map((row) => toFeatures(space, row));
  const factor = cholesky(mapRows(transpose(mapRows(staged.covariance))));
  if (!factor) return undefined;
  const weights = invertLower(factor);
  const shifts = apply(weights, toFeatures(space, staged.mean)).map((value) => -value);

  // At distance d, a staged band is at most |mean| + deviation * d in size. That bounds every term of every row.
  const unsigned = { ...space, axes: space.axes.map((axis) => axis.map(Math.abs)) };
  const meanSizes = toFeatures(unsigned, staged.mean.map(Math.abs));
  const deviations = toFeatures(
    unsigned,
    staged.covariance.map((row, band) => Math.sqrt(row[band])),
  );
  const roundedWeights = weights.map((row, i) =>
    row.map((weight, feature) => {
      const featureRoundings = feature < space.axes.length ? row.length + 2 : 2;
      return Math.abs(weight) * (i + 3 + featureRoundings);
    }),
  );
  const fixedErrors = apply(roundedWeights, meanSizes).map((error, i) => error + (i + 3) * Math.abs(shifts[i]));
  // The spare 5% covers products of errors, and the float64 rounding here and in the reference.
  const unit = 1.05 * roundoff;
  const relative = unit * Math.hypot(...apply(roundedWeights, deviations));
  const absolute = unit * Math.hypot(...fixedErrors);

  const isBounded = weights.every((row) => row.every((weight) => Math.abs(weight) < WEIGHT_LIMIT));
  return isBounded && relative < 0.5 && absolute < 100 ? { weights, shifts, error: { relative, absolute } } : undefined;
}

/** Fills the slots and rows that bound the class's score. `baseScore` is not negative. */
function writeBounds(record: Float32Array, whitening: Whitening | undefined, baseScore: number, slack: number): void {
  if (!whitening) {
    // All that is known is that d2 >= 0. Float64 decides every pixel for which that does not rule the class out.
    record[SLOT.start] = baseScore * (1 - slack) - slack;
    record[SLOT.intercept] = HUGE;
    return;
  }
  const { relative, absolute } = whitening.error;
  const stretch = 1 + absolute / TYPICAL_DISTANCE;
  const margin = absolute * (absolute + TYPICAL_DISTANCE) + 1e-9;
  const shrink = (1 - slack) / (stretch * (1 + relative) ** 2);
  const start = baseScore - margin - slack * (baseScore + margin);
  const slope = (stretch * (1 + 2 * slack)) / (shrink * (1 - relative) ** 2);
  const intercept = baseScore + margin / (1 - relative) ** 2 - slope * start;

  record[SLOT.start] = start;
  record[SLOT.slope] = slope;
  record[SLOT.intercept] = intercept + 3 * slack * slope * (baseScore + margin);
  for (const [i, row] of whitening.weights.entries()) {
    const shrunk = [whitening.shifts[i], ...row.slice(0, i + 1)].map((value) => value * Math.sqrt(shrink));
    record.set(shrunk, SLOT.rows + rowOffset(i));
  }
}

/** `roundoff` is the largest relative error of one float32 operation on the device. */
export function planFloat32(classes: readonly GaussianClass[], roundoff: number): Float32Plan {
  const space = chooseFeatureSpace(classes);
  const bandCount = space.centre.length;
  const recordLength = SLOT.rows + rowOffset(bandCount);
  const coefficients = new Float32Array(classes.length * recordLength + space.axes.length * bandCount);
  const fitsFloat32 = space.gain.every((gain) => gain > 1 / GAIN_LIMIT && gain < GAIN_LIMIT);
  const leastBaseScore = Math.min(...classes.map(({ baseScore }) => baseScore));
  const slack = 2 * (bandCount + 4) * roundoff;

  for (const [index, signature] of classes.entries()) {
    const record = coefficients.subarray(index * recordLength, (index + 1) * recordLength);
    const baseScore = signature.baseScore - leastBaseScore;
    writeBounds(record, fitsFloat32 ? whiten(signature, space, roundoff) : undefined, baseScore, slack);
    const rejectScore = Math.min(baseScore + signature.rejectLimit, HUGE);
    record[SLOT.keepBelow] = rejectScore * (1 - slack);
    record[SLOT.rejectAbove] = rejectScore * (1 + slack);
    record[SLOT.verdict] = verdictOf(index);
  }
  const axisWeights = space.axes.flatMap((axis) => space.bandOrder.map((band) => axis[band]));
  coefficients.set(axisWeights, classes.length * recordLength);
  const rejects = classes.some(({ rejectLimit }) => rejectLimit < Infinity);
  return { bandCount, classCount: classes.length, rejects, space, recordLength, coefficients };
}
