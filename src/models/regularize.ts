// Mends singular covariances, and leaves all others exactly as they are. Every test and every remedy is relative to
// the band's own variance, so the result does not depend on the bands' scales.
//
// A class is mended on its own if that is enough: single bands get a floor, and missing pixels are made up for by the
// pooled covariance. Where that is itself in doubt, or the bands depend on each other throughout, all variances rise.

import { briefCholesky } from '../../kernels/triangular/simd.js';
import { type Notify, warning } from '../base/errors.js';
import { counted, formatCount, listed, rounded } from '../base/wording.js';
import { descendingPivots, leastEigenvalue } from '../math/conditioning.js';
import { range } from '../math/integers.js';
import { addMultiple, type Matrix, matrixOf, sum, type Vector } from '../math/matrix.js';
import { type Lower, solveLowerTransposed } from '../math/triangular.js';
import type { Model } from './model.js';

/** A band is dependent if the bands before it leave less than this share of its variance: float32 rounding, no more. */
export const DEPENDENT_SHARE = 1e-10;
/** The variance given to a constant or dependent band, as a share of its usual variance within a class. */
const FLOOR_SHARE = 0.01;
/** A smaller standardised regression weight does not make a band part of a dependency. */
const LEAST_WEIGHT = 1e-3;
/** Rounding moves the eigenvalues of a correlation matrix by up to about 1e-14, so a smaller one has no two digits. */
const NEAR_SINGULAR = 1e-12;
/** Raised variances leave a larger one than this. */
const WELL_MENDED = 1e-9;
/** With a smaller eigenvalue left after the floors, other bands or classes only just escaped one. */
const CLEARLY_INDEPENDENT = 1e-7;
/** As a share of the pooled variance: well above DEPENDENT_SHARE, and below the noise of any instrument. */
const LEAST_RAISE = 1e-8;
/** A class with nearly as many pixels as bands is still far too narrow in many directions. */
const LEAST_BLEND = 0.5;
/** With fewer degrees of freedom for each band, so is the pooled covariance. */
const AMPLE_FREEDOM = 2;
/** So many dependent bands are taken for a matter of those bands. More may be one of the pixels. */
const FEW_BANDS = 2;

const BLENDING = 'blending in the pooled covariance';
const ENTANGLED = 'some bands follow from the others to within rounding, as in smooth or resampled spectra';

export interface ClassSpread {
  pixelCount: number;
  mean: Vector;
  covariance: number[][];
}

export interface Regularized {
  covariance: number[][];
  /** Why it was singular. Empty if it was not. */
  causes: string[];
  /** What was done if it was, to follow "regularised by". */
  treatment: string;
}

interface Floored extends Regularized {
  /** The bands that got a floor although they vary. */
  dependentCount: number;
  /** The least eigenvalue of the correlation matrix, with the floors. */
  least: number;
}

