// Naming conventions. A convention c is the metadata's columns name_c and units_c.
import { InputError, warning } from '../../../base/errors.js';
import { listed, quoted } from '../../../base/wording.js';
import {
  type Attributes,
  isVariable,
  type MetDataset,
  type MetStation,
  mapStations,
  nameOf,
  typeOf,
  variablesOf,
  withTimeName,
} from '../dataset.js';
import { checkMetOptions, type StepOptions } from '../options.js';
import type { Series } from '../series.js';

export interface RenameOptions extends StepOptions {
  /** The convention: "era5" by default, "icos", "local", or another that the metadata have. */
  names?: string;
}

export function conventionsOf({ stations }: MetDataset, prefix: 'name_' | 'units_'): string[] {
  const columns = new Set(stations.flatMap(({ meta }) => meta.flatMap(Object.keys)));
  return [...columns].flatMap((name) =>
    name.startsWith(prefix) && name !== `${prefix}dt` ? name.slice(prefix.length) : [],
  );
}

export function conventionalName(row: Attributes, convention: string): string {
  const name = row[`name_${convention}`];
  if (!name) return nameOf(row);
  if (!row.replicate_id) return name;
  return [name, row.horizontal_id || 'NA', row.vertical_id || 'NA', row.replicate_id].join('_');
}

function clashesAt(station: MetStation, convention: string, timeName: string): string[] {
  const owners = new Map([
    [timeName, ['the time']],
    ['site', ['the site']],
    ['validator', ['the validator']],
  ]);
  for (const row of variablesOf(station)) {
    const name = conventionalName(row, convention);
    owners.set(name, [...(owners.get(name) ?? []), nameOf(row)]);
  }
  return [...owners].flatMap(([name, own]) =>
    own.length > 1 ? `${own.join(' and ')} at ${station.id} would share the name ${name}` : [],
  );
}

export function rename(options: RenameOptions): MetDataset {
  checkMetOptions(options);
  const { dataset, names = 'era5', onNotice } = options;
  const convention = names.toLowerCase().replace(/^name_/, '');
  const known = conventionsOf(dataset, 'name_');
  if (!known.includes(convention)) {
    const choice = known.length > 0 ? `Give --names one of ${listed(known)}, or add` : 'Add';
    throw new InputError(
      'no-such-convention',
      `The metadata have no column ${quoted(`name_${convention}`)}. ${choice} that column.`,
    );
  }
  const timeName =
    dataset.stations[0].meta.find((row) => typeOf(row) === 'time')?.[`name_${convention}`] || dataset.timeName;
  const clashes = dataset.stations.flatMap((station) => clashesAt(station, convention, timeName));
  if (clashes.length > 0)
    throw new InputError(
      'name-clash',
      `${listed(clashes, 8)}. In the metadata, give each its own name_${convention} or replicate_id.`,
    );
  const unnamed = dataset.stations.flatMap(variablesOf).filter((row) => !row[`name_${convention}`]);
  if (unnamed.length > 0)
    onNotice?.(warning('no-name', `Not renamed, for lack of a name_${convention}: ${listed(unnamed.map(nameOf))}.`));

  const newNames = new Map(
    dataset.stations.map((station) => [
      station.id,
      new Map(variablesOf(station).map((row) => [nameOf(row), conventionalName(row, convention)])),
    ]),
  );
  const newName = (site: string, name: string): string => newNames.get(site)?.get(name) ?? name;
  const renamed = mapStations(dataset, (station) => {
    const { id, meta, data, raw, qc, ref } = station;
    const renameColumns = <Own extends Series>(series: Own): Own => ({
      ...series,
      columns: new Map([...series.columns].map(([name, values]) => [newName(id, name), values])),
    });
    return {
      ...station,
      meta: meta.map((row) => (isVariable(row) ? { ...row, name_dt: newName(id, nameOf(row)) } : row)),
      data: renameColumns(data),
      raw: renameColumns(raw),
      qc: qc && renameColumns(qc),
      ref: ref && renameColumns(ref),
    };
  });
  const edits = dataset.edits.map((edit) => ({ ...edit, variable: newName(edit.site, edit.variable) }));
  return withTimeName({ ...renamed, edits }, timeName);
}
