// Coordinates from one CRS to another. x is always the easting or longitude, as in every file that landsift reads.
import proj4 from 'proj4';
import type { Crs } from '../formats/raster-file.js';
import { datumsBetween, NO_SHIFT } from './datum.js';
import type { Point } from './grid.js';
import { projDefinitions } from './proj-definition.js';
import { type Projection, parseDefinition } from './proj-parse.js';

function projectionOf(crs: Crs): Projection | undefined {
  return projDefinitions(crs).map(parseDefinition).find(Boolean);
}

export interface Reprojection {
  /** Undefined for a point that has no place in the target CRS. */
  project(point: Point): Point | undefined;
  /** The datums differ and a shift between them is not known, so points may be off by hundreds of metres. */
  lacksDatumShift: boolean;
  /** A datum shift is applied, which is only approximate. */
  shiftsDatum: boolean;
  /** The same way by longitude and latitude, for shapes that must be cut on it. */
  globes(): Globes;
}

/** A CRS, and the degrees of its own datum. */
export interface Globe {
  isGeographic: boolean;
  toDegrees: Reprojection['project'];
  fromDegrees: Reprojection['project'];
  /** The longitude and latitude of the projection's centre. */
  origin: Point;
  /** Along the equator, where the scale is true. */
  unitsPerDegree: number;
  /** The width of the world, if x depends on longitude alone, so that a map may go on past 180 degrees. */
  period?: number;
}

export interface Globes {
  source: Globe;
  target: Globe;
  /** From the source's degrees to the target CRS, and back. */
  fromDegrees: Reprojection['project'];
  toDegrees: Reprojection['project'];
  /** The target's origin, in the source's degrees. */
  centre: Point;
}

const DEGREE = Math.PI / 180;

function mover(source: Projection, target: Projection): Reprojection['project'] {
  // South Africa's grids count west and south.
  const [sourceSign, targetSign] = [source, target].map(({ axis }) => (axis.startsWith('ws') ? -1 : 1));
  const converter = proj4(source as never, target as never);
  return ([x, y]) => {
    if (source.projName === 'longlat' && (Math.abs(y) > 90 || Math.abs(x) > 360)) return undefined;
    try {
      const moved = converter.forward([x * sourceSign, y * sourceSign]);
      return moved.every(Number.isFinite) ? [moved[0] * targetSign, moved[1] * targetSign] : undefined;
    } catch {
      return undefined;
    }
  };
}

/** What proj4 keeps of a projection's centre and prime meridian, in radians. */
type Centred = Projection & Partial<Record<'long0' | 'longc' | 'lat0' | 'from_greenwich', number>>;

function degreesUnder(projection: Centred): Projection {
  if (projection.projName === 'longlat') return projection;
  const { a, b, datum, datumCode, from_greenwich } = projection;
  const degrees = parseDefinition(`+proj=longlat +a=${a} +b=${b}`) as Projection;
  return Object.assign(degrees, { datum, datumCode, from_greenwich });
}

function cylinderWidth(fromDegrees: Reprojection['project'], longitude: number): number | undefined {
  const [a, b, c, d] = [0, 50].flatMap((y) => [0, 90].map((x) => fromDegrees([longitude + x, y])));
  if (!a || !b || !c || !d) return undefined;
  const isCylinder = [a[0] - c[0], b[0] - d[0], a[1] - b[1], c[1] - d[1]].every((miss) => Math.abs(miss) < 1e-3);
  return isCylinder ? 4 * Math.abs(b[0] - a[0]) : undefined;
}

function globeOf(projection: Centred): Globe {
  const isGeographic = projection.projName === 'longlat';
  const own: Centred = Object.assign(Object.create(projection), { datum: NO_SHIFT });
  const degrees = degreesUnder(own);
  const { long0, longc, lat0, a, to_meter: metresPerUnit = 1 } = projection;
  const origin: Point = isGeographic ? [0, 0] : [(longc || long0 || 0) / DEGREE, (lat0 || 0) / DEGREE];
  const fromDegrees = mover(degrees, own);
  return {
    isGeographic,
    toDegrees: mover(own, degrees),
    fromDegrees,
    origin,
    period: isGeographic ? 360 : cylinderWidth(fromDegrees, origin[0]),
    unitsPerDegree: isGeographic ? 1 : (a * DEGREE) / metresPerUnit,
  };
}

/** See `Globe.period`. */
export function periodOf(crs: Crs): number | undefined {
  const projection = projectionOf(crs);
  return projection && globeOf(projection).period;
}

function globesOf(from: Centred, to: Centred): Globes {
  const [source, target] = [globeOf(from), globeOf(to)];
  const degrees = degreesUnder(from);
  const meridianShift = ((to.from_greenwich || 0) - (from.from_greenwich || 0)) / DEGREE;
  const centre: Point = [target.origin[0] + meridianShift, target.origin[1]];
  return { source, target, fromDegrees: mover(degrees, to), toDegrees: mover(to, degrees), centre };
}

/** Undefined if either CRS is not understood. */
export function reprojection(from: Crs, to: Crs): Reprojection | undefined {
  const [source, target] = [projectionOf(from), projectionOf(to)];
  if (!source || !target) return undefined;

  const datums = datumsBetween(source, target);
  [source.datum, target.datum] = datums ?? [NO_SHIFT, NO_SHIFT];
  return {
    lacksDatumShift: !datums,
    shiftsDatum: datums?.some((datum) => datum.datum_params?.some(Boolean)) ?? false,
    project: mover(source, target),
    globes: () => globesOf(source, target),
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

export function semiMajorAxisOf(crs: Crs): number | undefined {
  return projectionOf(crs)?.a;
}
