// Steps that add, find or cut rows.
import { InputError } from '../../../base/errors.js';
import { listed } from '../../../base/wording.js';
import { type Period, parseUtcPeriod } from '../../wall-time.js';
import { type MetDataset, type MetStation, MISSING_CODE, mapStations, stationAtTimes, stepAt } from '../dataset.js';
import { checkMetOptions, parseInterval, type StepOptions } from '../options.js';
import { atTimes, describeSpan, findRows, mapColumns, paddedTimes, rowsWhere } from '../series.js';

export interface GridOptions extends StepOptions {
  /** Such as "30 min". By default, each site's commonest gap. */
  step?: string;
}

/** A row whose distance from the one before is not the step. */
export interface MetGap {
  site: string;
  previousTime: number;
  time: number;
  seconds: number;
  stepSeconds: number;
}

function chosenStep(station: MetStation, { step }: GridOptions): number {
  return step === undefined ? stepAt(station) : parseInterval(step, '--step').length;
}

/** Adds empty rows on the regular grid, and sorts by time. */
export function pad(options: GridOptions): MetDataset {
  checkMetOptions(options);
  return mapStations(options.dataset, (station) => {
    if (station.data.times.length < 2) return station;
    const times = paddedTimes(station.data.times, chosenStep(station, options));
    const padded = stationAtTimes(station, times);
    if (!padded.qc) return padded;
    const oldRows = findRows(station.data.times, times);
    const codes = mapColumns(padded.qc, (own) => own.map((code, row) => (oldRows[row] < 0 ? MISSING_CODE : code)));
    return { ...padded, qc: { ...padded.qc, ...codes } };
  });
}

export function findGaps(options: GridOptions): MetGap[] {
  checkMetOptions(options);
  return options.dataset.stations.flatMap((station) => {
    const { times } = station.data;
    if (times.length < 2) return [];
    const step = chosenStep(station, options);
    const rows = rowsWhere(times.length, (row) => row > 0 && times[row] - times[row - 1] !== step);
    return Array.from(rows, (row) => ({
      site: station.id,
      previousTime: times[row - 1],
      time: times[row],
      seconds: (times[row] - times[row - 1]) / 1000,
      stepSeconds: step / 1000,
    }));
  });
}

export function stationWithin(station: MetStation, first: number, last: number): MetStation {
  const within = (times: Float64Array): Float64Array => times.filter((time) => time >= first && time <= last);
  const { data, ref } = station;
  return { ...stationAtTimes(station, within(data.times)), ref: ref && atTimes(ref, within(ref.times)) };
}

/** Sites without a row in the period are left out. */
export function subset(options: StepOptions & Period): MetDataset {
  checkMetOptions(options);
  const { dataset } = options;
  const period = parseUtcPeriod(options);
  const stations = dataset.stations
    .map((station) => stationWithin(station, ...period))
    .filter(({ data }) => data.times.length > 0);
  if (stations.length > 0) return { ...dataset, stations };
  const spans = dataset.stations.map(({ id, data }) => `${id} runs from ${describeSpan(data.times)}`);
  throw new InputError('empty-period', `No row is in that period: ${listed(spans, 5)}. Change --from or --to.`);
}
