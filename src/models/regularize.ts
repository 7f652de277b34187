// Mends singular covariances, and leaves all others exactly as they are. Every test and every remedy is relative to
// the band's own variance, so the result does not depend on the bands' scales.

import { counted, listed } from '../base/wording.js';
import { range } from '../math/integers.js';
import { addMultiple, type Matrix, matrixOf, sum, type Vector } from '../math/matrix.js';
import { cholesky, type Lower, solveLowerTransposed } from '../math/triangular.js';

/** A band is dependent if the bands before it leave less than this share of its variance: float32 rounding, no more. */
export const DEPENDENT_SHARE = 1e-10;
/** The variance given to a constant or dependent band, as a share of its usual variance within a class. */
const FLOOR_SHARE = 0.01;
/** A smaller standardised regression weight does not make a band part of a dependency. */
const LEAST_WEIGHT = 1e-3;

export interface ClassSpread {
  pixelCount: number;
  mean: Vector;
  covariance: number[][];
}

export interface Regularized {
  covariance: number[][];
  /** Why it was singular. Empty if it was left alone. */
  causes: string[];
}

export function pooledCovariance(classes: readonly ClassSpread[]): number[][] {
  const freedom = Math.max(1, sum(classes.map(({ pixelCount }) => pixelCount - 1)));
  const pooled = matrixOf(classes[0].mean.length, () => 0);
  for (const [index, row] of pooled.entries()) {
    for (const { pixelCount, covariance } of classes) addMultiple(row, pixelCount - 1, covariance[index]);
    for (let column = 0; column < row.length; column++) row[column] /= freedom;
  }
  return pooled;
}

/** One floor for all classes: then a band that is constant or duplicated in all of them does not change the map. */
function varianceFloors(classes: readonly ClassSpread[], pooled: Matrix): number[] {
  return pooled.map((row, band) => {
    const means = classes.map(({ mean }) => mean[band]);
    return FLOOR_SHARE * (row[band] || (Math.max(...means) - Math.min(...means)) ** 2 || 1);
  });
}

function describeDependency(covariance: Matrix, band: number, factor: Lower, names: readonly string[]): string {
  const weights = solveLowerTransposed(factor, factor[band].slice(0, band));
  const deviation = (index: number): number => Math.sqrt(covariance[index][index]);
  const partners = range(band).filter(
    (other) => Math.abs(weights[other]) * deviation(other) > LEAST_WEIGHT * deviation(band),
  );
  const relation = partners.length === 1 ? 'duplicates band' : 'is a linear combination of bands';
  return `band ${names[band]} ${relation} ${listed(partners.map((other) => names[other]))}`;
}

/** Adds the floor to the variance of each band that has none of its own. */
function floorVariances(covariance: number[][], floors: Vector, names: readonly string[], share: number): Regularized {
  const mended = covariance.map((row) => [...row]);
  const causes: string[] = [];
  cholesky(covariance, (pivot, band, factor) => {
    const variance = covariance[band][band];
    if (pivot > share * variance) return pivot;
    causes.push(
      variance === 0 ? `band ${names[band]} is constant` : describeDependency(covariance, band, factor, names),
    );
    mended[band][band] += floors[band];
    return pivot + floors[band];
  });
  return { covariance: mended, causes };
}

/** Each class's covariance with `ridge` added to its diagonal, and mended if it is singular even so. */
export function regularize(
  classes: readonly ClassSpread[],
  bandNames: readonly string[],
  ridge: number,
  dependentShare = DEPENDENT_SHARE,
): Regularized[] {
  const bandCount = bandNames.length;
  const pooled = pooledCovariance(classes);
  const floors = varianceFloors(classes, pooled);
  const withRidge = (entry: (row: number, column: number) => number): number[][] =>
    matrixOf(bandCount, (row, column) => entry(row, column) + (row === column ? ridge : 0));

  return classes.map(({ pixelCount, covariance }) => {
    const own = floorVariances(
      withRidge((row, column) => covariance[row][column]),
      floors,
      bandNames,
      dependentShare,
    );
    const missingPixels = bandCount + 1 - pixelCount;
    if (missingPixels <= 0 || (ridge > 0 && own.causes.length === 0)) return own;

    // The pixels that the class lacks are taken to spread as those of all classes do.
    const pooledShare = missingPixels / bandCount;
    const blend = withRidge(
      (row, column) => (1 - pooledShare) * covariance[row][column] + pooledShare * pooled[row][column],
    );
    const needs = `${counted(bandCount, 'band')} (${listed(bandNames, 12)}) ${bandCount === 1 ? 'needs' : 'need'} at least ${bandCount + 1}`;
    const cause = `too few training pixels (${pixelCount}), where ${needs}`;
    return { covariance: floorVariances(blend, floors, bandNames, dependentShare).covariance, causes: [cause] };
  });
}
