// Which site a file is from, and which rows of the metadata describe its columns.
import { InputError, type Notify, note } from '../../../base/errors.js';
import { matchName } from '../../../base/names.js';
import { listed, quoted } from '../../../base/wording.js';
import { type Attributes, isVariable, nameOf, TIMESTAMP, typeOf } from '../dataset.js';
import type { AttributeTable } from './metadata.js';

export interface SiteFiles {
  /** Of the data. */
  path: string;
  /** Its columns, or in long form its variables. */
  names: string[];
  meta: AttributeTable;
  sites: AttributeTable;
}

/** Letter case does not tell sites apart. */
export function siteIdsOf({ rows }: AttributeTable): string[] {
  return [...new Map(rows.map(({ site = '' }) => [site.toLowerCase(), site])).values()];
}

export function rowsOfSite({ rows }: AttributeTable, id: string): Attributes[] {
  return rows.filter(({ site = '' }) => site.toLowerCase() === id.toLowerCase());
}

/** "Air T", "air_t" and "AirT" are alike, but separators between digits count. */
function withoutSeparators(name: string): string {
  return name.replace(/[\s_]+/g, '_').replace(/(?<!\d)_|_(?!\d)/g, '');
}

/** Each of `names` that the rows list, with the first row that does. An exact spelling goes before a loose one. */
export function matchRows(rows: readonly Attributes[], names: readonly string[]): Map<Attributes, string> {
  const listedNames = rows.map(nameOf);
  const looseNames = listedNames.map(withoutSeparators);
  const matches = new Map<Attributes, string>();
  for (const name of names.filter(Boolean)) {
    const row = rows[matchName(listedNames, name)[0] ?? matchName(looseNames, withoutSeparators(name))[0]];
    if (row && (!matches.has(row) || name === nameOf(row))) matches.set(row, name);
  }
  return matches;
}

/** The row of type `time` that is in use, and its column. The readers name that TIMESTAMP, whatever the metadata do. */
export function matchTime({ path, meta }: SiteFiles, id: string, columns: readonly string[]): [Attributes, string] {
  const rows = rowsOfSite(meta, id).filter((row) => typeOf(row) === 'time');
  if (rows.length === 0)
    throw new InputError(
      'bad-metadata',
      `${meta.path} has no row of type "time" for site ${id}. Add one for the time column of ${path}.`,
    );
  const matches = [...matchRows(rows, columns)];
  if (matches.length === 1) return matches[0];
  if (matches.length > 1) {
    throw new InputError(
      'bad-metadata',
      `${meta.path}, rows ${listed(matches.map(([row]) => meta.rowNumbers.get(row) ?? 0))}: ${listed(matches.map(([, name]) => name))} ` +
        `of ${path} all have the type "time". Keep one of those rows.`,
    );
  }
  const [stamp] = matchName(columns, TIMESTAMP);
  if (stamp !== undefined) return [{ ...rows[0], name_dt: TIMESTAMP }, columns[stamp]];
  throw new InputError(
    'no-such-field',
    `${path} has no column ${rows.map(nameOf).map(quoted).join(' or ')}, which is the time of site ${id} in ${meta.path}. It has: ${listed(columns, 40)}.`,
  );
}

/** The site whose metadata list every column that another's do, and more. */
export function inferSite({ path, names, meta, sites }: SiteFiles, notify?: Notify): string {
  const all = siteIdsOf(meta)
    .map((id) => ({ id, known: [...matchRows(rowsOfSite(meta, id).filter(isVariable), names).values()] }))
    .filter(({ known }) => known.length > 0)
    .sort((a, b) => b.known.length - a.known.length);
  if (all.length === 0) {
    throw new InputError(
      'no-variables',
      `No column of ${path} is a variable in ${meta.path}. It has: ${listed(names, 40)}. List them under name_dt.`,
    );
  }
  // The site table narrows the choice, but not down to a site that shares only the odd name.
  const located = all.filter(({ id }) => rowsOfSite(sites, id).length > 0);
  const choices = 2 * (located[0]?.known.length ?? 0) > all[0].known.length ? located : all;
  const [best, ...others] = choices;
  const rivals = others.filter(
    ({ known }) => known.length === best.known.length || known.some((name) => !best.known.includes(name)),
  );
  if (rivals.length > 0) {
    throw new InputError(
      'ambiguous-site',
      `${path} could be from site ${[best, ...rivals].map(({ id }) => id).join(' or ')}, by the columns in ${meta.path}. Pass --site-id to say which.`,
    );
  }
  if (siteIdsOf(meta).length > 1)
    notify?.(
      note(
        'site-inferred',
        `${path} is taken to be from site ${best.id}, whose metadata fit its columns. If not, pass --site-id.`,
      ),
    );
  return best.id;
}
