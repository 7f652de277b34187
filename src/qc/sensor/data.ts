// A site's readings.
import { InputError } from '../../base/errors.js';
import { listed } from '../../base/wording.js';
import { parameterNamed, type SensorParameter, spellingOf, withSuggestion } from './parameters.js';

export interface SensorSeries {
  /** As the data file spells it. */
  name: string;
  parameter: SensorParameter;
  /** NaN is missing. */
  values: Float64Array;
}

export interface SensorData {
  path: string;
  /** The zone in which its clock times were read. */
  tz: string;
  /** Milliseconds from 1970, as in Date. */
  times: Float64Array;
  series: SensorSeries[];
}

export function withRows(data: SensorData, rows: readonly number[]): SensorData {
  const picked = (values: Float64Array): Float64Array => Float64Array.from(rows, (row) => values[row]);
  const series = data.series.map((each) => ({ ...each, values: picked(each.values) }));
  return { ...data, times: picked(data.times), series };
}

/** Rows of one time keep their order. */
export function inTimeOrder(data: SensorData): SensorData {
  const { times } = data;
  if (times.every((time, row) => row === 0 || time >= times[row - 1])) return data;
  return withRows(
    data,
    [...times.keys()].sort((a, b) => times[a] - times[b]),
  );
}

/** By either spelling. `source` says who asks, such as "--param". */
export function findSeries({ path, series }: SensorData, name: string, source: string): SensorSeries {
  const parameter = parameterNamed(spellingOf(name) ?? '');
  const found = series.find((each) => each.parameter === parameter);
  if (found) return found;
  const present = listed(
    series.map((each) => each.name),
    40,
  );
  if (parameter) throw new InputError('no-such-field', `${source}: ${path} has no ${name}. It has: ${present}.`);
  throw new InputError(
    'unknown-parameter',
    `${source}: ${withSuggestion(name)} is not a parameter. ${path} has: ${present}.`,
  );
}