/** What the classes of a model have in common. */
interface Context {
  bandNames: readonly string[];
  ridge: number;
  dependentShare: number;
  pooled: Matrix;
  floors: Vector;
  pooledPivots: () => number[];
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

function contextOf(classes: readonly ClassSpread[], bandNames: readonly string[], ridge: number): Context {
  const pooled = pooledCovariance(classes);
  let pivots: number[] | undefined;
  const pooledPivots = (): number[] => {
    pivots ??= descendingPivots(pooled, DEPENDENT_SHARE);
    return pivots;
  };
  const floors = varianceFloors(classes, pooled);
  return { bandNames, ridge, dependentShare: DEPENDENT_SHARE, pooled, floors, pooledPivots };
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
function floorVariances(covariance: Matrix, { bandNames, ridge, floors, dependentShare }: Context): Floored {
  const mended = withDiagonal(covariance, () => ridge);
  const floored: number[] = [];
  const causes: string[] = [];
  let dependentCount = 0;
  const factor = briefCholesky(mended, (pivot, band, unfinished) => {
    const variance = mended[band][band];
    if (pivot > dependentShare * variance) return pivot;
    if (variance > 0) dependentCount++;
    causes.push(
      variance === 0 ? `band ${bandNames[band]} is constant` : describeDependency(mended, band, unfinished, bandNames),
    );
    floored.push(band);
    return pivot + floors[band];
  });
  for (const band of floored) mended[band][band] += floors[band];
  const treatment = `raising the variance of each such band by ${100 * FLOOR_SHARE}% of its usual value`;
  const least = factor ? leastEigenvalue(mended, factor) : 0;
  return { covariance: mended, causes, treatment, dependentCount, least };
}

function withDiagonal(covariance: Matrix, addedTo: (band: number) => number): number[][] {
  return covariance.map((row, band) => {
    const copy = [...row];
    copy[band] += addedTo(band);
    return copy;
  });
}

/** The pixels that a class lacks are taken to spread as those of all classes do. */
function blendWithPooled(covariance: Matrix, pixelCount: number, pooled: Matrix, leastShare: number): number[][] {
  const bandCount = pooled.length;
  const share = Math.max(leastShare, (bandCount + 1 - pixelCount) / bandCount);
  return matrixOf(bandCount, (row, column) => (1 - share) * covariance[row][column] + share * pooled[row][column]);
}

function describeShortage(count: string | number, bandNames: readonly string[], meanCount = 1): string {
  const { length } = bandNames;
  const bands = `${counted(length, 'band')} (${listed(bandNames, 12)})`;
  const needs = `${length === 1 ? 'needs' : 'need'} at least ${length + meanCount}`;
  return `too few training pixels (${count}), where ${bands} ${needs}`;
}

function spanOf(counts: readonly number[]): string {
  return [...new Set([Math.min(...counts), Math.max(...counts)])].map(formatCount).join(' to ');
}

function describeCounts(counts: readonly number[], worths: readonly number[]): string {
  return sum(worths) < sum(counts) ? `${spanOf(counts)}, which vary only as ${spanOf(worths)} would` : spanOf(counts);
}

function isSound({ causes, least }: Floored): boolean {
  return causes.length === 0 && least > NEAR_SINGULAR;
}

/** Whether the floors leave nothing to rounding: neither the distances, nor which bands got one. */
function areSettled(mended: readonly Floored[]): boolean {
  const limit = mended.some(({ dependentCount }) => dependentCount > 0) ? CLEARLY_INDEPENDENT : NEAR_SINGULAR;
  return mended.every(({ least }) => least > limit);
}

/** Where the floors did not settle it, rounding may have chosen the bands that they name. */
function trueCauses({ causes, dependentCount, least }: Floored): string[] {
  return dependentCount <= FEW_BANDS && least > NEAR_SINGULAR ? causes : [ENTANGLED];
}

/** The number of bands that vary, but not on their own. */
function dependentCountOf(covariance: Matrix, rank: number): number {
  return covariance.filter((row, band) => row[band] > 0).length - rank;
}

/** How many pixels a class is worth. Copies and mixtures, as resampling makes them, add no direction to its spread. */
function pixelWorth({ pixelCount, covariance }: ClassSpread, { pooled, pooledPivots }: Context): number {
  const pivots = descendingPivots(covariance, DEPENDENT_SHARE / 1000);
  const pooledRank = pooledPivots().length;
  const missingCount = dependentCountOf(covariance, pivots.length) - dependentCountOf(pooled, pooledRank);
  // The pivots of smooth spectra fade away, however many pixels there are.
  const endsAbruptly = pivots[pivots.length - 1] > DEPENDENT_SHARE;
  return endsAbruptly && missingCount > Math.max(FEW_BANDS, pooledRank / 10) ? pivots.length + 1 : pixelCount;
}

function freedomOf(pixelCounts: readonly number[]): number {
  return sum(pixelCounts.map((count) => count - 1));
}

/**
 * The share of a band's variance that so few pixels cannot tell from noise: what is left of it once as many bands are
 * known as they can weigh. That is tiny in laboratory spectra and large in noisy bands, so no one value would do.
 */
function noiseShare(freedom: number, { pooled, pooledPivots }: Context): number {
  const knownCount = Math.floor(Math.min(freedom / 3, pooled.length / 2));
  return (pooledPivots()[knownCount] ?? 0) * Math.min(1, (AMPLE_FREEDOM * pooled.length) / freedom);
}

/** Raises all variances alike in all covariances, since a class that alone stayed narrow would score unfairly. */
function raiseVariances(
  covariances: readonly Matrix[],
  wantedShare: number,
  { ridge, floors }: Context,
): { raised: number[][][]; treatment: string } {
  for (let share = Math.max(wantedShare, LEAST_RAISE); ; share *= 10) {
    const raised = covariances.map((covariance) =>
      withDiagonal(covariance, (band) => {
        const bandShare = covariance[band][band] === 0 ? Math.max(share, FLOOR_SHARE) : share;
        return ridge + (bandShare / FLOOR_SHARE) * floors[band];
      }),
    );
    // A class far wider than the others needs more.
    if (share < 1 && !raised.every(isWellMended)) continue;
    const hasConstant = covariances.some((covariance) => covariance.some((row, band) => row[band] === 0));
    const exception = hasConstant && share < FLOOR_SHARE ? ` (${FLOOR_SHARE} times for a constant band)` : '';
    const amount = `${rounded(share, 2)} times its pooled variance${exception}`;
    return { raised, treatment: `raising each band's variance by ${amount}` };
  }
}

function isWellMended(covariance: Matrix): boolean {
  const factor = briefCholesky(covariance);
  return factor !== undefined && leastEigenvalue(covariance, factor) > WELL_MENDED;
}

/** Takes the covariances by which a stored model classifies, and warns once if rounding has a say. */
export function roundingCheck(
  { bands, classes }: Pick<Model, 'bands' | 'classes'>,
  source: string,
  notify: Notify,
): (covariance: Matrix, factor: Lower) => void {
  // Earlier releases mended a singular pooled covariance with floors, and rounding chose the bands.
  const freedom = freedomOf(classes.map(({ pixelCount }) => pixelCount));
  const wasPooledSingular = freedom < bands.length && classes.every(({ regularized }) => regularized);
  const limit = wasPooledSingular ? WELL_MENDED : NEAR_SINGULAR;
  let isTold = false;
  return (covariance, factor) => {
    if (isTold || leastEigenvalue(covariance, factor, limit) > limit) return;
    isTold = true;
    const problem = `${source} has a covariance so near to singular that rounding can decide the classes`;
    const remedy = 'Train it again with this release of landsift, which regularises it';
    notify(warning('near-singular-model', `${problem}, so its results may be no better than chance. ${remedy}.`));
  };
}

/** Each class's covariance with `ridge` added to its diagonal, and mended if it is singular even so. */
export function regularize(
  classes: readonly ClassSpread[],
  bandNames: readonly string[],
  ridge: number,
): Regularized[] {
  const context = contextOf(classes, bandNames, ridge);
  const own = classes.map(({ covariance }) => floorVariances(covariance, context));
  const bandCount = bandNames.length;
  const counts = classes.map(({ pixelCount }) => pixelCount);
  const worths = classes.map((each, index) =>
    own[index].dependentCount > FEW_BANDS ? pixelWorth(each, context) : each.pixelCount,
  );
  const isShort = worths.map((worth, index) => worth <= bandCount && !(ridge > 0 && isSound(own[index])));
  const blends = classes.map(({ covariance }, index) =>
    isShort[index] ? blendWithPooled(covariance, worths[index], context.pooled, LEAST_BLEND) : covariance,
  );
  const ofShort = (values: number[]): number[] => values.filter((_, index) => isShort[index]);
  const shortage = isShort.includes(true)
    ? describeShortage(describeCounts(ofShort(counts), ofShort(worths)), bandNames)
    : undefined;

  const freedom = freedomOf(worths);
  if (!shortage || (isShort.includes(false) && freedom >= AMPLE_FREEDOM * bandCount)) {
    const mended = blends.map((blend, index) =>
      shortage && isShort[index]
        ? { ...floorVariances(blend, context), causes: [shortage], treatment: BLENDING }
        : own[index],
    );
    if (areSettled(mended)) return mended;
  }

  const { raised, treatment } = raiseVariances(blends, shortage ? noiseShare(freedom, context) : 0, context);
  const inAll = `${treatment}, in every class`;
  return raised.map((covariance, index) =>
    shortage && isShort[index]
      ? { covariance, causes: [shortage], treatment: `${BLENDING} and ${inAll}` }
      : { covariance, causes: trueCauses(own[index]), treatment: inAll },
  );
}

/** The same for the covariance that all classes share. */
export function regularizePooled(
  classes: readonly ClassSpread[],
  bandNames: readonly string[],
  ridge: number,
): Regularized {
  const context = contextOf(classes, bandNames, ridge);
  const own = floorVariances(context.pooled, context);
  const counts = classes.map(({ pixelCount }) => pixelCount);
  const worths = own.dependentCount > FEW_BANDS ? classes.map((each) => pixelWorth(each, context)) : counts;
  const freedom = freedomOf(worths);
  const isShort = freedom < bandNames.length && !(ridge > 0 && isSound(own));
  if (!isShort && areSettled([own])) return own;

  const { raised, treatment } = raiseVariances([context.pooled], isShort ? noiseShare(freedom, context) : 0, context);
  const shortage = describeShortage(describeCounts([sum(counts)], [sum(worths)]), bandNames, classes.length);
  return { covariance: raised[0], causes: isShort ? [shortage] : trueCauses(own), treatment };
}

/** For a signature file, which is mended each time it is read. So this must not change, or its maps would. */
export function regularizeImported(
  classes: readonly ClassSpread[],
  bandNames: readonly string[],
  dependentShare: number,
): Regularized[] {
  const context = { ...contextOf(classes, bandNames, 0), dependentShare };
  return classes.map(({ pixelCount, covariance }) => {
    if (pixelCount > bandNames.length) return floorVariances(covariance, context);
    const mended = floorVariances(blendWithPooled(covariance, pixelCount, context.pooled, 0), context);
    return { ...mended, causes: [describeShortage(pixelCount, bandNames)], treatment: BLENDING };
  });
}
