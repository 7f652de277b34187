// A variable's CRS, from its grid mapping, and the factor that turns its coordinates into that CRS's unit.
import { posix } from 'node:path';
import { type Notify, note, warning } from '../../base/errors.js';
import { rowOfCode } from '../crs/code-table.js';
import type { Crs } from '../raster-file.js';
import { crsFromText } from '../wkt.js';
import { type Axes, isGeographic } from './axes.js';
import { doubtsAbout, MappingFault, projStringOf, WGS84_DEGREES } from './cf-projection.js';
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
  [/^(m|met(er|re)s?)$/i, 1],
  [/^(km|kilomet(er|re)s?)$/i, 1000],
  [/^100 ?km$/i, 1e5],
  [/^(us[_ ]survey[_ ]f(oo|ee)t|us-ft|foot_us)$/i, 1200 / 3937],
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

function metresIn(unit: string): number | undefined {
  return METRES.find(([pattern]) => pattern.test(unit))?.[1];
}

/** The metres in the unit of a projected CRS, if it tells. */
function unitIn(text: string): number | undefined {
  if (/\+proj=(longlat|latlong|ob_tran)/.test(text)) return undefined;
  if (/\+proj=/.test(text))
    return Number(/\+to_meter=(\S+)/.exec(text)?.[1]) || metresIn(/\+units=(\S+)/.exec(text)?.[1] ?? 'm');
  const code = Number(/^(?:\+init=)?epsg:(\d+)/i.exec(text)?.[1]) || crsFromText(text)?.epsg;
  const [horizontal] = (text.includes('[') ? text : (rowOfCode(code)?.esriWkt ?? '')).split(/VERT_?C/);
  if (!/PROJCS|PROJCRS/.test(horizontal)) return undefined;
  return Number([...horizontal.matchAll(/(?:\b|LENGTH)UNIT\["[^"]*",\s*([\d.e+-]+)/gi)].at(-1)?.[1]) || undefined;
}

/** Radar products give the Earth's size in kilometres, which makes that the unit of every length in the string. */
function withEarthInMetres(text: string): string {
  if (!(Number(/\+(?:a|R)=(\S+)/.exec(text)?.[1]) < 1e4)) return text;
  const scaled = text.replace(
    /(?<=^|\s)\+?(a|b|R|h|x_0|y_0)=(\S+)/g,
    (_, key, length) => `+${key}=${Number((1000 * Number(length)).toPrecision(15))}`,
  );
  return scaled.replace(/\s\+units=\S+/, '');
}

/** The metres in the coordinates' unit. A geostationary satellite's are the angles at which it looks. */
function unitOf(coordinate: Variable | undefined, mapping: Variable | undefined): number {
  const units = coordinate ? textOf(coordinate, 'units') : '';
  const height = mapping && numberOf(mapping, 'perspective_point_height');
  if (height && /^(micro)?rad/i.test(units)) return /^micro/i.test(units) ? height / 1e6 : height;
  if (height && /^deg/i.test(units)) return (height * Math.PI) / 180;
  return metresIn(units) ?? 1;
}

function byParameters(path: string, mapping: Variable, unit: number, notify: Notify): string | undefined {
  try {
    const text = projStringOf(mapping, unit);
    const datum = textOf(mapping, 'horizontal_datum_name');
    if (!NEAR_WGS84.test(datum) && !text.includes('+towgs84')) {
      const problem = `${path} names the datum ${datum} but gives no shift for it, so it may lie some hundreds of metres off`;
      notify(warning('datum-unknown', `${problem}. Add crs_wkt or towgs84 to ${mapping.name}.`));
    }
    for (const doubt of doubtsAbout(mapping)) notify(warning('place-doubtful', `${path}: its grid mapping ${doubt}.`));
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
    notify(warning('place-doubtful', `${problem}. The mapping is passed over, and WGS 84 is taken.`));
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
  const inMetres = withEarthInMetres(text);
  const crs = crsFromText(inMetres);
  const saysMetres = coordinate !== undefined && metresIn(textOf(coordinate, 'units')) === 1;
  // Coordinates with no unit are in that of the CRS as it was given.
  if (unit === 1 && !saysMetres) return { crs, factor: inMetres !== text && isProjected ? 1000 : 1 };
  const factor = unit / (unitIn(inMetres) ?? Math.min(unit, 1));
  if (Math.abs(factor - 1) < 1e-4) return { crs, factor: 1 };
  if (!saysMetres) return { crs, factor };
  // GDAL has written "m" without a look at the CRS.
  const isByGdal = file.attributes.has('GDAL') || mapping?.attributes.has('GeoTransform');
  const outcome = isByGdal ? "They are taken to be in the CRS's unit, as GDAL writes them so" : 'They are converted';
  const problem = `${path} gives its coordinates in metres, but its CRS has another unit`;
  notify(warning('place-doubtful', `${problem}. ${outcome}. If that is wrong, mend their units.`));
  return { crs, factor: isByGdal ? 1 : factor };
}
