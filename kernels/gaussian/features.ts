// The space in which the float32 kernels work. Bands are centred and scaled, and two of them give way to the leading
// Fisher discriminant axes. An invertible linear map changes no distance, but with these axes first, two terms of
// the sum of squares rule out most classes.
import { range } from '../../src/math/integers.js';
import { addMultiple, apply, dot, type Matrix, meanBy, sum, type Vector } from '../../src/math/matrix.js';
import {
  cholesky,
  type Lower,
  lowerOf,
  rowLengths,
  solveLower,
  solveLowerTransposed,
} from '../../src/math/triangular.js';

const POWER_ITERATIONS = 12;
/** With more bands two terms seldom rule a class out, and the rounding in the axes leaves many pixels in doubt. */
const MOST_BANDS_FOR_AXES = 24;
/** The least determinant of the two columns that the axes replace. Below it the map is too near to singular. */
const LEAST_PIVOT = 1e-6;

export interface FeatureSpace {
  /** A staged band is (value - centre) * gain. Every class then has means and deviations of at most 1. */
  centre: number[];
  /** Powers of two, so that scaling rounds nothing. */
  gain: number[];
  /** None, or two rows of weights on the staged bands. */
  axes: number[][];
  /** The bands that follow the axes as features, then those that the axes replace. */
  bandOrder: number[];
}

/** A class's pixels are `mean + factor z`, where the length of z is their distance. */
export interface Spread {
  mean: Vector;
  factor: Lower;
  /** For bands that were computed: at distance d, each is off by at most `fixed + growing * d` before it is rounded. */
  errors?: { fixed: Vector; growing: Vector };
}

export function stagedSpread({ mean, factor, errors }: Spread, { centre, gain }: FeatureSpace): Spread {
  const scaled = (values: Vector): number[] => values.map((value, band) => value * gain[band]);
  return {
    mean: scaled(mean.map((value, band) => value - centre[band])),
    factor: lowerOf(mean.length, (row, column) => factor[row][column] * gain[row]),
    errors: errors && { fixed: scaled(errors.fixed), growing: scaled(errors.growing) },
  };
}

/** Maps staged bands to features. */
export function toFeatures({ axes, bandOrder }: FeatureSpace, staged: Vector): number[] {
  const keptBands = bandOrder.slice(0, bandOrder.length - axes.length);
  return [...apply(axes, staged), ...keptBands.map((band) => staged[band])];
}

/** The direction in which `points` spread most, at right angles to `taken`. It need only be roughly right. */
function leadingDirection(points: Matrix, taken: Matrix): number[] {
  let direction = points[0].map((_, band) => Math.cos(1 + band * (1 + taken.length)));
  for (let iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
    // Keeping a little of the old direction leaves an answer when the points lie on one line.
    const next = direction.map((value) => 1e-3 * value);
    for (const point of points) addMultiple(next, dot(point, direction), point);
    for (const other of taken) addMultiple(next, -dot(next, other), other);
    const length = Math.hypot(...next);
    direction = next.map((value) => value / length);
  }
  return direction;
}

function fisherAxes(spreads: readonly Spread[]): number[][] {
  const meanCovariance = (row: number, column: number): number =>
    meanBy(spreads, ({ factor }) => dot(factor[column], factor[row]));
  const factor = cholesky(lowerOf(spreads[0].mean.length, meanCovariance));
  if (!factor) return [];
  const whitenedMeans = spreads.map(({ mean }) => solveLower(factor, mean));
  const first = leadingDirection(whitenedMeans, []);
  const second = leadingDirection(whitenedMeans, [first]);
  return [first, second].map((direction) => {
    const axis = solveLowerTransposed(factor, direction);
    const totalWeight = sum(axis.map(Math.abs));
    return axis.map((weight) => Math.fround(weight / totalWeight));
  });
}

/** The two bands that the axes can best stand in for, if any. */
function replaceableBands([first, second]: Matrix): number[] {
  let best: number[] = [];
  let largest = LEAST_PIVOT;
  for (let a = 0; a < first.length; a++) {
    for (let b = 0; b < a; b++) {
      const determinant = Math.abs(first[a] * second[b] - first[b] * second[a]);
      if (determinant > largest) [best, largest] = [[a, b], determinant];
    }
  }
  return best;
}

export function chooseFeatureSpace(spreads: readonly Spread[]): FeatureSpace {
  const bands = range(spreads[0].mean.length);
  const centre = bands.map((band) => Math.fround(meanBy(spreads, ({ mean }) => mean[band])));
  const deviations = spreads.map(({ factor }) => rowLengths(factor));
  const gain = bands.map((band) => {
    const reaches = spreads.map(({ mean }, k) => Math.max(Math.abs(mean[band] - centre[band]), deviations[k][band]));
    return 2 ** -Math.ceil(Math.log2(Math.max(...reaches)));
  });
  const plain: FeatureSpace = { centre, gain, axes: [], bandOrder: bands };
  if (bands.length <= 2 || bands.length > MOST_BANDS_FOR_AXES || spreads.length === 1) return plain;

  const axes = fisherAxes(spreads.map((spread) => stagedSpread(spread, plain)));
  const replaced = axes.length > 0 ? replaceableBands(axes) : [];
  if (replaced.length === 0) return plain;
  return { centre, gain, axes, bandOrder: [...bands.filter((band) => !replaced.includes(band)), ...replaced] };
}
