// Two series against each other.
import { Moments } from '../../../math/moments.js';
import { rowsWithin } from '../../../math/sorted-series.js';
import type { Line } from '../review.js';
import type { Range } from './frame.js';

type Readings = Pick<Line, 'times' | 'values'>;

/** The values that both have at the same times of a period. */
export function pairsOf(first: Readings, second: Readings, period: Range): [number[], number[]] {
  const [xs, ys]: [number[], number[]] = [[], []];
  const [start, end] = rowsWithin(first.times, ...period);
  for (let row = start, other = 0; row < end; row++) {
    while (second.times[other] < first.times[row]) other++;
    if (second.times[other] !== first.times[row]) continue;
    const [x, y] = [first.values[row], second.values[other++]];
    if (Number.isNaN(x + y)) continue;
    xs.push(x);
    ys.push(y);
  }
  return [xs, ys];
}

/** The reference on the scale of the values, by least squares. It stays as it is if there is no line to fit. */
export function fittedReference(reference: Float64Array, values: Float64Array): Float64Array {
  const [moments, pair] = [new Moments(2), new Float64Array(2)];
  for (let row = 0; row < values.length; row++) {
    pair[0] = reference[row];
    pair[1] = values[row];
    if (!Number.isNaN(pair[0] + pair[1])) moments.add(pair, 0);
  }
  const [[variance, covariance]] = moments.covariance();
  if (variance === 0) return reference;
  const [referenceMean, mean] = moments.mean();
  return reference.map((value) => mean + ((value - referenceMean) * covariance) / variance);
}
