// The small tables beside the data: an overlay, corrections of drift, and the values that a review removed.

import { basename } from 'node:path';
import { InputError } from '../../base/errors.js';
import { isFile } from '../../formats/output-file.js';
import { rowsWithin } from '../../math/sorted-series.js';
import { type Columns, describeColumns, findColumn, readColumns } from '../../table/columns.js';
import { isMissing, isNumeric } from '../../table/numbers.js';
import type { OpenTable } from '../../table/read-table.js';
import { formatTime, parseDateCell } from '../../table/time-cells.js';
import { readTimes } from '../../table/times.js';
import { Zone } from '../../table/zone.js';
import type { Line } from '../review/review.js';
import { endOfDay } from '../wall-time.js';
import { findSeries, type SensorData, type SensorSeries } from './data.js';
import type { Drift } from './drift.js';
import { openInput } from './input-checks.js';
import type { SensorReadOptions } from './options.js';
import { parameterNamed, spellingOf } from './parameters.js';

export const CORRECTION_COLUMNS = ['Parameter', 'drift_start', 'drift_end', 'cal_ref', 'cal_check', 'drift_applied'];
export const REMOVAL_COLUMNS = ['Parameter', 'DateTime', 'Value'];

function open(path: string, options: SensorReadOptions, knownNames: readonly string[]): OpenTable {
  return openInput(path, { ...options, sheet: undefined }, knownNames);
}

function timesOf(
  path: string,
  columns: Columns,
  index: number,
  data: SensorData,
  options: SensorReadOptions,
): Float64Array {
  const source = { date: columns.texts[index], zone: new Zone(data.tz), usualOrder: 'mdy' } as const;
  return readTimes(path, columns, source, options).times;
}

interface ParameterRow {
  place: string;
  series: SensorSeries;
  /** The cells of its times, and those times. */
  texts: string[];
  times: number[];
  value: number;
}

/** A table whose rows have a parameter, some times and a number. `names` are those columns, in that order. */
function parameterRows(
  path: string,
  flag: string,
  names: string[],
  data: SensorData,
  options: SensorReadOptions,
): ParameterRow[] {
  const table = open(path, options, names);
  const indices = names.map((name) => findColumn(table, name, flag));
  const columns = readColumns(table, { texts: indices.slice(0, -1), numbers: indices.slice(-1) }, options);
  const [parameters, ...timeColumns] = columns.texts;
  const times = timeColumns.map((_, index) => timesOf(path, columns, index + 1, data, options));
  columns.faults.refuse(path, 'Mend those cells.');
  const known: SensorSeries[] = [];
  return Array.from(columns.rowNumbers, (number, row): ParameterRow => {
    const [place, code, value] = [`${path}, row ${number}`, parameters.codes[row], columns.numbers[0][row]];
    if (Number.isNaN(value)) throw new InputError('bad-cell', `${place}: ${names.at(-1)} is empty. Give a number.`);
    known[code] ??= findSeries(data, parameters.values[code], place);
    const texts = timeColumns.map(({ values, codes }) => values[codes[row]]);
    return { place, series: known[code], texts, times: times.map((own) => own[row]), value };
  });
}

export function readDrifts(path: string, data: SensorData, options: SensorReadOptions): Drift[] {
  const rows = parameterRows(path, '--corrections', CORRECTION_COLUMNS.slice(0, 4), data, options);
  return rows.map(({ place, series, texts, times: [start, last], value }) => {
    const end = parseDateCell(texts[1])?.clock ? last : endOfDay(last, new Zone(data.tz));
    if (end < start) throw new InputError('bad-cell', `${place}: drift_end is before drift_start. Swap them.`);
    return { parameter: series.name, start, end, reference: value };
  });
}

/** Puts removed values back into their holes, and gives their rows in order. `data` is in time order. */
export function restoreRemoved(
  path: string,
  data: SensorData,
  options: SensorReadOptions,
): Map<SensorSeries, number[]> {
  const restored = new Map(data.series.map((series) => [series, new Set<number>()]));
  for (const { place, series, times, value } of parameterRows(path, '--removed', REMOVAL_COLUMNS, data, options)) {
    const [{ values }, taken] = [series, restored.get(series)];
    let [row, end] = rowsWithin(data.times, times[0], times[0]);
    // The hole comes first. Data that was never cleaned still has the value.
    const hole = values.subarray(row, end).findIndex(Number.isNaN);
    if (hole >= 0) row += hole;
    else while (row < end && (taken?.has(row) || values[row] !== value)) row++;
    if (row === end) {
      throw new InputError(
        'other-data',
        `${place}: ${data.path} has no gap in ${series.name} at ${formatTime(times[0])}. ` +
          'Give the data that was written with these removals.',
      );
    }
    values[row] = value;
    taken?.add(row);
  }
  return new Map([...restored].map(([series, rows]) => [series, [...rows].sort((a, b) => a - b)]));
}

/** `source` is a file of times and values, on the data's clocks, or else one of the data's parameters. */
export function readOverlay(source: string, data: SensorData, options: SensorReadOptions): Line {
  if (!isFile(source) && spellingOf(source)) {
    const { parameter, values } = findSeries(data, source, '--overlay');
    return { id: parameter.name, label: parameter.label, times: data.times, values };
  }
  const table = open(source, options, []);
  if (table.columns.length !== 2) {
    throw new InputError(
      'bad-table',
      `${source} should have two columns, times and values (--overlay). It has: ${describeColumns(table)}.`,
    );
  }
  const [first] = table.rows;
  const timeIndex = first?.cells[1].includes(':') ? 1 : 0;
  const name = table.columns[1 - timeIndex];
  if (!table.hasHeader || isNumeric(name) || isMissing(name))
    throw new InputError('bad-table', `${source} has no header. Add one, such as DateTime,Discharge_cfs.`);
  const columns = readColumns(table, { texts: [timeIndex], numbers: [1 - timeIndex] }, options);
  const times = timesOf(source, columns, 0, data, options);
  columns.faults.refuse(source, 'An overlay has a time and a value in each row.');
  const order = [...times.keys()].sort((a, b) => times[a] - times[b]);
  const sorted = (values: Float64Array): Float64Array => Float64Array.from(order, (row) => values[row]);
  const parameter = parameterNamed(spellingOf(name) ?? '');
  const label = `${parameter?.label ?? name}, from ${basename(source)}`;
  return { id: parameter?.name ?? name, label, times: sorted(times), values: sorted(columns.numbers[0]) };
}
