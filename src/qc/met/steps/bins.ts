// Rows grouped into bins of time, and what a bin's values are reduced to.
import { medianOf } from '../../../math/quantiles.js';
import { type Attributes, METHODS, nameOf, typeOf, unitsOf } from '../dataset.js';
import { columnOf, missingColumn, type Series } from '../series.js';
import { converterFor } from '../units.js';

export interface BinOptions {
  /** Which end of its interval a time names: "end" by default. */
  label?: 'start' | 'end';
  /** Which end belongs to an interval: "left" by default. "right" suits loggers that stamp the end of a period. */
  closed?: 'left' | 'right';
}

/** Of the values that are not missing, of which there is at least one. */
type Reducer = (values: Float64Array) => number;

export const total: Reducer = (values) => {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
};
const mean: Reducer = (values) => total(values) / values.length;
export const median: Reducer = (values) =>
  values.every((value) => value === values[0]) ? values[0] : medianOf(values);

/** The larger on a tie. */
export const commonestCode: Reducer = (codes) => {
  const counts = METHODS.map(() => 0);
  for (let i = 0; i < codes.length; i++) counts[codes[i]]++;
  return counts.lastIndexOf(Math.max(...counts));
};

export class Bins {
  /** The rows of each bin. */
  private readonly members: number[][];
  private readonly scratch: Float64Array;

  /** `labels` lie `length` apart. Rows outside their bins are left out. */
  constructor(times: Float64Array, labels: Float64Array, length: number, { label, closed }: BinOptions) {
    const start = label === 'start' ? labels[0] : labels[0] - length;
    this.members = Array.from(labels, () => []);
    this.scratch = new Float64Array(times.length);
    for (let row = 0; row < times.length; row++) {
      const position = (times[row] - start) / length;
      this.members[closed === 'right' ? Math.ceil(position) - 1 : Math.floor(position)]?.push(row);
    }
  }

  /** Missing for a bin without values. */
  reduce(values: Float64Array, reducer: Reducer): Float64Array {
    const { members, scratch } = this;
    const reduced = missingColumn(members.length);
    for (let bin = 0; bin < members.length; bin++) {
      let count = 0;
      for (const row of members[bin]) if (!Number.isNaN(values[row])) scratch[count++] = values[row];
      if (count > 0) reduced[bin] = reducer(scratch.subarray(0, count));
    }
    return reduced;
  }

  /** The mean of a variable, which for a wind direction is that of the wind's vectors. */
  meanOf(series: Series, row: Attributes, variables: readonly Attributes[]): Float64Array {
    const values = columnOf(series, nameOf(row));
    if (typeOf(row) !== 'wind direction') return this.reduce(values, mean);
    const speedRow = speedFor(row, variables);
    const speeds = speedRow && columnOf(series, nameOf(speedRow));
    const turn = converterFor('degree', unitsOf(row))?.(360) ?? 360;
    const radians = (2 * Math.PI) / turn;
    const [east, north] = [Math.sin, Math.cos].map((part) =>
      this.reduce(
        values.map((direction, i) => (speeds ? speeds[i] : 1) * part(direction * radians)),
        mean,
      ),
    );
    return east.map((_, bin) => (Math.atan2(east[bin], north[bin]) / radians + turn) % turn);
  }
}

/** The speed that is measured nearest to a direction, by their ids. */
function speedFor(direction: Attributes, variables: readonly Attributes[]): Attributes | undefined {
  const likeness = (row: Attributes): number =>
    ['horizontal_id', 'vertical_id', 'replicate_id'].reduce(
      (score, id) => 2 * score + Number(row[id] === direction[id]),
      0,
    );
  return variables.filter((row) => typeOf(row) === 'wind speed').sort((a, b) => likeness(b) - likeness(a))[0];
}
