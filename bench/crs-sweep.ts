// Compares the places that landsift gives with those of the machine's GDAL, code by code.
import { execFileSync } from 'node:child_process';
import { InputError, type Notice } from '../src/base/errors.js';
import type { CodeRow } from '../src/formats/crs/code-table.js';
import { unitSize } from '../src/formats/crs/wkt-facts.js';
import type { Crs } from '../src/formats/raster-file.js';
import { RADIANS_PER_DEGREE } from '../src/math/angles.js';
import { tellOfDatumShift } from '../src/raster/datum-shift.js';
import type { Point } from '../src/raster/grid.js';
import { reprojection } from '../src/raster/projection.js';
import { longitudeNear } from '../src/raster/route.js';
import { Proj4System } from '../src/raster/systems/proj4-system.js';
import type { Move } from '../src/raster/systems/system.js';

const METRES_PER_DEGREE = 111_320;
/** Metres within which proj4 must agree with PROJ to be used. */
export const AGREEMENT = 0.01;

/** A longitude and latitude, its coordinates in the CRS, and where GDAL takes those back to. */
type Trip = [place: Point, point: Point, back: Point];

const PRELUDE = `
import json, math, sys
from osgeo import gdal, osr
gdal.PushErrorHandler('CPLQuietErrorHandler')
args = json.load(sys.stdin)
def east_first(crs):
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs
def of_code(code):
    crs = osr.SpatialReference()
    return east_first(crs) if crs.ImportFromEPSG(code) == 0 else None
def places(crs, shares):
    use = crs.GetAreaOfUse()
    west, south, east, north = use.west_lon_degree, use.south_lat_degree, use.east_lon_degree, use.north_lat_degree
    if west < -180: west, south, east, north = -180, -80, 180, 80
    width = east - west + (360 if east < west else 0)
    return [[(west + x * width + 180) % 360 - 180, south + y * (north - south)] for x, y in shares]
def trips(degrees, crs, places):
    there, back = osr.CreateCoordinateTransformation(degrees, crs), osr.CreateCoordinateTransformation(crs, degrees)
    if not there or not back: return []
    points = [there.TransformPoint(*place)[:2] for place in places]
    found = [[place, point, back.TransformPoint(*point)[:2]] for place, point in zip(places, points)]
    return [trip for trip in found if math.isfinite(sum(map(sum, trip)))]
def metres(crs):
    return crs.GetLinearUnits() if crs.IsProjected() else math.degrees(crs.GetAngularUnits()) * ${METRES_PER_DEGREE}
wgs84 = of_code(4326)
`;

function askGdal<T>(script: string, args: unknown): T {
  const program = `${PRELUDE}\n${script}\nprint(json.dumps(result))`;
  const options = { input: JSON.stringify(args), encoding: 'utf8', maxBuffer: 2 ** 28 } as const;
  return JSON.parse(execFileSync('/usr/bin/python3', ['-c', program], options));
}

/** Every projected and geographic EPSG code that GDAL knows, the deprecated ones too. */
export function gdalCodes(): number[] {
  const script = `
kinds = (osr.OSR_CRS_TYPE_PROJECTED, osr.OSR_CRS_TYPE_GEOGRAPHIC_2D, osr.OSR_CRS_TYPE_GEOGRAPHIC_3D)
result = sorted({int(each.code) for each in osr.GetCRSInfoListFromDatabase('EPSG') if each.type in kinds})`;
  return askGdal(script, null);
}

export interface Answer {
  epsg: number;
  /** A GeoTIFF that GDAL wrote in the CRS. */
  path: string;
  wkt1: string;
  wkt2: string;
  metresPerUnit: number;
  /** From WGS 84, at two points in the CRS's area. None if GDAL cannot project it. */
  trips: Trip[];
}

