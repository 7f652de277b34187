// Makes a dataset of data files, their metadata and the site table.
import { InputError, note, warning } from '../../../base/errors.js';
import { matchName } from '../../../base/names.js';
import { listed, quoted } from '../../../base/wording.js';
import { findColumn } from '../../../table/columns.js';
import { isMissing } from '../../../table/numbers.js';
import { type OpenTable, openTable } from '../../../table/read-table.js';
import {
  type Attributes,
  isVariable,
  type MetDataset,
  type MetStation,
  nameOf,
  qcAtTimes,
  typeOf,
  withTimeName,
} from '../dataset.js';
import { join } from '../join.js';
import { checkMetOptions } from '../options.js';
import { columnOf, mapColumns, type Series } from '../series.js';
import { type LoggerOptions, openLogger } from './logger.js';
import { inferSite, matchRows, matchTime, rowsOfSite, type SiteFiles, siteIdsOf } from './match-site.js';
import { type AttributeTable, readMetadata, readSites } from './metadata.js';
import { distinctCells, filterRows, isLong, optionalColumn, readLong, readWide } from './observations.js';

export interface BuildOptions extends LoggerOptions {
  /** A logger's file, or a table in wide or long form. Several are joined. */
  data: string | string[];
  meta: string;
  /** The site table. */
  site: string;
  /** Needed only where the files leave more than one choice. */
  siteId?: string;
  /** A wide table of QC codes. */
  qc?: string;
  /** A wide table of reference values. */
  reference?: string;
}

const LONG_NAMES = ['site', 'var_name', 'value'];

/** The sites in a table's own column, if it has one. */
function sitesNamedIn(table: OpenTable): string[] {
  const column = optionalColumn(table, 'site');
  const cells = column === undefined ? [] : distinctCells(table, column);
  const named = [
    ...new Map(cells.filter((cell) => !isMissing(cell)).map((cell) => [cell.toLowerCase(), cell])).values(),
  ];
  if (column === undefined || named.length < 2 || !cells.some(isMissing)) return named;
  const [{ number }] = filterRows(table, (row) => isMissing(row[column])).rows;
  throw new InputError(
    'bad-cell',
    `${table.path}, row ${number}: the site is missing, and could be ${named.join(' or ')}. Fill that column.`,
  );
}

/** A table of one site is taken whole, whatever it calls the site. */
function rowsAtSite(table: OpenTable, id: string, named = sitesNamedIn(table)): OpenTable {
  if (named.length < 2) return table;
  if (matchName(named, id).length === 0)
    throw new InputError(
      'no-such-site',
      `${table.path} has no rows of site ${id}, only of ${listed(named)}. Check --site-id.`,
    );
  const column = findColumn(table, 'site', 'the site');
  return filterRows(table, (row) => row[column].toLowerCase() === id.toLowerCase());
}

function onlyRow(table: AttributeTable, id: string): Attributes {
  const rows = rowsOfSite(table, id);
  if (rows.length === 1) return rows[0];
  const numbers = listed(rows.map((row) => table.rowNumbers.get(row) ?? 0));
  if (rows.length > 1)
    throw new InputError('bad-table', `${table.path}, rows ${numbers}: site ${id} comes more than once. Keep one row.`);
  throw new InputError(
    'no-such-site',
    `${table.path} has no site ${quoted(id)}, only ${listed(siteIdsOf(table))}. Add a row for it.`,
  );
}

function variablesIn(table: OpenTable): string[] {
  return isLong(table) ? distinctCells(table, findColumn(table, 'var_name', 'long form')) : table.columns;
}

/** The metadata's variables that the table has, with their names there. */
function variablesInUse(
  files: SiteFiles,
  id: string,
  timeColumn: string,
  { onNotice }: BuildOptions,
): Map<Attributes, string> {
  const { path, names, meta } = files;
  const rows = rowsOfSite(meta, id).filter(isVariable);
  const used = matchRows(rows, names);
  if (used.size === 0) {
    throw new InputError(
      'no-variables',
      `No column of ${path} is a variable of site ${id} in ${meta.path}. It has: ${listed(names, 40)}. Check --site-id, or list them under name_dt.`,
    );
  }
  for (const [row, name] of used) {
    if (matchName([name], nameOf(row)).length === 0)
      onNotice?.(note('name-matched', `${path}: ${quoted(name)} is taken to be ${nameOf(row)} of the metadata.`));
    const twins = rows.filter((other) => nameOf(other) === nameOf(row)).map((other) => meta.rowNumbers.get(other) ?? 0);
    if (twins.length > 1)
      onNotice?.(
        warning(
          'repeated-metadata',
          `${meta.path}, rows ${listed(twins)}: ${nameOf(row)} at ${id} is listed more than once. The first is used.`,
        ),
      );
  }
  const taken = [...used.values(), timeColumn];
  const unlisted = names.filter((name) => !taken.includes(name) && !/^(site|record|)$/i.test(name));
  if (unlisted.length > 0)
    onNotice?.(
      note('unlisted-columns', `${path}: left out ${listed(unlisted, 10)}, which the metadata of ${id} do not list.`),
    );
  return used;
}

