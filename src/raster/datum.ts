// Datum shifts to WGS 84: three or seven parameters, good to a few metres. Grid shifts are not used.
import esriCodes from '@esri/proj-codes/pe_list_geogcs.json' with { type: 'json' };
import { epsgDefinition } from './proj-definition.js';
import { type Datum, type Projection, parseDefinition } from './proj-parse.js';

const GRID_SHIFT = 3;
const WGS84_AXES = { a: 6378137, b: 6356752.314 };
/** Published shifts for one datum differ by up to this many metres. */
const SAME_SHIFT_METRES = 25;

export const NO_SHIFT: Datum = { datum_type: 5 };

function haveSameEllipsoid(first: Pick<Projection, 'a' | 'b'>, second: Pick<Projection, 'a' | 'b'>): boolean {
  return Math.abs(first.a - second.a) < 0.01 && Math.abs(first.b - second.b) < 0.01;
}

function hasParameters(datum: Datum | undefined): datum is Datum {
  return datum?.datum_params !== undefined && datum.datum_type !== GRID_SHIFT;
}

/** A Shapefile's CRS only names its datum. This is the shift that a GeoTIFF on that datum gets. */
function shiftByName({ datumCode, definition }: Projection): Datum | undefined {
  const name =
    datumCode?.toLowerCase() === 'nad27' ? 'North_American_1927' : /DATUM\["(?:D_)?([^"]+)"/.exec(definition)?.[1];
  const systemName = /GEOGCS\["([^"]+)"/.exec(definition)?.[1];
  const systems = esriCodes.GeographicCoordinateSystems.filter(({ wkt }) => wkt.includes(`DATUM["D_${name}"`));
  const code = (systems.find((system) => system.name === systemName) ?? systems[0])?.latestWkid;
  if (!code) return undefined;
  const definitions = [epsgDefinition(code) ?? '', `+proj=longlat +datum=EPSG_${code}`];
  return definitions.map((each) => parseDefinition(each)?.datum).find(hasParameters);
}

/** The projection's datum with its shift, if that is known. */
function shiftedDatum(projection: Projection): Datum | undefined {
  const { datum, definition, a, b } = projection;
  const wgs84 = parseDefinition('WGS84')?.datum;
  // On a sphere, as for MODIS and Web Mercator, latitudes are those of WGS 84 by convention.
  if (a === b) return wgs84;
  // Datums on the same ellipsoid are mostly modern ones, within 2 m of it.
  const assumed = haveSameEllipsoid(projection, WGS84_AXES) ? wgs84 : undefined;
  const own = /towgs84/i.test(definition) ? datum : undefined;
  const shift = [own, shiftByName(projection), datum, assumed].find(hasParameters);
  return shift && { ...datum, datum_type: shift.datum_type, datum_params: shift.datum_params };
}

/** The datums to transform between: none if they are one, and undefined if a shift is needed but not known. */
export function datumsBetween(source: Projection, target: Projection): [Datum, Datum] | undefined {
  const [from, to] = [shiftedDatum(source), shiftedDatum(target)];
  const [first, second] = [from?.datum_params, to?.datum_params];
  // Files give one datum with different shifts, or with none. Shifting out and back would move what should stay put.
  const shiftsAgree = !first || !second || [0, 1, 2].every((i) => Math.abs(first[i] - second[i]) < SAME_SHIFT_METRES);
  if (haveSameEllipsoid(source, target) && shiftsAgree) return [NO_SHIFT, NO_SHIFT];
  return from && to && [from, to];
}
