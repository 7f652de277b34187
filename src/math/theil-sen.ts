import { range } from './integers.js';
import { medianOfPairs, type PairRun } from './pair-median.js';
import { medianOf } from './quantiles.js';

export interface Line {
  slope: number;
  /** The value at time 0. */
  intercept: number;
}

/** The slopes from one point to all that are later. Times ascend. */
class SlopesFrom implements PairRun {
  readonly weight = 1;
  readonly length: number;
  private readonly times: Float64Array;
  private readonly values: Float64Array;
  private readonly point: number;

  constructor(times: Float64Array, values: Float64Array, point: number, laterCount: number) {
    this.times = times;
    this.values = values;
    this.point = point;
    this.length = laterCount;
  }

  fill(from: number, to: number, into: Float64Array): void {
    const { times, values } = this;
    const time = times[this.point];
    const value = values[this.point];
    const first = times.length - this.length + from;
    for (let i = 0; i < to - from; i++) into[i] = (values[first + i] - value) / (times[first + i] - time);
  }
}

/** The median of the slopes between points at different times. NaN if there are none, or if anything is missing. */
export function theilSenLine(times: Float64Array, values: Float64Array): Line {
  if (times.includes(Number.NaN) || values.includes(Number.NaN)) return { slope: Number.NaN, intercept: Number.NaN };
  const order = range(times.length).sort((a, b) => times[a] - times[b]);
  const sortedTimes = times.map((_, point) => times[order[point]]);
  const sortedValues = values.map((_, point) => values[order[point]]);
  const runs: PairRun[] = [];
  let later = 0;
  for (let point = 0; point < order.length; point++) {
    while (later < order.length && sortedTimes[later] <= sortedTimes[point]) later++;
    runs.push(new SlopesFrom(sortedTimes, sortedValues, point, order.length - later));
  }
  const slope = medianOfPairs(runs);
  return { slope, intercept: medianOf(values.map((value, point) => value - slope * times[point])) };
}
