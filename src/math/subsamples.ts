// Samples taken from a sample: its runs of consecutive values, and draws from its distribution.
import { quantileOfSorted } from './quantiles.js';
import type { Random } from './random.js';

/** The statistic of each run of `width` consecutive values. */
export function rollingValues(
  values: Float64Array,
  width: number,
  statistic: (window: Float64Array) => number,
): Float64Array {
  const results = new Float64Array(values.length - width + 1);
  return results.map((_, start) => statistic(values.subarray(start, start + width)));
}

/** Fills `draws` with type 7 quantiles at uniform random probabilities. */
export function drawFromSorted(sorted: Float64Array, random: Random, draws: Float64Array): Float64Array {
  for (let i = 0; i < draws.length; i++) draws[i] = quantileOfSorted(sorted, random.uniform());
  return draws;
}
