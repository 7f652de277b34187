// A variable's CRS, from its grid mapping, and the factor that turns its coordinates into that CRS's unit.
import { posix } from 'node:path';
import { type Notify, note, warning } from '../../base/errors.js';
import type { Crs } from '../raster-file.js';
import { crsFromText } from '../wkt.js';
import { type Axes, isGeographic } from './axes.js';
import { MappingFault, projStringOf, WGS84_DEGREES } from './cf-projection.js';
import { type Described, type NetCdfFile, numberOf, textOf, type Variable } from './netcdf-file.js';
import { variableFrom, wordsOf } from './variables.js';

/** Attributes that give a CRS whole, the most exact first. */
const CRS_ATTRIBUTES = [
  'crs_wkt',
  'spatial_ref',
  'wkt',
  'esri_pe_string',
  'epsg_code',
  'epsg',
  'srid',
  'crs',
  'proj4',
  'proj4text',
  'proj4string',
  'proj4_string',
  'proj4_params',
  'proj_params',
  'projection',
  'pyproj_srs',
];
const CRS_TEXT = /^([A-Z_]+\s*\[|(EPSG|ESRI):\d|urn:ogc:|https?:\/\/www\.opengis)|\+(proj|init)=/i;
const METRES: [unit: RegExp, metres: number][] = [
  [/^(km|kilomet(er|re)s?)$/i, 1000],
  [/^100 ?km$/i, 1e5],
  [/^us_survey_f(oo|ee)t$/i, 1200 / 3937],
  [/^(ft|f(oo|ee)t)$/i, 0.3048],
];
/** Datums within about two metres of WGS 84. */
const NEAR_WGS84 =
  /wgs.?(19)?84|world.geodetic|nad.?83|north.american.*1983|etrs|european.terrestrial|unknown|not.specified|^$/i;

export interface Reference {
  crs?: Crs;
  factor: number;
}

/** CF's long form names a mapping for each pair of coordinates, as in "osgb: x y wgs84: lat lon". */
function mappingName(variable: Variable, { x }: Axes): string {
  const words = wordsOf(variable, 'grid_mapping');
  const own = words.indexOf(posix.basename(x.coordinate?.name ?? x.name));
  const name = words.slice(0, Math.max(0, own)).findLast((word) => word.endsWith(':')) ?? words[0] ?? '';
  return name.replace(/:$/, '');
}

export async function mappingOf(file: NetCdfFile, variable: Variable, axes: Axes): Promise<Variable | undefined> {
  const named = mappingName(variable, axes);
  // Tools often drop the attribute, and keep the variable.
  for (const name of named ? [named] : ['crs', 'spatial_ref', 'rotated_pole']) {
    const mapping = await variableFrom(file, variable, name);
    if (mapping) return mapping;
  }
  return undefined;
}

function crsTextIn({ attributes }: Described): string | undefined {
  const texts = new Map([...attributes].map(([name, value]) => [name.toLowerCase(), String(value).trim()]));
  const candidates = CRS_ATTRIBUTES.map((name) => {
    const text = texts.get(name) ?? '';
    return /^(epsg|srid)/.test(name) && /^[1-9]\d{3,5}$/.test(text) ? `EPSG:${text}` : text;
  });
  return candidates.find((text) => CRS_TEXT.test(text));
}

/** The metres in the unit of a projected CRS, if its text tells. */
function unitIn(text: string): number | undefined {
  if (/\+proj=/.test(text))
    return /\+(units=(us-)?ft|to_meter)/.test(text) ? undefined : /\+units=km/.test(text) ? 1000 : 1;
  const [horizontal] = text.split(/VERT_?C/);
  return Number([...horizontal.matchAll(/(?:\b|LENGTH)UNIT\["[^"]*",\s*([\d.e+-]+)/gi)].at(-1)?.[1]) || undefined;
}

/** The metres in the coordinates' unit. A geostationary satellite's are the angles at which it looks. */
function unitOf(coordinate: Variable | undefined, mapping: Variable | undefined): number {
  const units = coordinate ? textOf(coordinate, 'units') : '';
  const height = mapping && numberOf(mapping, 'perspective_point_height');
  if (height && /^(micro)?rad/i.test(units)) return /^micro/i.test(units) ? height / 1e6 : height;
  if (height && /^deg/i.test(units)) return (height * Math.PI) / 180;
  return METRES.find(([pattern]) => pattern.test(units))?.[1] ?? 1;
}

function byParameters(path: string, mapping: Variable, unit: number, notify: Notify): string | undefined {
  try {
    const text = projStringOf(mapping, unit);
    const datum = textOf(mapping, 'horizontal_datum_name');
    if (!NEAR_WGS84.test(datum) && !text.includes('+towgs84')) {
      const problem = `${path} names the datum ${datum} but gives no shift for it, so it may lie some hundreds of metres off`;
      notify(warning('datum-unknown', `${problem}. Add crs_wkt or towgs84 to ${mapping.name}.`));
    }
    return text === WGS84_DEGREES ? 'EPSG:4326' : text;
  } catch (error) {
    if (!(error instanceof MappingFault)) throw error;
    notify(
      warning(
        'unsupported-crs',
        `${path}: its grid mapping ${mapping.name} is not used, as ${error.message}. Add crs_wkt to it.`,
      ),
    );
    return undefined;
  }
}

export function referenceOf(
  path: string,
  file: NetCdfFile,
  variable: Variable,
  axes: Axes,
  mapping: Variable | undefined,
  notify: Notify,
): Reference {
  const { coordinate } = axes.x;
  const unit = unitOf(coordinate, mapping);
  const isDegrees = coordinate !== undefined && isGeographic(coordinate);
  const text =
    (mapping && (crsTextIn(mapping) ?? byParameters(path, mapping, unit, notify))) ??
    crsTextIn(variable) ??
    (isDegrees ? undefined : crsTextIn(file));
  const isProjected = /PROJCS|PROJCRS|\+proj=(?!longlat|latlong|ob_tran)/.test(text ?? '');
  if (isDegrees && isProjected && /^degree/i.test(textOf(coordinate, 'units'))) {
    const problem = `${path} has longitudes and latitudes, but the grid mapping of a projection`;
    notify(warning('crs-assumed', `${problem}. The mapping is passed over, and WGS 84 is taken.`));
    return { crs: { epsg: 4326 }, factor: 1 };
  }
  if (text === undefined && isDegrees) {
    notify(note('crs-assumed', `${path} names no datum for its longitudes and latitudes, so WGS 84 is taken.`));
    return { crs: { epsg: 4326 }, factor: 1 };
  }
  if (text === undefined) {
    if (!mapping)
      notify(
        warning(
          'unsupported-crs',
          `${path} has coordinates but no grid mapping, so its CRS is not known. Add one with crs_wkt.`,
        ),
      );
    return { factor: 1 };
  }
  // Programs write "m" without a look at the CRS, and a CRS with coordinates in feet is in feet itself.
  const crsUnit = unitIn(text) ?? Math.min(unit, 1);
  const factor = unit === 1 || Math.abs(unit / crsUnit - 1) < 1e-4 ? 1 : unit / crsUnit;
  return { crs: crsFromText(text), factor };
}
