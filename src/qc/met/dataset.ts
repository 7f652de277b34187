// A dataset is held site by site. Steps return a new one, and leave their input as it is.
import { InputError } from '../../base/errors.js';
import { matchName } from '../../base/names.js';
import { listed, quoted } from '../../base/wording.js';
import { atTimes, findRows, type Series, stepOf } from './series.js';

/** A row of the metadata or of the site table. Empty text is missing. */
export type Attributes = Record<string, string | undefined>;

export interface MetStation {
  id: string;
  site: Attributes;
  /** A row for the time column and for each variable, and maybe one for `site`. */
  meta: Attributes[];
  data: Series;
  /** The observations, before any QC or imputation. It has the times and columns of `data`. */
  raw: Series;
  /** It has the times and columns of `data`, and for each row who changed it last. */
  qc?: Series & { validators: string[] };
  /** It has times of its own, and may lack some variables. */
  ref?: Series;
}

/** One point that a person changed. */
export interface MetEdit {
  validator: string;
  editedAt: number;
  reason: string;
  site: string;
  variable: string;
  time: number;
  oldValue: number;
  newValue: number;
  oldCode: number;
  newCode: number;
}

export interface MetDataset {
  timeName: string;
  stations: MetStation[];
  /** Oldest first. */
  edits: MetEdit[];
  /** The files that it was made from, which are never overwritten. */
  sources: string[];
}

/** In the order of their QC codes. */
export const METHODS = ['raw', 'missing', 'time', 'regn', 'nightzero', 'noneg', 'zero', 'era5', 'flagged'] as const;
export type Method = (typeof METHODS)[number];

export const RAW_CODE = 0;
export const MISSING_CODE = 1;
export const AUTOMATIC = 'auto';
export const TIMESTAMP = 'TIMESTAMP';

export function isCode(value: number): boolean {
  return METHODS[value] !== undefined;
}

export function nameOf(row: Attributes): string {
  return row.name_dt ?? '';
}

export function typeOf(row: Attributes): string {
  if (nameOf(row).toLowerCase() === 'site') return 'site';
  return (row.type ?? '').toLowerCase().replace(/^wind[\s_]*/, 'wind ');
}

export function isVariable(row: Attributes): boolean {
  return !['time', 'site'].includes(typeOf(row));
}

export function variablesOf({ meta }: Pick<MetStation, 'meta'>): Attributes[] {
  return meta.filter(isVariable);
}

/** `units_dt` records a conversion, as `name_dt` does a renaming. */
export function unitsOf(row: Attributes): string {
  return row.units_dt || row.units_local || '';
}

export function isEra5Rain(row: Attributes): boolean {
  return row.name_era5?.toLowerCase() === 'tp';
}

export function numberIn(row: Attributes, column: string): number {
  return row[column] ? Number(row[column]) : Number.NaN;
}

/** For messages. */
export function labelOf(station: MetStation, row: Attributes): string {
  return `${nameOf(row)} at ${station.id}`;
}

export function stepAt({ id, data }: MetStation): number {
  return stepOf(data.times, `Site ${id}`);
}

/** Of all sites. */
export function variableNames({ stations }: MetDataset): string[] {
  return [...new Set(stations.flatMap((station) => variablesOf(station).map(nameOf)))];
}

/** The variables that `names` mean: by column name, or all replicates of an ICOS name. No names mean all. */
export function chooseVariables(dataset: MetDataset, names: readonly string[] | undefined): Set<Attributes> {
  const rows = dataset.stations.flatMap(variablesOf);
  if (names === undefined) return new Set(rows);
  const spellings = rows.flatMap((row) => [nameOf(row), row.name_icos ?? '']);
  const unknown = names.filter((name) => name === '' || matchName(spellings, name).length === 0);
  if (unknown.length > 0 || names.length === 0) {
    throw new InputError(
      'no-such-variable',
      `The dataset has no variable ${listed(unknown.map(quoted)) || 'without a name'}. Give some of ${listed(variableNames(dataset), 40)}, or their ICOS names.`,
    );
  }
  return new Set(names.flatMap((name) => matchName(spellings, name).map((index) => rows[Math.floor(index / 2)])));
}

export function mapStations(dataset: MetDataset, change: (station: MetStation) => MetStation): MetDataset {
  return { ...dataset, stations: dataset.stations.map(change) };
}

/** Gives the time column another name, in the metadata too. */
export function withTimeName(dataset: MetDataset, timeName: string): MetDataset {
  const rename = (row: Attributes): Attributes => (typeOf(row) === 'time' ? { ...row, name_dt: timeName } : row);
  return { ...mapStations(dataset, (station) => ({ ...station, meta: station.meta.map(rename) })), timeName };
}

export function qcAtTimes(qc: NonNullable<MetStation['qc']>, times: Float64Array): NonNullable<MetStation['qc']> {
  return {
    ...atTimes(qc, times),
    validators: Array.from(findRows(qc.times, times), (row) => qc.validators[row] ?? ''),
  };
}

/** The station with other rows, of which new ones are empty. The reference stays. */
export function stationAtTimes(station: MetStation, times: Float64Array): MetStation {
  const { data, raw, qc } = station;
  return { ...station, data: atTimes(data, times), raw: atTimes(raw, times), qc: qc && qcAtTimes(qc, times) };
}
