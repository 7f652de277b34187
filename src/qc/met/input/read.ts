// A logger's file as it is, without metadata.
import { warning } from '../../../base/errors.js';
import { matchName } from '../../../base/names.js';
import { listed } from '../../../base/wording.js';
import { range } from '../../../math/integers.js';
import { findColumn, readColumns } from '../../../table/columns.js';
import { TIMESTAMP } from '../dataset.js';
import { checkMetOptions } from '../options.js';
import { countPresent, type Series } from '../series.js';
import { type LoggerOptions, type LoggerTable, openLogger } from './logger.js';
import { refuseFaults, withoutRepeats } from './observations.js';
import { readStamps } from './stamps.js';
import { uniqueNames } from './unique-names.js';

export interface ReadOptions extends LoggerOptions {
  path: string;
  /** By default TIMESTAMP, or else the first column. */
  timeColumn?: string;
  /** A strptime pattern, for times that are spelt in no usual way. */
  timeFormat?: string;
}

/** Its times may repeat, unless it is TOA5. */
export interface LoggerSeries extends Series {
  format: LoggerTable['format'];
  /** Of an old Campbell array. */
  id?: number;
}

function readSeries({ format, id, table }: LoggerTable, options: ReadOptions): LoggerSeries {
  const { path, timeColumn, timeFormat = '', onNotice } = options;
  const time =
    timeColumn === undefined
      ? (matchName(table.columns, TIMESTAMP)[0] ?? 0)
      : findColumn(table, timeColumn, '--time-column');
  const names = uniqueNames(table.columns.map((name, i) => name || `V${i + 1}`));
  const numbers = range(names.length).filter(
    (i) => i !== time && !(format === 'toa5' && names[i].toUpperCase() === 'RECORD'),
  );
  const read = readColumns({ ...table, columns: names }, { numbers, texts: [time] }, options);
  const columns = new Map(numbers.map((column, i) => [names[column], read.numbers[i]]));

  // A column without any number, such as the time of a maximum, is no measurement.
  const texts = read.faults.list.filter(({ column }) => countPresent(columns.get(column) as Float64Array) === 0);
  for (const fault of texts) {
    columns.delete(fault.column);
    read.faults.list.splice(read.faults.list.indexOf(fault), 1);
  }
  if (texts.length > 0)
    onNotice?.(
      warning(
        'text-columns',
        `${path}: left out ${listed(texts.map(({ column }) => column))}, for holding no numbers.`,
      ),
    );

  const times = readStamps(path, read, read.texts[0], timeFormat, options);
  refuseFaults(path, read);
  return {
    format,
    id,
    ...(format === 'toa5' ? withoutRepeats(path, { times, columns }, read, options) : { times, columns }),
  };
}

/** Gives one series, but for old Campbell files, which have one for each array. */
export function readLogger(options: ReadOptions): LoggerSeries[] {
  checkMetOptions(options, ['path']);
  return openLogger(options.path, options, []).map((table) => readSeries(table, options));
}
