// A dataset's tables as CSV, made piece by piece as they are written.
import { formatTime } from '../../../table/time-cells.js';
import { csvLine } from '../../../table/write-csv.js';
import {
  type Attributes,
  AUTOMATIC,
  type MetDataset,
  type MetEdit,
  type MetStation,
  nameOf,
  RAW_CODE,
  TIMESTAMP,
  variableNames,
  variablesOf,
} from '../dataset.js';
import { atTimes, columnOf, type Series } from '../series.js';
import { EDIT_COLUMNS, type Layer } from '../stored-form.js';
import { LineBuffer } from './line-buffer.js';

/** Some rows of a wide table. Its columns may be absent. */
interface Block {
  site?: string;
  times: Float64Array;
  columns: (Float64Array | undefined)[];
  validators?: string[];
}

export function* wideLines(header: readonly string[], blocks: readonly Block[]): Generator<string> {
  yield csvLine(header);
  const lines = new LineBuffer();
  const addRow = ({ site, times, columns, validators }: Block, row: number): void => {
    if (site !== undefined) lines.text(site);
    lines.time(times[row]);
    for (let i = 0; i < columns.length; i++) {
      const values = columns[i];
      lines.number(values ? values[row] : Number.NaN);
    }
    if (validators) lines.text(validators[row]);
    lines.endLine();
  };
  for (const block of blocks) {
    for (let row = 0; row < block.times.length; row++) {
      addRow(block, row);
      if (lines.isFull) yield lines.take();
    }
  }
  yield lines.take();
}

export function seriesLines({ times, columns }: Series): Generator<string> {
  return wideLines([TIMESTAMP, ...columns.keys()], [{ times, columns: [...columns.values()] }]);
}

/** Undefined if no site has that table. */
export function layerLines(
  dataset: MetDataset,
  layer: Layer,
  names = variableNames(dataset),
): Generator<string> | undefined {
  const blocks = dataset.stations.flatMap((station): Block[] => {
    const series = station[layer];
    if (!series) return [];
    const validators = layer === 'qc' ? station.qc?.validators : undefined;
    return [
      { site: station.id, times: series.times, columns: names.map((name) => series.columns.get(name)), validators },
    ];
  });
  const header = ['site', dataset.timeName, ...names, ...(layer === 'qc' ? ['validator'] : [])];
  return blocks.length > 0 ? wideLines(header, blocks) : undefined;
}

const LONG_COLUMNS = ['site', TIMESTAMP, 'var_name', 'value', 'qc', 'validator', 'ref', 'type', 'name_icos'];

/** Adds a variable's row to `lines`. The brief form has the time, the name, the value and the code. */
function longRowWriter(
  lines: LineBuffer,
  station: MetStation,
  variable: Attributes,
  ref: Series | undefined,
  isBrief: boolean,
): (row: number) => void {
  const { id, data, qc } = station;
  const name = nameOf(variable);
  const [values, codes, references] = [columnOf(data, name), qc?.columns.get(name), ref?.columns.get(name)];
  const allCodes = [...(qc?.columns.values() ?? [])];
  return (row) => {
    if (!isBrief) lines.text(id);
    lines.time(data.times[row]);
    lines.text(name);
    lines.number(values[row]);
    lines.number(codes ? codes[row] : Number.NaN);
    if (isBrief) return;
    // A row's validator answers for its codes other than 0. With none, a person has restored or passed the row.
    const validator = qc?.validators[row] ?? '';
    const isForOthers = validator === AUTOMATIC || (validator !== '' && allCodes.some((each) => each[row] > RAW_CODE));
    lines.text(isForOthers && codes?.[row] === RAW_CODE ? '' : validator);
    lines.number(references ? references[row] : Number.NaN);
    lines.text(variable.type ?? '');
    lines.text(variable.name_icos ?? '');
  };
}

/** By site, time and variable. The brief form names the site, last, only if there are several. */
export function* longLines(dataset: MetDataset, isBrief: boolean, names = variableNames(dataset)): Generator<string> {
  const endsWithSite = isBrief && dataset.stations.length > 1;
  yield csvLine(isBrief ? [...LONG_COLUMNS.slice(1, 5), ...(endsWithSite ? ['site'] : [])] : LONG_COLUMNS);
  const lines = new LineBuffer();
  for (const station of dataset.stations) {
    const ref = isBrief ? undefined : station.ref && atTimes(station.ref, station.data.times);
    const variables = variablesOf(station).filter((variable) => names.includes(nameOf(variable)));
    const writers = variables.map((variable) => longRowWriter(lines, station, variable, ref, isBrief));
    for (let row = 0; row < station.data.times.length; row++) {
      for (let i = 0; i < writers.length; i++) {
        writers[i](row);
        if (endsWithSite) lines.text(station.id);
        lines.endLine();
      }
      if (lines.isFull) yield lines.take();
    }
  }
  yield lines.take();
}

/** The header, and then each row's cells. */
export function attributeCells(rows: readonly Attributes[]): string[][] {
  const header = [...new Set(rows.flatMap(Object.keys))];
  return [header, ...rows.map((row) => header.map((name) => (Object.hasOwn(row, name) ? (row[name] ?? '') : '')))];
}

export function* editLines(edits: readonly MetEdit[]): Generator<string> {
  yield csvLine(EDIT_COLUMNS);
  for (const { validator, editedAt, reason, site, variable, time, oldValue, newValue, oldCode, newCode } of edits)
    yield csvLine([
      validator,
      formatTime(editedAt),
      reason,
      site,
      variable,
      formatTime(time),
      oldValue,
      newValue,
      oldCode,
      newCode,
    ]);
}
