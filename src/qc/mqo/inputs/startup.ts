// DELTA's startup.ini: the year, the species and the stations.
import { InputError } from '../../../base/errors.js';
import type { Point } from '../../../raster/grid.js';
import { CellFaults } from '../../../table/faults.js';
import type { TableOptions } from '../../../table/read-table.js';
import { filledWidth, type Row } from '../../../table/rows.js';
import type { SiteType } from '../default-parameters.js';
import { parsePosition, parseSiteType } from '../network.js';
import { openDeltaRows } from './delta-rows.js';
import { wholeNumber } from './rows.js';

/** A station's fields go by position. These are their names in mqor's attributes. */
export const STARTUP_FIELDS = [
  'Stat_Code',
  'Stat_Name',
  'Stat_Abbreviation',
  'Altitude',
  'Lon',
  'Lat',
  'GMTlag',
  'Region',
  'Stat_Type',
  'Area_Type',
  'Siting',
  'Species',
  'Measurement_Type',
];
const SPECIES_FIELD = STARTUP_FIELDS.indexOf('Species');

export interface DeltaStation {
  code: string;
  /** Its files and variables go by this. */
  name: string;
  label: string;
  position?: Point;
  species: string[];
  type?: SiteType;
  cells: string[];
}

export interface Startup {
  path: string;
  year: number;
  species: { name: string; unit: string }[];
  /** The file's own names for the stations' fields. */
  header: string[];
  stations: DeltaStation[];
}

function sectionName({ cells }: Row): string | undefined {
  return /^\[\s*(\w+)\s*\]/.exec(cells[0])?.[1].toUpperCase();
}

function sectionsOf(path: string, options: TableOptions): Row[][] {
  const sections = new Map<string, Row[]>();
  let current: Row[] = [];
  for (const row of openDeltaRows(path, options).rows) {
    const name = sectionName(row);
    if (name === undefined) current.push(row);
    else {
      current = sections.get(name) ?? [];
      sections.set(name, current);
    }
  }
  const names = ['MODEL', 'PARAMETERS', 'MONITORING'];
  const absent = names.filter((name) => !sections.get(name)?.length).map((name) => `[${name}]`);
  if (absent.length === 0) return names.map((name) => sections.get(name) as Row[]);
  throw new InputError(
    'bad-startup',
    `${path} has no lines under ${absent.join(' or ')}. DELTA's startup.ini needs [MODEL], [PARAMETERS] and [MONITORING].`,
  );
}

function stationOf({ number, cells }: Row, faults: CellFaults): DeltaStation {
  const [code, name = '', label = '', , lon, lat] = cells;
  const [species = '', type = ''] = cells.slice(SPECIES_FIELD);
  if (cells.length <= SPECIES_FIELD)
    faults.add('Species', `is not reached (a station has ${SPECIES_FIELD + 1} fields)`, number, code);
  if (type !== '' && !parseSiteType(type))
    faults.add('Measurement_Type', 'is neither "fixed" nor "indicative"', number, type);
  return {
    code,
    name: name || code,
    label: label || code,
    position: parsePosition(lon, lat),
    species: species
      .split('*')
      .map((each) => each.trim())
      .filter((each) => !/^(|noobs|noval)$/i.test(each)),
    type: parseSiteType(type),
    cells,
  };
}

export function readStartup(path: string, options: TableOptions): Startup {
  const [[yearRow], parameters, monitoring] = sectionsOf(path, options);
  const faults = new CellFaults();
  const year = wholeNumber(yearRow.cells[0], 1000, 9999);
  if (Number.isNaN(year)) faults.add('[MODEL]', 'does not start with a year', yearRow.number, yearRow.cells[0]);
  // The header may have been left out, or made a comment.
  const [first] = monitoring;
  const hasHeader =
    !parsePosition(first.cells[4], first.cells[5]) &&
    (filledWidth(first.cells) < 5 || /^(lon|x)/i.test(first.cells[4]) || /code|station/i.test(first.cells[0]));
  const names = new Set<string>();
  const stations = monitoring.slice(Number(hasHeader)).map((row) => {
    const station = stationOf(row, faults);
    if (names.has(station.name.toLowerCase())) faults.add('Stat_Name', 'repeats a station', row.number, station.name);
    names.add(station.name.toLowerCase());
    return station;
  });
  faults.refuse(path, 'Mend those lines.', 'bad-startup');
  const species = parameters.map(({ cells: [name, , unit = ''] }) => ({ name, unit }));
  return { path, year, species, header: hasHeader ? first.cells : [], stations };
}
