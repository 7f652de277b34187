// Finds the columns of a data file, in the wide layout or OSPAR's.

import { compareNames } from '../../base/lists.js';
import { range } from '../../math/integers.js';
import { describeColumns } from '../../table/columns.js';
import type { OpenTable } from '../../table/read-table.js';
import type { Finding } from '../check-list.js';
import { columnsNamed } from './names.js';

/** The standard name, which wins, and then OSPAR's. */
const KEY_NAMES = {
  location: ['location_code', 'RefNo', 'Beach ID'],
  date: ['date', 'Survey date'],
  region: ['region_code', 'Country'],
};
const OSPAR_IGNORED = ['Beach name', 'Region', 'Period', 'Beach ID'];

export const KNOWN_NAMES = Object.values(KEY_NAMES).flat();

export interface Layout {
  location?: number;
  date?: number;
  region?: number;
  /** The included types that have a column, by name. */
  types: { name: string; column: number }[];
  /** What the checks of the header found. */
  missing: Finding[];
  repeated: Finding[];
  absent: Finding[];
  unused: Finding[];
}

export function layoutOf(table: OpenTable, typeNames: readonly string[]): Layout {
  const named = (name: string): number[] => columnsNamed(table.columns, name);
  const repeated: Finding[] = [];
  const columnOf = (...names: string[]): number | undefined => {
    const columns = names.map(named).find((found) => found.length > 0) ?? [];
    if (columns.length > 1) repeated.push({ name: table.columns[columns[0]] });
    return columns.at(0);
  };

  const [location, date, region] = Object.values(KEY_NAMES).map((names) => columnOf(...names));
  const required = [location === undefined && KEY_NAMES.location, date === undefined && KEY_NAMES.date];
  const missing = required.flatMap((names): Finding[] => {
    if (!names) return [];
    const [name, ...others] = names;
    return [{ name, label: `${name} (or ${others.join(' or ')}) is not among ${describeColumns(table)}` }];
  });

  const types: Layout['types'] = [];
  const absent: Finding[] = [];
  for (const name of typeNames.toSorted(compareNames)) {
    const column = columnOf(name);
    if (column === undefined) absent.push({ name });
    else types.push({ name, column });
  }

  const isOspar = [KEY_NAMES.location, KEY_NAMES.date].some((names) =>
    names.slice(1).some((name) => named(name).length > 0),
  );
  const ignored = isOspar ? OSPAR_IGNORED.flatMap(named) : [];
  const known = new Set([location, date, region, ...ignored, ...types.map(({ column }) => column)]);
  const unused = range(table.columns.length)
    .filter((column) => !known.has(column))
    .map((column) => ({ name: table.columns[column] || `column ${column + 1}` }));
  return { location, date, region, types, missing, repeated, absent, unused };
}
