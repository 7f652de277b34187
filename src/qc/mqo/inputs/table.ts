// A network from one table: mqor's short or long file, or any tidy table.
import { InputError, type Notify, note, warning } from '../../../base/errors.js';
import { listed, quoted } from '../../../base/wording.js';
import { type Columns, readColumns, type TextColumn } from '../../../table/columns.js';
import { isMissing } from '../../../table/numbers.js';
import { type OpenTable, openTable } from '../../../table/read-table.js';
import type { SiteType } from '../default-parameters.js';
import {
  blankCodes,
  gatheringProblems,
  keepLabelsApart,
  type Network,
  parsePosition,
  parseSiteType,
} from '../network.js';
import type { InputOptions } from '../options.js';
import { pollutantKey } from '../pollutants.js';
import { NO_SERIES } from '../series.js';
import { type Attributes, readAttributes } from './attributes.js';
import { Conditions, STATION_FIELDS } from './conditions.js';
import { joinAttributes, type UntypedStation } from './join.js';
import { gathered, sortByTime } from './rows.js';
import { knownNames, type Layout, layoutOf, type Part } from './table-layout.js';
import { readTableTimes, type TextColumns } from './table-times.js';
import { usualType } from './usual-type.js';

const TEXT_PARTS: Part[] = ['site', 'type', 'date', 'time', 'year', 'month', 'day', 'hour', 'lon', 'lat', 'unit'];
const MISSING_CODE = -999;

type RowTest = ((cells: readonly string[]) => boolean) | undefined;

function isMqorFile(table: OpenTable, { site, date }: Layout): boolean {
  return /^stat[_ ]code$/i.test(table.columns[site]) && date === undefined;
}

/** Only the pollutant's rows are held. */
function readRows(table: OpenTable, layout: Layout, meets: RowTest, options: InputOptions): [Columns, TextColumns] {
  const wanted = pollutantKey(options.pollutant);
  const isWanted = new Map<string, boolean>();
  const hasPollutant = (name: string): boolean => {
    if (!isWanted.has(name)) isWanted.set(name, pollutantKey(name) === wanted);
    return isWanted.get(name) === true;
  };
  const { pollutant } = layout;
  const keeps = (cells: readonly string[]): boolean =>
    (pollutant === undefined || hasPollutant(cells[pollutant])) && (!meets || meets(cells));
  const numbers = [layout.obs, layout.mod ?? []].flat();
  const parts = TEXT_PARTS.filter((part) => layout[part] !== undefined);
  const texts = parts.map((part) => layout[part] as number);
  const columns = readColumns(table, { numbers, texts, keeps, hasPoints: isMqorFile(table, layout) }, options);
  if (isWanted.size > 0 && ![...isWanted.values()].includes(true)) {
    const problem = `${table.path} has no rows for ${quoted(options.pollutant)}`;
    throw new InputError(
      'no-such-pollutant',
      `${problem}. Give --pollutant one that it has: ${listed([...isWanted.keys()].map(quoted))}.`,
    );
  }
  const others = [...isWanted].flatMap(([name, isOwn]) => (isOwn ? [] : name));
  if (others.length > 0) {
    // A row without a pollutant may well be one of those that were wanted.
    const tell = others.some(isMissing) ? warning : note;
    options.onNotice?.(
      tell(
        'other-pollutants',
        `Passed over the rows of ${table.path} whose pollutant is ${listed(others.map(quoted), 10)}.`,
      ),
    );
  }
  const [firstRow] = table.rows;
  if (!firstRow) throw new InputError('empty-file', `${table.path} has a header but no rows. Check the path.`);
  for (const values of columns.numbers) blankCodes(values, [MISSING_CODE, options.nodata]);
  return [columns, Object.fromEntries(parts.map((part, index) => [part, columns.texts[index]]))];
}

/** The rows of each of the column's values. */
function groupRows({ values, codes }: TextColumn): Int32Array[] {
  const counts = new Int32Array(values.length);
  for (let row = 0; row < codes.length; row++) counts[codes[row]]++;
  const groups = Array.from(counts, (count) => new Int32Array(count));
  for (let row = codes.length - 1; row >= 0; row--) groups[codes[row]][--counts[codes[row]]] = row;
  return groups;
}

/** Gives the type of a site's rows. Unknown types, and a second one, are faults. */
function typeReader(
  { faults, rowNumbers }: Columns,
  column: TextColumn | undefined,
): (rows: Int32Array, site: string) => SiteType | undefined {
  if (!column) return () => undefined;
  const { name, values, codes } = column;
  const types = values.map(parseSiteType);
  return (rows, site) => {
    let own: SiteType | undefined;
    for (const row of rows) {
      const type = types[codes[row]];
      own ??= type;
      if (type && type !== own) faults.add(name, 'gives a site a second type', rowNumbers[row], `${site} was ${own}`);
      if (!type && !isMissing(values[codes[row]]))
        faults.add(name, 'is neither "fixed" nor "indicative"', rowNumbers[row], values[codes[row]]);
    }
    return own;
  };
}

