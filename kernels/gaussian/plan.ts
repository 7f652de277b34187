// The numbers that the float32 kernels run on. They compute no score, but a lower and an upper bound on it that hold
// whatever the rounding. A verdict stands only if the bounds prove it. docs/reference/exactness.md derives the bounds.
import { dot, transpose, type Vector } from '../../src/math/matrix.js';
import { applyLower, applyUnsigned, type Lower, lowerOf, rowLengths, squareOf } from '../../src/math/triangular.js';
import { cholesky, invertLower } from '../triangular/simd.js';
import { verdictOf } from '../verdict.js';
import { chooseFeatureSpace, type FeatureSpace, type Spread, stagedSpread, toFeatures } from './features.js';
import type { GaussianClass } from './reference.js';
import { rowOffset, writeRows } from './rows.js';

/** Staged values are clamped to this, so that nothing overflows. */
export const STAGED_LIMIT = 1e7;
/** A clamped pixel scores above this in every class, so any such score is left in doubt. */
export const SCORE_LIMIT = 1e12;
/** Stands in for infinity, which a GPU need not support. */
export const HUGE = 1e37;

const WEIGHT_LIMIT = 1e7;
const GAIN_LIMIT = 2 ** 60;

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

/** How a device computes in float32. */
export interface Arithmetic {
  /** The largest relative error of one operation. */
  roundoff: number;
  /** A row's terms are added from the first to the last, so later ones meet fewer roundings. */
  addsInOrder: boolean;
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

/** The rows that take features to a class's z, whose length is the distance. */
interface ClassRows {
  weights: Lower;
  shifts: number[];
  error: DistanceError;
}

/** The Cholesky factor of a class's covariance in feature space. */
function factorOfFeatures({ factor }: Spread, space: FeatureSpace): Lower | undefined {
  if (space.axes.length === 0) return factor;
  const mapped = transpose(transpose(squareOf(factor)).map((column) => toFeatures(space, column)));
  return cholesky(lowerOf(factor.length, (row, column) => dot(mapped[row], mapped[column])));
}

/** Undefined if float32 is too coarse for the class. */
function rowsOf(spread: Spread, space: FeatureSpace, { roundoff, addsInOrder }: Arithmetic): ClassRows | undefined {
  const staged = stagedSpread(spread, space);
  const factor = factorOfFeatures(staged, space);
  if (!factor) return undefined;
  const weights = invertLower(factor);
  const shifts = applyLower(weights, toFeatures(space, staged.mean)).map((value) => -value);

  // At distance d, a staged band is at most |mean| + deviation * d in size. That bounds every term of every row.
  const unsigned = { ...space, axes: space.axes.map((axis) => axis.map(Math.abs)) };
  const bandCount = weights.length;
  const errorShare = (row: number, feature: number): number => {
    const featureRoundings = feature < space.axes.length ? bandCount + 2 : 2;
    return (row - (addsInOrder ? feature : 0) + 3 + featureRoundings) * roundoff;
  };
  const rowErrors = (sizes: Vector): number[] => applyUnsigned(weights, toFeatures(unsigned, sizes), errorShare);
  const carried = (errors?: Vector): number =>
    errors ? Math.hypot(...applyUnsigned(weights, toFeatures(unsigned, errors))) : 0;
  const fixedErrors = rowErrors(staged.mean.map(Math.abs)).map(
    (error, row) => error + (row + 3) * Math.abs(shifts[row]) * roundoff,
  );
  // The spare 5% covers products of errors, and the float64 rounding here and in the reference.
  const relative = 1.05 * (Math.hypot(...rowErrors(rowLengths(staged.factor))) + carried(staged.errors?.growing));
  const absolute = 1.05 * (Math.hypot(...fixedErrors) + carried(staged.errors?.fixed));

  const isBounded = rowLengths(weights).every((length) => length < WEIGHT_LIMIT);
  return isBounded && relative < 0.5 && absolute < 100 ? { weights, shifts, error: { relative, absolute } } : undefined;
}

/** Fills the slots and rows that bound the class's score. `baseScore` is not negative. */
function writeBounds(record: Float32Array, rows: ClassRows | undefined, baseScore: number, slack: number): void {
  if (!rows) {
    // All that is known is that d2 >= 0. Float64 decides every pixel for which that does not rule the class out.
    record[SLOT.start] = baseScore * (1 - slack) - slack;
    record[SLOT.intercept] = HUGE;
    return;
  }
  const { relative, absolute } = rows.error;
  // Any positive value gives true bounds; they are tightest for pixels at this distance.
  const typicalDistance = Math.sqrt(rows.weights.length);
  const stretch = 1 + absolute / typicalDistance;
  const margin = absolute * (absolute + typicalDistance) + 1e-9;
  const shrink = (1 - slack) / (stretch * (1 + relative) ** 2);
  const start = baseScore - margin - slack * (baseScore + margin);
  const slope = (stretch * (1 + 2 * slack)) / (shrink * (1 - relative) ** 2);
  const intercept = baseScore + margin / (1 - relative) ** 2 - slope * start;

  record[SLOT.start] = start;
  record[SLOT.slope] = slope;
  record[SLOT.intercept] = intercept + 3 * slack * slope * (baseScore + margin);
  writeRows(record.subarray(SLOT.rows), rows.weights, rows.shifts, Math.sqrt(shrink));
}

/** `spreads` are the classes in the bands that the search is given. */
export function planFloat32(
  classes: readonly GaussianClass[],
  spreads: readonly Spread[],
  arithmetic: Arithmetic,
): Float32Plan {
  const space = chooseFeatureSpace(spreads);
  const bandCount = space.centre.length;
  const recordLength = SLOT.rows + rowOffset(bandCount);
  const coefficients = new Float32Array(classes.length * recordLength + space.axes.length * bandCount);
  const fitsFloat32 = space.gain.every((gain) => gain > 1 / GAIN_LIMIT && gain < GAIN_LIMIT);
  const leastBaseScore = Math.min(...classes.map(({ baseScore }) => baseScore));
  const slack = 2 * (bandCount + 4) * arithmetic.roundoff;

  for (const [index, signature] of classes.entries()) {
    const record = coefficients.subarray(index * recordLength, (index + 1) * recordLength);
    const baseScore = signature.baseScore - leastBaseScore;
    writeBounds(record, fitsFloat32 ? rowsOf(spreads[index], space, arithmetic) : undefined, baseScore, slack);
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
