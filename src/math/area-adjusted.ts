// Estimates from a random sample stratified by map class: Olofsson et al. 2014, Remote Sensing of Environment 148.
import { type Confusion, diagonalOf, type NamedClass } from './accuracy.js';
import { sum, transpose, type Vector } from './matrix.js';

/** The paper's factor from a standard error to half a 95% interval. */
const Z_95 = 1.96;

export interface Estimate {
  estimate: number;
  /** Half the 95% interval. Null if a map class that it rests on has only one sample. */
  margin: number | null;
}

export interface AdjustedClass extends NamedClass {
  /** The class's share of the map, as mapped. */
  mappedShare: number;
  /** Null when the size of a pixel is not known. */
  mappedAreaHa: number | null;
  share: Estimate;
  areaHa: Estimate | null;
  usersAccuracy: Estimate | null;
  producersAccuracy: Estimate | null;
}

export interface AreaAdjusted {
  overallAccuracy: Estimate;
  classes: AdjustedClass[];
  /** Shares of the total area. Rows are the reference. */
  matrix: number[][];
}

function estimateOf(value: number, variance: number, scale = 1): Estimate {
  return { estimate: scale * value, margin: Number.isFinite(variance) ? scale * Z_95 * Math.sqrt(variance) : null };
}

/** Every class with a mapped area must have a sample mapped to it. */
export function adjustForArea({ classes, matrix }: Confusion, mappedAreas: Vector, areHectares: boolean): AreaAdjusted {
  const totalArea = sum(mappedAreas);
  const weights = mappedAreas.map((area) => area / totalArea);
  const stratumSizes = transpose(matrix).map(sum);
  const byCell = (term: (fraction: number, weight: number, size: number) => number): number[][] =>
    matrix.map((row) =>
      row.map((count, i) => (weights[i] > 0 ? term(count / stratumSizes[i], weights[i], stratumSizes[i]) : 0)),
    );
  const shares = byCell((fraction, weight) => weight * fraction);
  const variances = byCell((fraction, weight, size) => (weight ** 2 * fraction * (1 - fraction)) / (size - 1));

  const adjusted = classes.map(({ code, name }, j): AdjustedClass => {
    const [share, variance] = [sum(shares[j]), sum(variances[j])];
    const users = matrix[j][j] / stratumSizes[j];
    const producers = shares[j][j] / share;
    const missedVariance = sum(variances[j].filter((_, i) => i !== j));
    const producersVariance = ((1 - producers) ** 2 * variances[j][j] + producers ** 2 * missedVariance) / share ** 2;
    return {
      code,
      name,
      mappedShare: weights[j],
      mappedAreaHa: areHectares ? mappedAreas[j] : null,
      share: estimateOf(share, variance),
      areaHa: areHectares ? estimateOf(share, variance, totalArea) : null,
      usersAccuracy: stratumSizes[j] > 0 ? estimateOf(users, (users * (1 - users)) / (stratumSizes[j] - 1)) : null,
      producersAccuracy: share > 0 ? estimateOf(producers, producersVariance) : null,
    };
  });
  const overallAccuracy = estimateOf(sum(diagonalOf(shares)), sum(diagonalOf(variances)));
  return { overallAccuracy, classes: adjusted, matrix: shares };
}

/** The sample size that gives overall accuracy this standard error, if user's accuracies are as expected. */
export function sampleSizeFor(standardError: number, mappedAreas: Vector, usersAccuracies: Vector): number {
  const spread = sum(mappedAreas.map((area, i) => area * Math.sqrt(usersAccuracies[i] * (1 - usersAccuracies[i]))));
  // The margin keeps rounding from adding a point to a whole number.
  return Math.ceil((spread / sum(mappedAreas) / standardError) ** 2 - 1e-9);
}
