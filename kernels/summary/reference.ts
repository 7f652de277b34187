// The count, range, mean and spread of a band's valid samples. Summaries of parts merge into that of the whole.
import { dataTypeOf, isFloat, type Plane } from '../samples.js';

/** Integers keep exact sums, so their result cannot depend on how they were split up. Floats keep mean and spread. */
export interface Summary {
  count: number;
  min: number;
  max: number;
  sum: bigint;
  sumOfSquares: bigint;
  mean: number;
  /** The sum of squared deviations from the mean. */
  spread: number;
}

export function emptySummary(): Summary {
  return { count: 0, min: Infinity, max: -Infinity, sum: 0n, sumOfSquares: 0n, mean: 0, spread: 0 };
}

/** Adds `part` to `total`. Floats merge by the formula of Chan, Golub and LeVeque. */
export function mergeSummary(total: Summary, part: Summary): Summary {
  if (part.count === 0) return total;
  const gap = part.mean - total.mean;
  const share = part.count / (total.count + part.count);
  total.spread += part.spread + total.count * share * gap * gap;
  total.mean += share * gap;
  total.count += part.count;
  total.min = Math.min(total.min, part.min);
  total.max = Math.max(total.max, part.max);
  total.sum += part.sum;
  total.sumOfSquares += part.sumOfSquares;
  return total;
}

/** The exact sums of integers x, from those of x - offset. */
export function unbiasedSums(
  count: number,
  sum: bigint,
  sumOfSquares: bigint,
  offset: number,
): Pick<Summary, 'sum' | 'sumOfSquares'> {
  const [n, shift] = [BigInt(count), BigInt(offset)];
  return { sum: sum + n * shift, sumOfSquares: sumOfSquares + 2n * shift * sum + n * shift * shift };
}

/** The mean and the population standard deviation of a summary that is not empty. */
export function meanAndStddev(summary: Summary, areFloats: boolean): { mean: number; stddev: number } {
  const { count, min, max, sum, sumOfSquares } = summary;
  if (min === max) return { mean: min, stddev: 0 };
  if (areFloats) return { mean: summary.mean, stddev: Math.sqrt(summary.spread / count) };
  return { mean: Number(sum) / count, stddev: Math.sqrt(Number(BigInt(count) * sumOfSquares - sum * sum)) / count };
}

export function summariseReference(plane: Plane, valid?: Uint8Array): Summary {
  const total = emptySummary();
  const areFloats = isFloat(dataTypeOf(plane));
  for (const [i, value] of plane.entries()) {
    if (valid?.[i] === 0) continue;
    const [mean, sum] = areFloats ? [value, 0n] : [0, BigInt(value)];
    mergeSummary(total, { count: 1, min: value, max: value, sum, sumOfSquares: sum * sum, mean, spread: 0 });
  }
  return total;
}
