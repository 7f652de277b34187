// From the parameters of a CF grid mapping to a PROJ string.
import { type Described, numberOf, numbersOf, textOf } from './netcdf-file.js';

/** Thrown for a mapping that cannot be followed. The message says why. */
export class MappingFault extends Error {}

class Parameters {
  readonly mapping: Described;

  constructor(mapping: Described) {
    this.mapping = mapping;
  }

  /** The first of these that is there. */
  optional(...names: string[]): number | undefined {
    return names.map((name) => numberOf(this.mapping, name)).find(Number.isFinite);
  }

  required(...names: string[]): number {
    const value = this.optional(...names);
    if (value === undefined) throw new MappingFault(`it lacks ${names[0]}`);
    return value;
  }

  get longitude(): number {
    return this.required('longitude_of_projection_origin', 'longitude_of_central_meridian');
  }

  get origin(): string {
    return `+lat_0=${this.required('latitude_of_projection_origin')} +lon_0=${this.longitude}`;
  }

  get scale(): number {
    return this.optional('scale_factor_at_projection_origin', 'scale_factor_at_central_meridian') ?? 1;
  }

  /** A standard parallel, or else a scale. */
  get trueScale(): string {
    const parallel = this.optional('standard_parallel');
    return parallel === undefined ? `+k_0=${this.scale}` : `+lat_ts=${parallel}`;
  }

  get cone(): string {
    const first = this.required('standard_parallel', 'standard_parallel_1', 'latitude_of_projection_origin');
    const second = numbersOf(this.mapping, 'standard_parallel')[1] ?? this.optional('standard_parallel_2') ?? first;
    const latitude = this.optional('latitude_of_projection_origin') ?? first;
    const longitude = this.required('longitude_of_central_meridian', 'longitude_of_projection_origin');
    return `+lat_1=${first} +lat_2=${second} +lat_0=${latitude} +lon_0=${longitude}`;
  }

  get height(): string {
    return `+h=${this.required('perspective_point_height')}`;
  }
}

function polarStereographic(given: Parameters): string {
  const pole = given.required('latitude_of_projection_origin', 'standard_parallel') < 0 ? -90 : 90;
  const longitude = given.required('straight_vertical_longitude_from_pole', 'longitude_of_projection_origin');
  const parallel = given.optional('standard_parallel');
  const scale = parallel === undefined ? given.trueScale : `+lat_ts=${Math.sign(pole) * Math.abs(parallel)}`;
  return `stere +lat_0=${pole} +lon_0=${longitude} ${scale}`;
}

function geostationary(given: Parameters): string {
  const fixed = textOf(given.mapping, 'fixed_angle_axis').toLowerCase();
  const sweep = textOf(given.mapping, 'sweep_angle_axis').toLowerCase() || (fixed === 'y' ? 'x' : 'y');
  return `geos +lon_0=${given.longitude} ${given.height} +sweep=${sweep === 'x' ? 'x' : 'y'}`;
}

function obliqueMercator(given: Parameters): string {
  const azimuth = given.required('azimuth_of_central_line', 'azimuth');
  const gamma = given.optional('rectified_grid_angle') ?? azimuth;
  const centre = `+lat_0=${given.required('latitude_of_projection_origin')} +lonc=${given.longitude}`;
  return `omerc ${centre} +alpha=${azimuth} +gamma=${gamma} +k=${given.scale}`;
}

function rotatedPole(given: Parameters): string {
  const pole = `+o_lat_p=${given.required('grid_north_pole_latitude')} +o_lon_p=${given.optional('north_pole_grid_longitude') ?? 0}`;
  return `ob_tran +o_proj=longlat ${pole} +lon_0=${180 + given.required('grid_north_pole_longitude')}`;
}

function universalTransverseMercator(given: Parameters): string {
  const zone = given.required('utm_zone_number');
  return `utm +zone=${Math.abs(zone)}${zone < 0 ? ' +south' : ''}`;
}

