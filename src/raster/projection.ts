// Coordinates from one CRS to another. x is always the easting or longitude, as in every file that landsift reads.
import proj4 from 'proj4';
import type { Crs } from '../formats/raster-file.js';
import type { Point } from './grid.js';
import { projDefinitions } from './proj-definition.js';

/** A Shapefile's CRS names its datum and gives no shift. These are common ones that proj4 does not know by that name. */
const ESRI_DATUMS: Record<string, number> = {
  adindan: 4201,
  arc_1950: 4209,
  arc_1960: 4210,
  australian_1966: 4202,
  australian_1984: 4203,
  beijing_1954: 4214,
  bogota: 4218,
  cape: 4222,
  corrego_alegre: 4225,
  deutsches_hauptdreiecksnetz: 4314,
  european_1950: 4230,
  ggrs_1987: 4121,
  hong_kong_1980: 4611,
  hungarian_1972: 4237,
  indian_1975: 4240,
  kalianpur_1975: 4146,
  kkj: 4123,
  luzon_1911: 4253,
  minna: 4263,
  monte_mario: 4265,
  nad27: 4267,
  north_american_1927: 4267,
  north_american_datum_1927: 4267,
  ntf: 4275,
  provisional_s_american_1956: 4248,
  pulkovo_1942: 4284,
  rt_1990: 4124,
  south_american_1969: 4618,
  tokyo: 4301,
};

/** The part of proj4's projection object that is used here. */
interface Projection {
  projName: string;
  datumCode?: string;
  a: number;
  b: number;
  to_meter?: number;
  datum: Datum;
}

interface Datum {
  datum_type: number;
  datum_params?: number[];
}

const GRID_SHIFT = 3;
const NO_SHIFT: Datum = { datum_type: 5 };

function parse(definition: string): Projection | undefined {
  try {
    return proj4.Proj(definition) as unknown as Projection;
  } catch {
    return undefined;
  }
}

function haveSameEllipsoid(a: Pick<Projection, 'a' | 'b'>, b: Pick<Projection, 'a' | 'b'>): boolean {
  return Math.abs(a.a - b.a) < 0.01 && Math.abs(a.b - b.b) < 0.01;
}

/** The datum with its shift to WGS 84, if that is known. Datums on WGS 84's ellipsoid lie within 2 m of it. */
function shiftedDatum(projection: Projection): Datum | undefined {
  const { datum, datumCode = '', a, b } = projection;
  if (datum.datum_params && datum.datum_type !== GRID_SHIFT) return datum;
  const epsg = ESRI_DATUMS[datumCode.toLowerCase()];
  if (typeof epsg === 'number') return parse(`+proj=longlat +datum=EPSG_${epsg}`)?.datum;
  // On a sphere, as for MODIS and Web Mercator, latitudes are those of WGS 84 by convention.
  const needsNoShift = a === b || haveSameEllipsoid(projection, { a: 6378137, b: 6356752.314 });
  return needsNoShift ? parse('WGS84')?.datum : undefined;
}

function projectionOf(crs: Crs): Projection | undefined {
  return projDefinitions(crs).map(parse).find(Boolean);
}

export interface Reprojection {
  /** Undefined for a point that has no place in the target CRS. */
  project(point: Point): Point | undefined;
  /** The datums differ and a shift between them is not known, so points may be off by hundreds of metres. */
  lacksDatumShift: boolean;
}

/** Undefined if either CRS is not understood. */
export function reprojection(from: Crs, to: Crs): Reprojection | undefined {
  const [source, target] = [projectionOf(from), projectionOf(to)];
  if (!source || !target) return undefined;

  const [sourceDatum, targetDatum] = [shiftedDatum(source), shiftedDatum(target)];
  const [sourceShift, targetShift] = [sourceDatum?.datum_params, targetDatum?.datum_params];
  // Files give one datum with different shifts, or with none. Shifting out and back would move what should stay put.
  const shiftsAgree =
    !sourceShift || !targetShift || [0, 1, 2].every((i) => Math.abs(sourceShift[i] - targetShift[i]) < 25);
  const isSameDatum = haveSameEllipsoid(source, target) && shiftsAgree;
  const shifts = !isSameDatum && sourceDatum && targetDatum;
  source.datum = shifts ? sourceDatum : NO_SHIFT;
  target.datum = shifts ? targetDatum : NO_SHIFT;

  const converter = proj4(source as never, target as never);
  return {
    lacksDatumShift: !isSameDatum && !shifts,
    project([x, y]) {
      if (source.projName === 'longlat' && (Math.abs(y) > 90 || Math.abs(x) > 360)) return undefined;
      try {
        const moved = converter.forward([x, y]);
        return moved.every(Number.isFinite) ? [moved[0], moved[1]] : undefined;
      } catch {
        return undefined;
      }
    },
  };
}

/** What a CRS's coordinates measure: metres times a factor, or degrees on an ellipsoid. */
export type CrsUnits = { metresPerUnit: number } | { semiMajorAxis: number; semiMinorAxis: number };

export function unitsOf(crs: Crs): CrsUnits | undefined {
  const projection = projectionOf(crs);
  if (!projection) return undefined;
  if (projection.projName === 'longlat') return { semiMajorAxis: projection.a, semiMinorAxis: projection.b };
  return { metresPerUnit: projection.to_meter ?? 1 };
}
