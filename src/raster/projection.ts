// Coordinates from one CRS to another: by proj4 where it is known to agree with PROJ, and otherwise by PROJ itself.
// Whatever needs PROJ throws `needs-gdal` if that is not installed.
import { InputError, type Notify, warning } from '../base/errors.js';
import { rowOfCode } from '../formats/crs/code-table.js';
import { WGS84 } from '../formats/crs/identify.js';
import { hasOwnShift, unitSize } from '../formats/crs/wkt-facts.js';
import { missingGdal } from '../formats/gdal/gdal.js';
import { hasGdal } from '../formats/gdal/wasm.js';
import type { Crs } from '../formats/raster-file.js';
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { describeCrs } from './crs-names.js';
import type { Point } from './grid.js';
import { projSystemOf } from './systems/proj-system.js';
import { Proj4System } from './systems/proj4-system.js';
import type { CrsUnits, Move, System } from './systems/system.js';

export interface Reprojection {
  project: Move;
  source: System;
  target: System;
  /** The same way by longitude and latitude, for shapes that must be cut on it. */
  globes(): Globes;
}

/** A CRS, and the degrees of its own datum. */
export interface Globe {
  isGeographic: boolean;
  /** It counts degrees too, but round another pole. */
  isRotated: boolean;
  toDegrees: Move;
  fromDegrees: Move;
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
  fromDegrees: Move;
  toDegrees: Move;
  /** The target's origin, in the source's degrees. */
  centre: Point;
}

function commonSystemOf({ epsg }: Crs): Proj4System | undefined {
  const row = rowOfCode(epsg);
  return row && row.agreement !== 'none' ? new Proj4System(row) : undefined;
}

/** Undefined if the CRS is not understood. */
export function systemOf(crs: Crs): System | undefined {
  return commonSystemOf(crs) ?? projSystemOf(crs);
}

function systemsBetween(from: Crs, to: Crs, subject: string): [System | undefined, System | undefined] {
  const [source, target] = [commonSystemOf(from), commonSystemOf(to)];
  if (source && target) {
    // Two datums that both pass for WGS 84 may still have a shift between them, as Australia's do.
    const hasWgs84 = [source, target].some(({ datumName }) => datumName === commonSystemOf({ epsg: WGS84 })?.datumName);
    const passForWgs84 = [source, target].every(({ row }) => row.agreement === 'wgs84');
    const needNoShift = hasWgs84 && passForWgs84 && ![from, to].some(({ wkt = '' }) => hasOwnShift(wkt));
    if (source.datumName === target.datumName || needNoShift) return [source, target];
  }
  if (!hasGdal()) throw missingGdal(`Taking ${subject} from ${describeCrs(from)} to ${describeCrs(to)}`);
  return [projSystemOf(from), projSystemOf(to)];
}

/** Both libraries would make something of degrees that are no place on Earth. */
function mover(source: System, target: System): Move | undefined {
  const move = source.moveTo(target);
  const { units } = source;
  if (!move || 'metresPerUnit' in units) return move;
  const turn = 360 / units.degreesPerUnit;
  return ([x, y]) => {
    if (Math.abs(y) > turn / 4 || Math.abs(x) > 2 * turn) return undefined;
    // A grid may count on past a whole turn, as from 20 to 380.
    return move([Math.abs(x) > turn ? x - Math.sign(x) * turn : x, y]);
  };
}

const NOWHERE: Move = () => undefined;

function cylinderWidth(fromDegrees: Move, longitude: number): number | undefined {
  const [a, b, c, d] = [0, 50].flatMap((y) => [0, 90].map((x) => fromDegrees([longitude + x, y])));
  if (!a || !b || !c || !d) return undefined;
  const isCylinder = [a[0] - c[0], b[0] - d[0], a[1] - b[1], c[1] - d[1]].every((miss) => Math.abs(miss) < 1e-3);
  return isCylinder ? 4 * Math.abs(b[0] - a[0]) : undefined;
}

function globeOf(system: System): Globe {
  const { units, ellipsoid } = system;
  const degrees = system.inDegrees();
  const isGeographic = degrees === system;
  const toDegrees = mover(system, degrees) ?? NOWHERE;
  const fromDegrees = mover(degrees, system) ?? NOWHERE;
  const origin = system.origin ?? toDegrees([0, 0]) ?? [0, 0];
  const metresPerDegree = (ellipsoid?.semiMajorAxis ?? 0) * RADIANS_PER_DEGREE;
  return {
    isGeographic,
    isRotated: !system.origin,
    toDegrees,
    fromDegrees,
    origin,
    period: isGeographic ? 360 : cylinderWidth(fromDegrees, origin[0]),
    unitsPerDegree: 'metresPerUnit' in units ? metresPerDegree / units.metresPerUnit : 1 / units.degreesPerUnit,
  };
}

/** See `Globe.period`. */
export function periodOf(crs: Crs): number | undefined {
  const system = systemOf(crs);
  return system?.ellipsoid && globeOf(system).period;
}

function globesOf(from: System, to: System): Globes {
  const [source, target] = [globeOf(from), globeOf(to)];
  const degrees = from.inDegrees();
  return {
    source,
    target,
    fromDegrees: mover(degrees, to) ?? NOWHERE,
    toDegrees: mover(to, degrees) ?? NOWHERE,
    centre: [target.origin[0] + to.primeMeridian - from.primeMeridian, target.origin[1]],
  };
}

/** Undefined if either CRS is not understood, or no way leads from one to the other. `subject` is for messages. */
export function reprojection(from: Crs, to: Crs, subject = 'coordinates'): Reprojection | undefined {
  const [source, target] = systemsBetween(from, to, subject);
  const project = source && target && mover(source, target);
  return project && { project, source, target, globes: () => globesOf(source, target) };
}

export function unitsOf(crs: Crs): CrsUnits | undefined {
  const { esriWkt = '' } = rowOfCode(crs.epsg) ?? {};
  return esriWkt.startsWith('PROJCS') ? { metresPerUnit: unitSize(esriWkt) } : systemOf(crs)?.units;
}

export function countsDegrees(crs: Crs | undefined): boolean {
  const units = crs && unitsOf(crs);
  return units !== undefined && 'degreesPerUnit' in units && units.degreesPerUnit === 1;
}

/** For what a job can do without. `loss` says what that is, as in "No hectares are given". */
export function unlessProjIsMissing<T>(work: () => T, loss: string, notify: Notify): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError && error.code === 'needs-gdal')) throw error;
    notify(warning(error.code, `${loss}. ${error.message}`));
    return undefined;
  }
}