/** A table of codes or of reference values, which may have only some of the variables. */
function readBeside(
  path: string,
  files: SiteFiles,
  station: MetStation,
  options: BuildOptions,
  holdsCodes: boolean,
): Series & { validators: string[] } {
  const table = rowsAtSite(openTable(path, { ...options, sheet: undefined }, station.meta.map(nameOf)), station.id);
  const [timeRow, timeColumn] = matchTime({ ...files, path }, station.id, table.columns);
  const names = new Map(
    [...matchRows(station.meta.filter(isVariable), table.columns)].map(([row, name]) => [nameOf(row), name]),
  );
  if (names.size === 0)
    throw new InputError(
      'no-variables',
      `${path} has none of the variables of ${files.path}. Give its columns the same names.`,
    );
  return readWide(table, { timeColumn, timeFormat: timeRow.time_char_format ?? '', names }, options, holdsCodes);
}

function buildStation(table: OpenTable, files: SiteFiles, wantedId: string, options: BuildOptions): MetStation {
  const all = rowsOfSite(files.meta, wantedId);
  const id = all[0]?.site;
  if (id === undefined) {
    throw new InputError(
      'no-such-site',
      `${files.meta.path} has no site ${quoted(wantedId)}. Give --site-id one of ${listed(siteIdsOf(files.meta))}, or add its rows.`,
    );
  }
  const site = { ...onlyRow(files.sites, id), site: id };
  const [timeRow, timeColumn] = matchTime(files, id, table.columns);
  const used = variablesInUse(files, id, timeColumn, options);
  const names = new Map([...used].map(([row, name]) => [nameOf(row), name]));
  const layout = { timeColumn, timeFormat: timeRow.time_char_format ?? '', names };
  const {
    data: { times, columns },
    qc,
    ref,
  } = isLong(table) ? readLong(table, layout, options) : { data: readWide(table, layout, options) };
  const data = { times, columns };
  const rows = [...all.filter((row) => typeOf(row) === 'site').slice(0, 1), timeRow, ...used.keys()];
  const meta = rows.map((row) => ({ ...row, site: id }));
  const station: MetStation = { id, site, meta, data, raw: data, qc, ref };
  if (options.qc !== undefined) {
    const codes = qcAtTimes(readBeside(options.qc, files, station, options, true), times);
    station.qc = { ...codes, ...mapColumns(data, (_, name) => columnOf(codes, name)) };
  }
  if (options.reference !== undefined)
    station.ref = mapColumns(readBeside(options.reference, files, station, options, false), (values) => values);
  return station;
}

function buildOne(path: string, meta: AttributeTable, sites: AttributeTable, options: BuildOptions): MetDataset {
  const tables = openLogger(path, options, [...new Set([...meta.rows.map(nameOf).filter(Boolean), ...LONG_NAMES])]);
  if (tables.length > 1)
    throw new InputError(
      'ambiguous-array',
      `${path} holds arrays ${listed(tables.map(({ id = 0 }) => id))}. Pass --array to say which.`,
    );
  const [{ table }] = tables;
  const filesFor = (own: OpenTable): SiteFiles => ({ path, names: variablesIn(own), meta, sites });
  const named = sitesNamedIn(table);
  const isNamed = named.length > 1 || named.some((cell) => rowsOfSite(meta, cell).length > 0);
  let ids = options.siteId === undefined ? named : [options.siteId];
  if (options.siteId === undefined && !isNamed) ids = [inferSite(filesFor(table), options.onNotice)];
  const stations = ids.map((id) => {
    const own = rowsAtSite(table, id, named);
    return buildStation(own, filesFor(own), id, options);
  });
  const timeName = nameOf(stations[0].meta.find((row) => typeOf(row) === 'time') ?? {});
  const sources = [
    path,
    options.meta,
    options.site,
    options.qc ?? [],
    options.reference ?? [],
    options.dld ?? [],
  ].flat();
  return withTimeName({ timeName, stations, edits: [], sources }, timeName);
}

export function build(options: BuildOptions): MetDataset {
  checkMetOptions(options, ['data', 'meta', 'site']);
  // The sheet is the data's.
  const form = { ...options, sheet: undefined };
  const [meta, sites] = [readMetadata(options.meta, form), readSites(options.site, form)];
  const datasets = [options.data].flat().map((path) => buildOne(path, meta, sites, options));
  return datasets.length === 1 ? datasets[0] : join({ datasets, onNotice: options.onNotice });
}
