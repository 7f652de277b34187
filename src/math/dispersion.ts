// The centre and spread of a sample, as R gives them. A missing value, or a ratio to 0, gives NaN.
import { spreadOf } from './moments.js';
import { medianOf, quantileOfSorted, sortedValues } from './quantiles.js';

/** Makes the MAD of a normal sample estimate its standard deviation. */
const MAD_SCALE = 1.4826;

function ratio(numerator: number, denominator: number): number {
  return denominator === 0 ? Number.NaN : numerator / denominator;
}

/** The plain sum over n. For counts it is correctly rounded, which matters when a mean is printed to a few digits. */
export function sampleMean(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total / values.length;
}

/** With divisor n - 1. */
function sampleVariance(values: Float64Array): number {
  return (spreadOf(values).deviation ** 2 * values.length) / (values.length - 1);
}

export function coefficientOfVariation(values: Float64Array): number {
  return ratio(Math.sqrt(sampleVariance(values)), sampleMean(values));
}

export function varianceToMean(values: Float64Array): number {
  return ratio(sampleVariance(values), sampleMean(values));
}

/** The median absolute deviation from the median, scaled. */
export function scaledMad(values: Float64Array): number {
  if (values.includes(Number.NaN)) return Number.NaN;
  const median = medianOf(values);
  return MAD_SCALE * medianOf(values.map((value) => Math.abs(value - median)));
}

export function relativeMad(values: Float64Array): number {
  return ratio(scaledMad(values), medianOf(values));
}

export function trimeanOf(values: Float64Array): number {
  if (values.includes(Number.NaN)) return Number.NaN;
  const sorted = sortedValues(values);
  return (quantileOfSorted(sorted, 0.25) + 2 * quantileOfSorted(sorted, 0.5) + quantileOfSorted(sorted, 0.75)) / 4;
}