const PROJECTIONS = new Map<string, (given: Parameters) => string>(
  Object.entries({
    albers_conical_equal_area: (given) => `aea ${given.cone}`,
    azimuthal_equidistant: (given) => `aeqd ${given.origin}`,
    geostationary,
    lambert_azimuthal_equal_area: (given) => `laea ${given.origin}`,
    lambert_conformal_conic: (given) => `lcc ${given.cone} +k_0=${given.scale}`,
    lambert_cylindrical_equal_area: (given) => `cea +lon_0=${given.longitude} ${given.trueScale}`,
    latitude_longitude: () => 'longlat',
    mercator: (given) => `merc +lon_0=${given.longitude} ${given.trueScale}`,
    oblique_mercator: obliqueMercator,
    orthographic: (given) => `ortho ${given.origin}`,
    polar_stereographic: polarStereographic,
    rotated_latitude_longitude: rotatedPole,
    sinusoidal: (given) => `sinu +lon_0=${given.longitude}`,
    stereographic: (given) => `stere ${given.origin} +k_0=${given.scale}`,
    transverse_mercator: (given) => `tmerc ${given.origin} +k_0=${given.scale}`,
    universal_transverse_mercator: universalTransverseMercator,
    vertical_perspective: (given) => `nsper ${given.origin} ${given.height}`,
  } satisfies Record<string, (given: Parameters) => string>),
);

const WGS84 = { major: 6378137, inverseFlattening: 298.257223563 };
const EARTH_SIZES = [
  'semi_major_axis',
  'earth_radius',
  'spherical_earth_radius_meters',
  'radius_of_sphere',
  'sphere_radius',
];
export const WGS84_DEGREES = '+proj=longlat +datum=WGS84';

function earthOf(given: Parameters): string {
  // Some programs give the Earth's size in kilometres.
  const inMetres = (length: number | undefined): number | undefined =>
    length && (length < 1e4 ? 1000 * length : length);
  const major = inMetres(given.optional(...EARTH_SIZES));
  const minor = inMetres(given.optional('semi_minor_axis'));
  const inverseFlattening = given.optional('inverse_flattening');
  const shift = numbersOf(given.mapping, 'towgs84');
  const toWgs84 = [3, 7].includes(shift.length) ? ` +towgs84=${shift.join(',')}` : '';
  const isWgs84 = major === WGS84.major && Math.abs((inverseFlattening ?? 0) - WGS84.inverseFlattening) < 1e-4;
  if (!major || isWgs84) return toWgs84 ? `+ellps=WGS84${toWgs84}` : '+datum=WGS84';
  if (inverseFlattening && inverseFlattening > 1) return `+a=${major} +rf=${inverseFlattening}${toWgs84}`;
  return (minor && minor !== major ? `+a=${major} +b=${minor}` : `+R=${major}`) + toWgs84;
}

/** What had to be guessed in following the mapping. */
export function doubtsAbout(mapping: Described): string[] {
  const given = new Parameters(mapping);
  const doubts: string[] = [];
  const [pole, parallel] = ['latitude_of_projection_origin', 'standard_parallel'].map(
    (name) => given.optional(name) ?? 0,
  );
  if (/^polar/i.test(textOf(mapping, 'grid_mapping_name')) && pole * parallel < 0)
    doubts.push(
      `has its origin at latitude ${pole} but its standard parallel at ${parallel}, so ${-parallel} is taken`,
    );
  const unread = [...mapping.attributes.keys()].find(
    (name) =>
      /radius|semi.?major|ellipsoid|spheroid/i.test(name) && !/wgs.?(19)?84|grs.?(19)?80/i.test(textOf(mapping, name)),
  );
  if (unread && !given.optional(...EARTH_SIZES))
    doubts.push(
      `gives the Earth's shape by ${unread}, which is not read, so WGS 84 is taken. Add semi_major_axis to it`,
    );
  return doubts;
}

/** Lengths come out in metres. `unitMetres` is the unit of the coordinates, in which the false origin is given too. */
export function projStringOf(mapping: Described, unitMetres: number): string {
  const name = textOf(mapping, 'grid_mapping_name').toLowerCase();
  const projection = PROJECTIONS.get(name);
  if (!projection) throw new MappingFault(name ? `CF has no mapping named ${name}` : 'it has no grid_mapping_name');
  const given = new Parameters(mapping);
  const meridian = given.optional('longitude_of_prime_meridian');
  const start = `+proj=${projection(given)} ${earthOf(given)}${meridian ? ` +pm=${meridian}` : ''}`;
  if (name.endsWith('latitude_longitude')) return start;
  const [east, north] = ['false_easting', 'false_northing'].map((key) => (given.optional(key) ?? 0) * unitMetres);
  return `${start} +x_0=${east} +y_0=${north} +units=m`;
}
