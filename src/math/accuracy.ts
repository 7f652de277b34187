// Accuracy from a confusion matrix whose rows are the reference and whose columns are the map.
import { type Matrix, sum, transpose } from './matrix.js';

export interface NamedClass {
  code: number;
  name: string;
}

export interface Confusion {
  classes: NamedClass[];
  /** Rows are the reference and columns the map, both in the order of `classes`. */
  matrix: number[][];
}

export interface ClassAccuracy extends NamedClass {
  referenceCount: number;
  mapCount: number;
  /** Precision. Null if no sample was mapped to the class. */
  usersAccuracy: number | null;
  /** Recall. Null if the reference has no sample of the class. */
  producersAccuracy: number | null;
  f1: number | null;
}

export interface Accuracy extends Confusion {
  classes: ClassAccuracy[];
  sampleCount: number;
  overallAccuracy: number;
  /** Cohen's. Null if map and reference are all one class. */
  kappa: number | null;
}

export function ratio(numerator: number, denominator: number): number | null {
  return denominator > 0 ? numerator / denominator : null;
}

export function diagonalOf(matrix: Matrix): number[] {
  return matrix.map((row, index) => row[index]);
}

export function accuracyOf({ classes, matrix }: Confusion): Accuracy {
  const referenceCounts = matrix.map(sum);
  const mapCounts = transpose(matrix).map(sum);
  const hits = diagonalOf(matrix);
  const sampleCount = sum(referenceCounts);
  const overallAccuracy = sum(hits) / sampleCount;
  const byChance = sum(referenceCounts.map((count, i) => (count / sampleCount) * (mapCounts[i] / sampleCount)));
  return {
    classes: classes.map(({ code, name }, i) => ({
      code,
      name,
      referenceCount: referenceCounts[i],
      mapCount: mapCounts[i],
      usersAccuracy: ratio(hits[i], mapCounts[i]),
      producersAccuracy: ratio(hits[i], referenceCounts[i]),
      f1: ratio(2 * hits[i], referenceCounts[i] + mapCounts[i]),
    })),
    matrix,
    sampleCount,
    overallAccuracy,
    kappa: ratio(overallAccuracy - byChance, 1 - byChance),
  };
}
