// Which column of a table plays which role, by the user's names, the tidy ones or mqor's.
import { InputError } from '../../../base/errors.js';
import { matchName } from '../../../base/names.js';
import { listed, quoted } from '../../../base/wording.js';
import { describeColumns, findColumn } from '../../../table/columns.js';
import type { OpenTable } from '../../../table/read-table.js';
import { parseDateCell } from '../../../table/time-cells.js';
import { type InputOptions, ROLES, type Role } from '../options.js';
import type { TIME_PARTS } from './rows.js';

export type Part = Role | 'unit' | (typeof TIME_PARTS)[number];

/** The first that a table has is taken. */
export const USUAL_NAMES: Record<Part, string[]> = {
  obs: ['obs', 'Observation', 'observed'],
  mod: ['mod', 'Model', 'modelled', 'modeled'],
  site: ['site', 'Stat_Code', 'station'],
  pollutant: ['pollutant', 'param', 'species'],
  type: ['type', 'Measurement_Type'],
  date: ['date', 'datetime', 'date_time', 'timestamp'],
  time: ['time'],
  lon: ['lon', 'longitude'],
  lat: ['lat', 'latitude'],
  unit: ['unit', 'units'],
  year: ['year'],
  month: ['month'],
  day: ['day'],
  hour: ['hour'],
};

export type Layout = Partial<Record<Part, number>> & { site: number; obs: number };

export function usualColumn(table: OpenTable, names: readonly string[]): number | undefined {
  const spellings = names.flatMap((each) => [each, each.replaceAll('_', ' ')]);
  const name = spellings.find((each) => matchName(table.columns, each).length > 0);
  return name === undefined ? undefined : findColumn(table, name, '--remap');
}

export function knownNames({ remap = {} }: InputOptions): string[] {
  return [...Object.values(remap), ...Object.values(USUAL_NAMES).flat()];
}

function mappedColumns(table: OpenTable, { remap = {} }: InputOptions): Partial<Layout> {
  const entries = Object.entries(remap).map(([given, name]): [Role, number] => {
    const role = ROLES.find((each) => each === given.toLowerCase().replace(/^param$/, 'pollutant'));
    if (role) return [role, findColumn(table, name, `--remap ${role}`)];
    throw new InputError(
      'bad-option',
      `--remap has ${quoted(given)} before "=". Give one of ${listed(ROLES)}, as in obs=measured.`,
    );
  });
  return Object.fromEntries(entries);
}

export function layoutOf(table: OpenTable, options: InputOptions): Layout {
  const layout = mappedColumns(table, options);
  const mapped = { ...layout };
  for (const [part, names] of Object.entries(USUAL_NAMES) as [Part, string[]][]) {
    const column = layout[part] === undefined ? usualColumn(table, names) : undefined;
    if (column !== undefined && !Object.values(mapped).includes(column)) layout[part] = column;
  }
  // A raster takes the place of the column, and only a raster needs positions.
  for (const part of options.model === undefined ? (['lon', 'lat'] as const) : (['mod'] as const)) delete layout[part];
  const [first] = table.rows;
  const timeHasDates = layout.day === undefined && parseDateCell(first?.cells[layout.time ?? -1] ?? '') !== undefined;
  if (layout.date === undefined && (layout.year === undefined || timeHasDates))
    [layout.date, layout.time] = [layout.time, undefined];
  // Beside a date, these only repeat it.
  if (layout.date !== undefined || layout.year === undefined)
    for (const part of ['year', 'month', 'day'] as const) delete layout[part];

  const needed: Role[] = options.model === undefined ? ['obs', 'mod', 'site'] : ['obs', 'site'];
  const absent = needed.filter((role) => layout[role] === undefined);
  if (absent.length === 0) return layout as Layout;
  const names = absent.map((role) => USUAL_NAMES[role].slice(0, 2).join(' or ')).join(', nor ');
  const remedy = `Name yours with --remap ${absent.map((role) => `${role}=COLUMN`).join(',')}`;
  throw new InputError(
    'no-such-field',
    `${table.path} has no column ${names}. ${remedy}. It has: ${describeColumns(table)}.`,
  );
}
