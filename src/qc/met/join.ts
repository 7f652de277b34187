// A full outer join on site and time. Datasets of different sites are thereby stacked.
import { InputError, type Notify, warning } from '../../base/errors.js';
import { counted, listed } from '../../base/wording.js';
import {
  type Attributes,
  labelOf,
  type MetDataset,
  type MetStation,
  MISSING_CODE,
  nameOf,
  qcAtTimes,
  unitsOf,
  variablesOf,
  withTimeName,
} from './dataset.js';
import { checkMetOptions } from './options.js';
import { atTimes, columnOf, mapColumns, rowsWhere, type Series, unionOfTimes } from './series.js';
import { converterFor } from './units.js';

export interface JoinOptions {
  /** Where two have a value, the later one's is taken. */
  datasets: MetDataset[];
  onNotice?: Notify;
}

const NO_ROWS = { times: new Float64Array(), columns: new Map<string, Float64Array>(), validators: [] };

function joinSeries(first: Series, second: Series, times = unionOfTimes(first.times, second.times)): Series {
  const columns = new Map(atTimes(first, times).columns);
  for (const [name, later] of atTimes(second, times).columns) {
    const earlier = columns.get(name);
    columns.set(name, earlier ? later.map((value, row) => (Number.isNaN(value) ? earlier[row] : value)) : later);
  }
  return { times, columns };
}

function joinAttributes(first: Attributes, second: Attributes = {}): Attributes {
  return { ...second, ...first, ...Object.fromEntries(Object.entries(second).filter(([, value]) => value)) };
}

function checkUnits(first: MetStation, second: MetStation): void {
  const clashes = variablesOf(first).flatMap((row) => {
    const [own, other] = [row, second.meta.find((each) => nameOf(each) === nameOf(row)) ?? {}].map(unitsOf);
    return own && other && converterFor(own, other)?.(1) !== 1
      ? `${labelOf(first, row)} is in ${own} and in ${other}`
      : [];
  });
  if (clashes.length > 0)
    throw new InputError(
      'unlike-units',
      `Cannot join: ${listed(clashes, 8)}. Convert one dataset first, with "landsift met units" or "rate".`,
    );
}

function joinStations(first: MetStation, second: MetStation): MetStation {
  checkUnits(first, second);
  const meta = new Map(first.meta.map((row) => [nameOf(row), row]));
  for (const row of second.meta) meta.set(nameOf(row), joinAttributes(meta.get(nameOf(row)) ?? row, row));
  const data = joinSeries(first.data, second.data);
  const { times } = data;
  const station: MetStation = {
    id: first.id,
    site: joinAttributes(first.site, second.site),
    meta: [...meta.values()],
    data,
    raw: joinSeries(first.raw, second.raw, times),
    ref: (first.ref ?? second.ref) && joinSeries(first.ref ?? NO_ROWS, second.ref ?? NO_ROWS),
  };
  if (!first.qc && !second.qc) return station;
  const [earlier, later] = [first, second].map(({ qc }) => qcAtTimes(qc ?? NO_ROWS, times));
  const codes = joinSeries(earlier, later, times);
  const validators = later.validators.map((name, row) => name || earlier.validators[row]);
  return { ...station, qc: { ...mapColumns(data, (_, name) => columnOf(codes, name)), validators } };
}

/** Values and codes are joined apart, so one dataset's value may fill a gap that the other has coded. */
function countMiscoded({ data, qc }: MetStation): number {
  let count = 0;
  for (const [name, codes] of qc?.columns ?? []) {
    const values = columnOf(data, name);
    count += rowsWhere(codes.length, (row) => codes[row] === MISSING_CODE && !Number.isNaN(values[row])).length;
  }
  return count;
}

/** Sorted by site and time. The time column has the first dataset's name. */
export function join(options: JoinOptions): MetDataset {
  checkMetOptions(options, ['datasets']);
  const { datasets } = options;
  if (datasets.length === 0)
    throw new InputError('bad-option', 'There is nothing to join. Give at least one file or dataset.');
  const { timeName } = datasets[0];
  const stations = new Map<string, MetStation>();
  for (const station of datasets.flatMap((dataset) => withTimeName(dataset, timeName).stations)) {
    // Joined to nothing, a station comes out sorted.
    const earlier = stations.get(station.id) ?? {
      ...station,
      data: NO_ROWS,
      raw: NO_ROWS,
      qc: undefined,
      ref: undefined,
    };
    stations.set(station.id, joinStations(earlier, station));
  }
  const countAll = (all: MetStation[]): number => all.reduce((count, station) => count + countMiscoded(station), 0);
  const miscodedCount = countAll([...stations.values()]) - countAll(datasets.flatMap((dataset) => dataset.stations));
  if (miscodedCount > 0) {
    const message = `Code 1 (missing) now stands beside ${counted(miscodedCount, 'value')} from another dataset, which imputation would replace. Run "landsift met qc" first.`;
    options.onNotice?.(warning('codes-outdated', message));
  }
  // A part that is joined back to its whole brings the whole's log along.
  const edits = new Map(datasets.flatMap((dataset) => dataset.edits).map((edit) => [JSON.stringify(edit), edit]));
  return {
    timeName,
    stations: [...stations.values()].sort((a, b) => (a.id < b.id ? -1 : 1)),
    edits: [...edits.values()].sort((a, b) => a.editedAt - b.editedAt),
    sources: datasets.flatMap(({ sources }) => sources),
  };
}
