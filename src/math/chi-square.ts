import inverseIncompleteGamma from '@stdlib/math-base-special-gammaincinv';

/** The value that a chi-square variable exceeds with probability `tail`. */
export function chiSquareCutOff(tail: number, degreesOfFreedom: number): number {
  return 2 * inverseIncompleteGamma(tail, degreesOfFreedom / 2, true);
}
