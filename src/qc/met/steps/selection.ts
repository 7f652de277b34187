// The points to which imputation is confined.
import { InputError } from '../../../base/errors.js';
import { counted, listed } from '../../../base/wording.js';
import { findColumn, readColumns } from '../../../table/columns.js';
import { openTable } from '../../../table/read-table.js';
import { formatTime } from '../../../table/time-cells.js';
import type { DatedTableOptions } from '../../../table/times.js';
import { type Attributes, chooseVariables, type MetDataset, TIMESTAMP } from '../dataset.js';
import { optionalColumn, refuseFaults } from '../input/observations.js';
import { readStamps } from '../input/stamps.js';

export interface MetPoint {
  /** Milliseconds from 1970. */
  time: number;
  /** A column's name or, if no column has it, an ICOS name. */
  variable: string;
  /** By default, every site. */
  site?: string;
}

/** From a table with TIMESTAMP, var_name and maybe site, such as some rows of the long form. */
export function readPoints(path: string, options: DatedTableOptions): MetPoint[] {
  const required = [TIMESTAMP, 'var_name'];
  const table = openTable(path, options, required);
  const texts = [
    ...required.map((name) => findColumn(table, name, '--points')),
    optionalColumn(table, 'site') ?? [],
  ].flat();
  const read = readColumns(table, { texts }, { decimal: '.' });
  const [stamps, variables, sites] = read.texts;
  const times = readStamps(path, read, stamps, '', options);
  refuseFaults(path, read);
  return Array.from(times, (time, row) => ({
    time,
    variable: variables.values[variables.codes[row]],
    site: sites?.values[sites.codes[row]] || undefined,
  }));
}

/** The rows that are selected of each variable. A point that the dataset lacks is an error. */
export function selectedRows(dataset: MetDataset, points: readonly MetPoint[]): Map<Attributes, Set<number>> {
  const meanings = new Map<string, Attributes[]>();
  for (const name of new Set(points.map(({ variable }) => variable))) {
    const rows = [...chooseVariables(dataset, [name])];
    const exact = rows.filter((row) => row.name_dt === name);
    meanings.set(name, exact.length > 0 ? exact : rows);
  }
  const selected = new Map<Attributes, Set<number>>();
  const unfound = new Set(points);
  for (const { id, meta, data } of dataset.stations) {
    const rowByTime = new Map(Array.from(data.times, (time, row) => [time, row]));
    for (const point of points) {
      const row = (point.site ?? id) === id ? rowByTime.get(point.time) : undefined;
      if (row === undefined) continue;
      for (const variable of meanings.get(point.variable)?.filter((each) => meta.includes(each)) ?? []) {
        selected.set(variable, (selected.get(variable) ?? new Set<number>()).add(row));
        unfound.delete(point);
      }
    }
  }
  if (unfound.size === 0) return selected;
  const examples = [...unfound]
    .slice(0, 3)
    .map(({ time, variable, site }) => `${site ?? ''} ${variable} ${formatTime(time)}`.trim());
  throw new InputError(
    'no-such-point',
    `The dataset lacks ${counted(unfound.size, 'selected point')}, such as ${listed(examples)}. Check their sites, and that their times are in UTC.`,
  );
}
