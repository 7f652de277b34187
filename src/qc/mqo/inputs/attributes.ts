// mqor's attributes file: a row for each station, pollutant, year and data file. Only the station's code is required.
import { basename, parse } from 'node:path';
import { InputError, type Notify, warning } from '../../../base/errors.js';
import { listed, quoted } from '../../../base/wording.js';
import type { Point } from '../../../raster/grid.js';
import { describeColumns } from '../../../table/columns.js';
import { CellFaults } from '../../../table/faults.js';
import { isMissing } from '../../../table/numbers.js';
import { readTable, type Table } from '../../../table/read-table.js';
import type { SiteType } from '../default-parameters.js';
import { parsePosition, parseSiteType } from '../network.js';
import type { InputOptions } from '../options.js';
import { pollutantKey } from '../pollutants.js';
import { wholeNumber } from './rows.js';
import { USUAL_NAMES, usualColumn } from './table-layout.js';

const NAMES = {
  code: ['Stat_Code', 'site', 'station'],
  label: ['Stat_Abbreviation'],
  pollutant: USUAL_NAMES.pollutant,
  year: USUAL_NAMES.year,
  type: ['Measurement_Type', 'type'],
  lon: USUAL_NAMES.lon,
  lat: USUAL_NAMES.lat,
  unit: ['Unit'],
  file: ['Time_Series'],
};

type Entry = Record<keyof typeof NAMES, string> & { rowNumber: number; cells: string[] };

export interface AttributeRow {
  /** NaN if it holds for every year. */
  year: number;
  label?: string;
  type?: SiteType;
  position?: Point;
  unit?: string;
  cells: string[];
}

export interface Attributes {
  path: string;
  columns: string[];
  /** Of the run's pollutant and data file. */
  rowsOf(code: string): AttributeRow[];
}

function entriesOf(table: Table, { remap }: InputOptions): Entry[] {
  const names = {
    ...NAMES,
    code: [...NAMES.code, remap?.site ?? []].flat(),
    lon: [remap?.lon ?? [], NAMES.lon].flat(),
    lat: [remap?.lat ?? [], NAMES.lat].flat(),
  };
  if (usualColumn(table, names.code) === undefined)
    throw new InputError(
      'no-such-field',
      `${table.path} has no column Stat_Code, by which attributes are joined. It has: ${describeColumns(table)}.`,
    );
  const columns = Object.entries(names).map(([field, own]) => [field, usualColumn(table, own) ?? -1] as const);
  return table.rows.map(({ number, cells }) => {
    const fields = Object.fromEntries(columns.map(([field, column]) => [field, cells[column] ?? '']));
    return { ...fields, rowNumber: number, cells } as Entry;
  });
}

/** Those that name the data file. A file that was renamed, or saved as xlsx, still finds its rows. */
function entriesForFile(entries: Entry[], path: string, data: string, notify: Notify): Entry[] {
  const name = basename(data).toLowerCase();
  const exact = entries.filter(({ file }) => file === '' || file.toLowerCase() === name);
  if (exact.length > 0 || entries.length === 0) return exact;
  const alike = entries.filter(({ file }) => parse(file.toLowerCase()).name === parse(name).name);
  const used = alike.length > 0 ? alike : entries;
  const files = listed([...new Set(used.map(({ file }) => file))], 5);
  notify(
    warning(
      'other-time-series',
      `No row of ${path} has ${basename(data)} as its Time_Series. Those for ${files} were joined.`,
    ),
  );
  return used;
}

/** A spreadsheet drops the zeros that lead a number. */
function codeKey(code: string): string {
  return code.toLowerCase().replace(/^0+(?=\d+$)/, '');
}

export function readAttributes(path: string, options: InputOptions, notify: Notify): Attributes {
  // The sheet that was asked for is the data's.
  const table = readTable(path, { encoding: options.encoding, onNotice: notify }, Object.values(NAMES).flat());
  const wanted = pollutantKey(options.pollutant);
  const ofPollutant = entriesOf(table, options).filter(
    ({ pollutant }) => pollutant === '' || pollutantKey(pollutant) === wanted,
  );
  const typeName = table.columns[usualColumn(table, NAMES.type) ?? -1];
  const faults = new CellFaults();
  const byKey = new Map<string, { code: string; row: AttributeRow }[]>();
  for (const entry of entriesForFile(ofPollutant, path, options.data, notify)) {
    const { code, rowNumber, cells } = entry;
    const type = parseSiteType(entry.type);
    const year = wholeNumber(entry.year, 1000, 9999);
    const isTypeLeftOpen = typeName === undefined || (isMissing(entry.type) && options.type !== undefined);
    if (!type && !isTypeLeftOpen) faults.add(typeName, 'is neither "fixed" nor "indicative"', rowNumber, entry.type);
    if (Number.isNaN(year) && !isMissing(entry.year))
      faults.add('Year', 'has no year of four digits', rowNumber, entry.year);
    const [label, unit] = [entry.label, entry.unit].map((cell) => (isMissing(cell) ? undefined : cell));
    const row = { year, label, type, position: parsePosition(entry.lon, entry.lat), unit, cells };
    byKey.set(codeKey(code), [...(byKey.get(codeKey(code)) ?? []), { code, row }]);
  }
  faults.refuse(path, 'Mend those cells.');
  if (byKey.size === 0)
    throw new InputError(
      'no-attributes',
      `${path} has no row for ${quoted(options.pollutant)}. Check that it belongs to ${options.data}.`,
    );
  const rowsOf = (code: string): AttributeRow[] => {
    const alike = byKey.get(codeKey(code)) ?? [];
    const exact = alike.filter((each) => each.code === code);
    return (exact.length > 0 ? exact : alike).map(({ row }) => row);
  };
  return { path, columns: table.columns, rowsOf };
}