function stationsOf(columns: Columns, texts: TextColumns, times: Float64Array, path: string): UntypedStation[] {
  const { faults, rowNumbers, numbers } = columns;
  const site = texts.site as TextColumn;
  const timeName = (texts.date ?? texts.hour ?? texts.day ?? texts.year)?.name;
  const typeOf = typeReader(columns, texts.type);
  const positionAt = (row: number): UntypedStation['position'] =>
    parsePosition(texts.lon?.values[texts.lon.codes[row]], texts.lat?.values[texts.lat.codes[row]]);
  const stations = groupRows(site).map((rows, index): UntypedStation => {
    const code = site.values[index];
    if (code === '') for (const row of rows) faults.add(site.name, 'names no site', rowNumbers[row], code);
    const type = typeOf(rows, code);
    sortByTime(rows, times, columns, timeName ?? site.name, code);
    const own = gathered(times, rows);
    const [obs, mod = NO_SERIES] = numbers.map((values) => ({ times: own, values: gathered(values, rows) }));
    const position = texts.lon && positionAt(rows.find((row) => positionAt(row) !== undefined) ?? rows[0]);
    return { code, site: code, type, position, obs, mod };
  });
  const advice = ['Mend those rows.'];
  const has = (problem: string): boolean => faults.list.some((fault) => fault.problem.startsWith(problem));
  if (has('repeats'))
    advice.push(
      timeName
        ? 'If an hour repeats because the clocks go back, pass --tz.'
        : 'No column of times was found: name it with --remap date=COLUMN.',
    );
  if (has('is neither')) advice.push('If another column has the type of measurement, pass --remap type=COLUMN.');
  faults.refuse(path, advice.join(' '));
  return stations;
}

function guessTerm(stations: readonly UntypedStation[], isMqor: boolean, isYearly: boolean): Network['guess'] {
  if (isMqor)
    return { term: isYearly ? 'long' : 'short', reason: `the file has ${isYearly ? 'no' : 'a'} Month column` };
  if (stations.every(({ obs }) => obs.times.length === 1)) return { term: 'long', reason: 'each site has one row' };
  return isYearly
    ? { term: 'long', reason: 'the dates are years' }
    : { term: 'short', reason: 'sites have several rows' };
}

export async function readTableNetwork(options: InputOptions, notify: Notify): Promise<Network> {
  const table = openTable(options.data, options, knownNames(options));
  const layout = layoutOf(table, options);
  if (layout.pollutant === undefined)
    notify(
      note(
        'pollutant-assumed',
        `${table.path} has no column pollutant or param, so all its rows are taken as ${options.pollutant}.`,
      ),
    );
  const conditions = new Conditions(options.where);
  // The site and the type may be settled by the attributes, so they are tested last.
  const meetsStation = conditions.claim(STATION_FIELDS);
  const meetsRow = conditions.claim(table.columns);

  let attributes: Attributes | undefined;
  let read: UntypedStation[] = [];
  let isYearly = false;
  let units: string[] = [];
  await gatheringProblems([
    () => {
      const [columns, texts] = readRows(table, layout, meetsRow, options);
      units = texts.unit?.values.filter((unit) => !isMissing(unit)) ?? [];
      const found = readTableTimes(columns, texts, options);
      [read, isYearly] = [stationsOf(columns, texts, found.times, table.path), found.isYearly];
    },
    () => {
      attributes = options.attributes === undefined ? undefined : readAttributes(options.attributes, options, notify);
    },
  ]);
  const meetsAttributes = conditions.claim(attributes?.columns ?? []);
  conditions.refuseUnclaimed();

  const joined = attributes ? joinAttributes(read, attributes, meetsAttributes, notify) : { stations: read, units: [] };
  const usual = usualType(joined.stations, options, notify);
  const typed = joined.stations.map((station) => ({ ...station, type: station.type ?? usual }));
  keepLabelsApart(typed, notify);
  const stations = typed.filter(({ site, type }) => meetsStation?.([site, type]) ?? true);
  conditions.checkOutcome(stations.length, notify);
  return {
    stations,
    isYearly: { obs: isYearly, mod: isYearly },
    guess: guessTerm(read, isMqorFile(table, layout), isYearly),
    units: [...new Set([...joined.units, ...units])],
    paths: [options.data, options.attributes ?? []].flat(),
  };
}
