import { briefCholesky } from '../../kernels/triangular/simd.js';
import { dot, type Matrix } from '../math/matrix.js';
import { type Lower, logDeterminant, lowerOf, solveLower } from '../math/triangular.js';
import type { Model } from './model.js';

export interface Separability {
  /** The codes of the two classes. */
  codes: [number, number];
  /** 2 (1 - exp(-Bhattacharyya distance)): 0 for equal classes, 2 for classes that never overlap. */
  jeffriesMatusita: number;
}

/** Pairs grow with the square of the classes. Past this many multiplications they would outlast the training. */
const MOST_OPERATIONS = 2e10;
const MOST_CLASSES = 1000;

function writeAverage(first: Matrix, second: Matrix, average: Lower): void {
  for (let row = 0; row < average.length; row++) {
    const a = first[row];
    const b = second[row];
    const target = average[row];
    for (let column = 0; column <= row; column++) target[column] = (a[column] + b[column]) / 2;
  }
}

/** Every pair of classes, the least separable first. Undefined if there are too many to compare. */
export function separabilities({ classes, bands }: Model): Separability[] | undefined {
  if (classes.length > MOST_CLASSES || (classes.length ** 2 * bands.length ** 3) / 12 > MOST_OPERATIONS)
    return undefined;
  const factorOf = (covariance: Matrix | Lower): Lower => briefCholesky(covariance) as Lower;
  const logDeterminants = classes.map(({ covariance }) => logDeterminant(factorOf(covariance)));
  const average = lowerOf(bands.length);

  const pairs = classes.flatMap((second, j) =>
    classes.slice(0, j).map((first, i): Separability => {
      writeAverage(first.covariance, second.covariance, average);
      const factor = factorOf(average);
      const gap = solveLower(
        factor,
        first.mean.map((value, band) => value - second.mean[band]),
      );
      const bhattacharyya =
        dot(gap, gap) / 8 + (logDeterminant(factor) - (logDeterminants[i] + logDeterminants[j]) / 2) / 2;
      return { codes: [first.code, second.code], jeffriesMatusita: Math.max(0, -2 * Math.expm1(-bhattacharyya)) };
    }),
  );
  return pairs.sort((a, b) => a.jeffriesMatusita - b.jeffriesMatusita);
}
