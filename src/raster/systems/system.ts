// What the two projection libraries have in common. x is always the easting or longitude, as in every file that landsift reads.
import type { Point } from '../grid.js';

/** Undefined for a point that has no place in the other CRS. */
export type Move = (point: Point) => Point | undefined;

export interface Ellipsoid {
  semiMajorAxis: number;
  semiMinorAxis: number;
}

export const WGS84_AXES: Ellipsoid = { semiMajorAxis: 6378137, semiMinorAxis: 6356752.314 };

/** What a CRS's coordinates measure: metres times a factor, or degrees times a factor on an ellipsoid. */
export type CrsUnits = { metresPerUnit: number } | (Ellipsoid & { degreesPerUnit: number });

/** A CRS, as one of the libraries holds it. */
export interface System {
  readonly name?: string;
  /** As a PROJ string, or empty. */
  readonly proj: string;
  readonly units: CrsUnits;
  /** Absent for a local grid, which has no place on Earth. */
  readonly ellipsoid?: Ellipsoid;
  readonly datumName: string;
  /** In degrees east of Greenwich. */
  readonly primeMeridian: number;
  /** The longitude and latitude of the projection's centre. Absent for a rotated pole. */
  readonly origin?: Point;
  /** Plain longitude and latitude on the same datum. It may be this system itself. */
  inDegrees(): this;
  /** Undefined if no way leads there, as to another planet. */
  moveTo(other: this): Move | undefined;
}
