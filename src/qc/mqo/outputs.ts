// The result's tables as files, with mqor's columns. A value that is not defined is NA in CSV, and null in JSON.
import { DAY, formatDate, formatTime } from '../../table/time-cells.js';
import { type Cell, csvLine } from '../../table/write-csv.js';
import type { Prepared } from './prepare.js';
import { yearOf } from './series.js';
import type { MqoTables } from './tables.js';

export type Value = string | number | boolean | null | undefined;

export const SITE_COLUMNS = {
  short:
    'site type n mean_obs mean_mod bias rmse rmsu rmsu_star r sd_obs sd_mod crmse mqi ti_bias ti_cor ti_sd ti_crmse target_x'.split(
      ' ',
    ),
  long: 'site type obs mod uncer ar_low ar_up mqi'.split(' '),
};

export function valuesOf(row: object, columns: readonly string[]): Value[] {
  return columns.map((column) => (row as Record<string, Value>)[column]);
}

function cellOf(value: Value): Cell {
  if (value === null || value === undefined || Number.isNaN(value)) return 'NA';
  return typeof value === 'boolean' ? String(value) : value;
}

export function csvOf(rows: readonly object[], columns: readonly string[] = Object.keys(rows[0])): string {
  return [columns, ...rows.map((row) => valuesOf(row, columns).map(cellOf))].map(csvLine).join('');
}

export function jsonOf(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

export function bySiteCsv({ term, bySite }: MqoTables): string {
  return csvOf(bySite, SITE_COLUMNS[term]);
}

/** A tidy table, which can be evaluated in its turn. */
export function* seriesLines({ sites, step }: Prepared): Generator<string> {
  const dates = new Map<number, string>();
  const dateOf = (time: number): string => {
    if (step === undefined) return String(yearOf(time));
    return step === DAY ? formatDate(time) : formatTime(time).replace('Z', '');
  };
  yield csvLine(['site', 'type', 'date', 'obs', 'mod']);
  for (const { site, type, series } of sites) {
    for (const [i, time] of series.times.entries()) {
      if (!dates.has(time)) dates.set(time, dateOf(time));
      yield csvLine([site, type, dates.get(time), series.obs[i], series.mod[i]].map(cellOf));
    }
  }
}
