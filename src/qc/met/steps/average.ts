import { InputError, note } from '../../../base/errors.js';
import { listed } from '../../../base/wording.js';
import { DAY, HOUR } from '../../../table/time-cells.js';
import {
  type Attributes,
  type MetDataset,
  type MetStation,
  MISSING_CODE,
  mapStations,
  nameOf,
  typeOf,
  unitsOf,
  variablesOf,
} from '../dataset.js';
import { checkMetOptions, parseInterval, type StepOptions } from '../options.js';
import { columnOf, describeSpan, mapColumns, regularTimes, type Series, spanOf } from '../series.js';
import { isRate } from '../units.js';
import { type BinOptions, Bins, commonestCode, median, total } from './bins.js';

export interface AverageOptions extends StepOptions, BinOptions {
  /** In sec, min, hour or day: "30 min" by default. */
  interval?: string;
  /** Gives an empty interval the next value, and those at the end the last. */
  fill?: boolean;
  /** Sums precipitation, unless it is a rate. */
  sumRain?: boolean;
}

function isRainAmount(row: Attributes): boolean {
  return typeOf(row) === 'precipitation' && !isRate(unitsOf(row));
}

function filled(values: Float64Array): Float64Array {
  const result = values.slice();
  let next = values.findLast((value) => !Number.isNaN(value)) ?? Number.NaN;
  for (let row = result.length - 1; row >= 0; row--) {
    if (Number.isNaN(result[row])) result[row] = next;
    next = result[row];
  }
  return result;
}

function averageStation(station: MetStation, options: AverageOptions): MetStation {
  const { interval = '30 min', fill, sumRain } = options;
  const { length, isInDays } = parseInterval(interval, '--interval');
  const [first, last] = spanOf(station.data.times);
  const rounding = isInDays ? DAY : HOUR;
  const origin = rounding * Math.floor(first / rounding);
  // No interval ends at the origin, unless a reading there belongs to the time before it.
  const endsAfterOrigin = options.label !== 'start' && options.closed !== 'right';
  const times = regularTimes(endsAfterOrigin ? Math.max(first, origin + length) : first, last, length, origin);
  if (times.length === 0) {
    throw new InputError(
      'empty-period',
      `Site ${station.id} runs from ${describeSpan(station.data.times)}, and no interval of ${interval} starts or ends in that time. Give a shorter --interval.`,
    );
  }
  const bins = new Bins(station.data.times, times, length, options);
  const variables = variablesOf(station);
  const averaged = (series: Series): Series => {
    const reduce = (row: Attributes): Float64Array =>
      sumRain && isRainAmount(row)
        ? bins.reduce(columnOf(series, nameOf(row)), total)
        : bins.meanOf(series, row, variables);
    return { times, columns: new Map(variables.map((row) => [nameOf(row), reduce(row)])) };
  };
  const data = averaged(station.data);
  const result: MetStation = { ...station, data: fill ? mapColumns(data, filled) : data, raw: averaged(station.raw) };
  if (station.qc) {
    const codesOf = (codes: Float64Array, name: string): Float64Array => {
      const values = columnOf(data, name);
      return bins
        .reduce(codes, commonestCode)
        .map((code, bin) => (Number.isNaN(code) && Number.isNaN(values[bin]) ? MISSING_CODE : code));
    };
    result.qc = { ...mapColumns(station.qc, codesOf, times), validators: Array.from(times, () => '') };
  }
  if (station.ref) {
    const ownBins = new Bins(station.ref.times, times, length, options);
    const ref = mapColumns(station.ref, (values) => ownBins.reduce(values, median), times);
    result.ref = fill ? mapColumns(ref, filled) : ref;
  }
  return result;
}

export function average(options: AverageOptions): MetDataset {
  checkMetOptions(options);
  const { dataset, sumRain, onNotice } = options;
  const result = mapStations(dataset, (station) => averageStation(station, options));
  const amounts = new Set(dataset.stations.flatMap(variablesOf).filter(isRainAmount).map(nameOf));
  if (amounts.size > 0 && !sumRain) {
    const message = `${listed([...amounts])}: the mean is not the interval's rain. For that pass --sum-rain, or run "landsift met rate" first.`;
    onNotice?.(note('rain-averaged', message));
  }
  return result;
}
