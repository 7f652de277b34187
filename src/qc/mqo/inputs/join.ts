// Joins stations to their attributes, by code and year.
import { InputError, type Notify, warning } from '../../../base/errors.js';
import { counted, listed } from '../../../base/wording.js';
import { range } from '../../../math/integers.js';
import type { SiteType } from '../default-parameters.js';
import type { Station } from '../network.js';
import { filterSeries, yearOf } from '../series.js';
import type { AttributeRow, Attributes } from './attributes.js';

/** Until every file has had its say. */
export type UntypedStation = Omit<Station, 'type'> & { type?: SiteType };

function yearsOf({ obs: { times } }: UntypedStation): number[] {
  const first = yearOf(times[0]);
  const years = range(yearOf(times[times.length - 1]) - first + 1).map((step) => first + step);
  return years.filter((year) => {
    const [start, end] = [Date.UTC(year, 0), Date.UTC(year + 1, 0)];
    return times.some((time) => time >= start && time < end);
  });
}

/** Those of that year, or else of the nearest. */
function rowsFor(rows: readonly AttributeRow[], year: number): AttributeRow[] {
  const distances = rows.map((row) => Math.abs(row.year - year) || 0);
  return rows.filter((_, index) => distances[index] === Math.min(...distances));
}

/** `keeps` tests a row of attributes. A station loses the years whose rows fail it. */
export function joinAttributes(
  stations: readonly UntypedStation[],
  attributes: Attributes,
  keeps: ((cells: readonly string[]) => boolean) | undefined,
  notify: Notify,
): { stations: UntypedStation[]; units: string[] } {
  const [absent, otherYears, twoTypes]: string[][] = [[], [], []];
  const units = new Set<string>();
  const joined = stations.flatMap((station): UntypedStation[] => {
    const all = attributes.rowsOf(station.code);
    if (all.length === 0) {
      absent.push(station.code);
      return keeps ? [] : [station];
    }
    const years = yearsOf(station);
    const keptYears = years.filter((year) => !keeps || rowsFor(all, year).some(({ cells }) => keeps(cells)));
    const rows = keptYears.flatMap((year) => rowsFor(all, year));
    if (rows.length === 0) return [];
    for (const year of keptYears)
      if (Math.abs(rowsFor(all, year)[0].year - year) > 0) otherYears.push(`${station.code} in ${year}`);
    for (const { unit } of rows) if (unit) units.add(unit);
    const [type, ...others] = new Set([station, ...rows].flatMap((each) => each.type ?? []));
    if (others.length > 0) twoTypes.push(station.code);
    const [obs, mod] = [station.obs, station.mod].map((series) =>
      keptYears.length < years.length ? filterSeries(series, (time) => keptYears.includes(yearOf(time))) : series,
    );
    const position = station.position ?? rows.find((row) => row.position)?.position;
    return [{ ...station, site: rows[0].label ?? station.code, type, position, obs, mod }];
  });

  const { path } = attributes;
  if (absent.length === stations.length && absent.length > 0)
    throw new InputError(
      'no-attributes',
      `${path} has none of the data's sites (${listed(absent, 5)}). Check that the files belong together.`,
    );
  if (twoTypes.length > 0)
    throw new InputError(
      'two-types',
      `With ${path}, ${listed(twoTypes, 10)} would be both fixed and indicative. Give each site one Measurement_Type, or pass --where Year=YEAR.`,
    );
  if (absent.length > 0) {
    const outcome = keeps ? 'They cannot meet --where, and are left out' : 'They go by their codes';
    notify(
      warning(
        'no-attributes',
        `${path} has no row for ${counted(absent.length, 'site')}: ${listed(absent, 10)}. ${outcome}.`,
      ),
    );
  }
  if (otherYears.length > 0)
    notify(
      warning('no-attributes', `${path} has no row for ${listed(otherYears, 10)}. The nearest year's row was joined.`),
    );
  return { stations: joined, units: [...units] };
}
