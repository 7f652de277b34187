// Reference values from an ERA5 series that is already extracted for the site.
import { InputError, note, warning } from '../../../base/errors.js';
import { matchName } from '../../../base/names.js';
import { counted, listed, quoted } from '../../../base/wording.js';
import { describeColumns } from '../../../table/columns.js';
import { openTable } from '../../../table/read-table.js';
import type { DatedTableOptions } from '../../../table/times.js';
import {
  type Attributes,
  isEra5Rain,
  type MetDataset,
  type MetStation,
  mapStations,
  nameOf,
  stepAt,
  TIMESTAMP,
  variablesOf,
} from '../dataset.js';
import { optionalColumn, readWide } from '../input/observations.js';
import { checkMetOptions, type StepOptions } from '../options.js';
import {
  atTimes,
  columnOf,
  countPresent,
  describeSpan,
  mapColumns,
  paddedTimes,
  regularTimes,
  type Series,
  spanOf,
  stepOf,
  unionOfTimes,
  valuesAt,
} from '../series.js';
import { type BinOptions, Bins } from './bins.js';
import { stationWithin } from './rows.js';

export interface Era5Options extends StepOptions, DatedTableOptions, Pick<BinOptions, 'label'> {
  /** A table with `time` and a column for each `name_era5`. */
  era5: string;
  /** The site that it is for, if the dataset has several. */
  siteId?: string;
  /** Cuts it to the span of the observations. True by default. */
  cutReference?: boolean;
  /** Cuts the observations to its span. */
  cutObservations?: boolean;
}

/** With a column for each variable, on a regular grid, and with rain in mm/s. */
function readEra5(variables: readonly Attributes[], options: Era5Options): Series & { step: number } {
  const { era5: path, decimal, encoding, sheet, dateOrder, onNotice } = options;
  const form = { decimal, encoding, sheet, dateOrder, onNotice };
  const wanted = [...new Set(variables.map(({ name_era5 = '' }) => name_era5))];
  const table = openTable(path, form, ['time', ...wanted]);
  const timeColumn =
    ['time', 'valid_time', TIMESTAMP].find((name) => optionalColumn(table, name) !== undefined) ?? 'time';
  const absent = [timeColumn, ...wanted].filter((name) => optionalColumn(table, name) === undefined);
  if (absent.length > 0) {
    const users = (name: string): string =>
      listed(variables.filter((row) => row.name_era5 === name).map(nameOf), 3) || 'the time';
    throw new InputError(
      'no-such-field',
      `${path} has no column ${listed(absent.map((name) => `${quoted(name)} (for ${users(name)})`))}. It has: ${describeColumns(table)}. ` +
        'Add what is lacking, or change name_era5 in the metadata.',
    );
  }
  const read = readWide(
    table,
    { timeColumn, timeFormat: '', names: new Map(wanted.map((name) => [name, name])) },
    form,
  );
  const empty = wanted.filter((name) => countPresent(columnOf(read, name)) === 0);
  if (empty.length > 0) {
    const message = `${path} has no values of ${listed(empty)}, so no gap can be filled from there. Check the file.`;
    onNotice?.(warning('no-reference', message));
  }
  const step = stepOf(read.times, path);
  const padded = atTimes(read, paddedTimes(read.times, step));
  const columnFor = (row: Attributes): Float64Array => {
    const values = columnOf(padded, row.name_era5 ?? '');
    return isEra5Rain(row) ? values.map((value) => value / (step / 1000)) : values;
  };
  return { times: padded.times, columns: new Map(variables.map((row) => [nameOf(row), columnFor(row)])), step };
}

/** Each time takes the last row before it, or the first row. Both lists of times are in order. */
function carriedForward(series: Series, times: Float64Array, takesSameTime: boolean): Series {
  const rows = new Int32Array(times.length);
  for (let i = 0, row = 0; i < times.length; i++) {
    while (series.times[row + 1] < times[i] || (takesSameTime && series.times[row + 1] === times[i])) row++;
    rows[i] = row;
  }
  return mapColumns(series, (values) => valuesAt(values, rows), times);
}

function withReference(whole: MetStation, options: Era5Options): MetStation {
  const { era5: path, cutReference = true, cutObservations, label, onNotice } = options;
  const variables = variablesOf(whole).filter((row) => row.name_era5);
  const unpaired = variablesOf(whole).filter((row) => !row.name_era5);
  if (variables.length === 0)
    throw new InputError(
      'bad-metadata',
      `No variable of site ${whole.id} has a name_era5. In the metadata, give each its column of ${path}.`,
    );
  if (unpaired.length > 0)
    onNotice?.(note('no-reference', `No reference, for lack of a name_era5: ${listed(unpaired.map(nameOf))}.`));

  const era5 = readEra5(variables, options);
  const [start, end] = spanOf(era5.times);
  const station = cutObservations ? stationWithin(whole, start, end) : whole;
  const [first, last] = spanOf(station.data.times);
  const spans = `${path} runs from ${describeSpan(era5.times)}, and site ${whole.id} from ${describeSpan(whole.data.times)}`;
  if (first > end + era5.step || last < start)
    throw new InputError('no-overlap', `${spans}. Give ERA5 for the time of the observations.`);
  const step = stepAt(whole);
  if (first < start - era5.step || last > end + era5.step) {
    const effect = step < era5.step ? 'repeats its nearest row' : 'is missing';
    onNotice?.(
      warning(
        'short-reference',
        `${spans}. Beyond its ends the reference ${effect}. Give a longer file, or cut the observations to it.`,
      ),
    );
  }

  const within = era5.times.filter((time) => time >= first && time <= last);
  const source = cutReference && within.length > 0 ? atTimes(era5, within) : era5;
  const grid = cutReference
    ? regularTimes(first, last, step)
    : regularTimes(Math.min(first, start), Math.max(last, end), step, first);
  const times = unionOfTimes(grid, station.data.times);
  const absentCount = times.filter((time) => time >= first && time <= last).length - station.data.times.length;
  if (absentCount > 0)
    onNotice?.(
      note(
        'time-gaps',
        `Site ${whole.id} has no row for ${counted(absentCount, 'time')} of its regular grid. "landsift met pad" adds them.`,
      ),
    );

  if (step < era5.step) return { ...station, ref: carriedForward(source, times, label === 'start') };
  if (step === era5.step) {
    if (!station.data.times.some((time) => (time - start) % step === 0))
      onNotice?.(
        warning(
          'no-reference',
          `${spans}, with equal steps but no time in common, so the reference is empty. Average the observations to its times.`,
        ),
      );
    return { ...station, ref: mapColumns(atTimes(source, times), (values) => values) };
  }
  const bins = new Bins(source.times, grid, step, { label });
  const columns = new Map(variables.map((row) => [nameOf(row), bins.meanOf(source, row, variables)]));
  return { ...station, ref: atTimes({ times: grid, columns }, times) };
}

export function addEra5(options: Era5Options): MetDataset {
  checkMetOptions(options, ['dataset', 'era5']);
  const { dataset, era5, siteId } = options;
  const ids = dataset.stations.map(({ id }) => id);
  const chosen = siteId === undefined ? ids : matchName(ids, siteId).map((index) => ids[index]);
  if (chosen.length !== 1)
    throw new InputError(
      'ambiguous-site',
      `${era5} is for one site, and the dataset has ${listed(ids)}. Give one of them as --site-id.`,
    );
  const result = mapStations(dataset, (station) =>
    station.id === chosen[0] ? withReference(station, options) : station,
  );
  return { ...result, sources: [...dataset.sources, era5] };
}