export function gdalAnswers(codes: readonly number[], folder: string): Answer[] {
  const script = `
result = []
for code in args['codes']:
    crs, path = of_code(code), '%s/%d.tif' % (args['folder'], code)
    file = gdal.GetDriverByName('GTiff').Create(path, 1, 1)
    file.SetSpatialRef(crs); file.SetGeoTransform([0, 1, 0, 0, 0, -1]); file = None
    file = gdal.Open(path)
    found = trips(wgs84, east_first(file.GetSpatialRef()), places(crs, [(0.45, 0.55), (0.8, 0.25)]))
    result.append({'epsg': code, 'path': path, 'wkt1': crs.ExportToWkt(), 'wkt2': crs.ExportToWkt(['FORMAT=WKT2_2019']),
                   'metresPerUnit': metres(crs), 'trips': found})`;
  return askGdal(script, { codes, folder });
}

/** The greater miss, in metres, of the way there and the way back. */
function missOf([place, point, back]: Trip, there: Move, home: Move, metresPerUnit: number): number {
  const [moved, returned] = [there(place), home(point)];
  if (!moved || !returned) return Infinity;
  const east = longitudeNear(returned[0] - back[0], 0) * Math.cos(back[1] * RADIANS_PER_DEGREE);
  return Math.max(
    Math.hypot(moved[0] - point[0], moved[1] - point[1]) * metresPerUnit,
    Math.hypot(east, returned[1] - back[1]) * METRES_PER_DEGREE,
  );
}

export interface Outcome {
  /** The greatest miss. Undefined if the CRS is refused. */
  metres?: number;
  /** The code of what a job would say at the point of that miss. */
  told?: string;
  byProj4?: boolean;
}

export function compare(crs: Crs, { trips, metresPerUnit }: Answer): Outcome {
  try {
    const [there, home] = [reprojection({ epsg: 4326 }, crs), reprojection(crs, { epsg: 4326 })];
    if (!there || !home) return {};
    const misses = trips.map((trip) => missOf(trip, there.project, home.project, metresPerUnit));
    const metres = Math.max(...misses);
    const notices: Notice[] = [];
    tellOfDatumShift(there, trips[misses.indexOf(metres)][0], '', (notice) => notices.push(notice));
    return { metres, told: notices[0]?.code, byProj4: there.target instanceof Proj4System };
  } catch (error) {
    if (error instanceof InputError) return {};
    throw error;
  }
}

export interface Trial {
  /** GDAL's name for the datum. */
  datum: string;
  agreement: CodeRow['agreement'];
  hasRightUnit: boolean;
}

/** How far proj4 agrees with GDAL on each row's CRS, at 25 points over its area. Undefined for a code that GDAL lacks. */
export function tryProj4(rows: readonly CodeRow[]): (Trial | undefined)[] {
  const script = `
shares = [(0.02 + 0.24 * x, 0.02 + 0.24 * y) for x in range(5) for y in range(5)]
result = []
for code in args:
    crs = of_code(code)
    if not crs or not (crs.IsProjected() or crs.IsGeographic()): result.append(None); continue
    own, spread = east_first(crs.CloneGeogCS()), places(crs, shares)
    result.append({'datum': crs.GetAttrValue('DATUM'), 'metres': metres(crs),
                   'own': trips(own, crs, spread), 'wgs84': trips(wgs84, crs, spread)})`;
  type Found = { datum: string | null; metres: number; own: Trip[]; wgs84: Trip[] } | null;
  const codes = rows.map(({ epsg }) => epsg);
  return askGdal<Found[]>(script, codes).map((found, index) => {
    if (!found) return undefined;
    const row = rows[index];
    const agrees = (trips: Trip[]): boolean => {
      // Proj4System has no other axes, and no other prime meridian.
      if (trips.length < 25 || !row.proj || /\+(pm|axis)=/.test(row.proj)) return false;
      try {
        const system = new Proj4System(row);
        const [there, home] = [system.inDegrees().moveTo(system), system.moveTo(system.inDegrees())];
        return trips.every((trip) => missOf(trip, there, home, found.metres) < AGREEMENT);
      } catch {
        return false;
      }
    };
    const agreement = agrees(found.own) ? (agrees(found.wgs84) ? 'wgs84' : 'datum') : 'none';
    const hasRightUnit = row.esriWkt.startsWith('GEOGCS') || Math.abs(unitSize(row.esriWkt) / found.metres - 1) < 1e-5;
    return { datum: found.datum ?? '', agreement, hasRightUnit };
  });
}
