// The common CRSs, on which proj4 is known to agree with PROJ. It starts quickly. It is never asked to shift a datum.
import proj4 from 'proj4';
import type { CodeRow } from '../../formats/crs/code-table.js';
import { datumName } from '../../formats/crs/wkt-facts.js';
import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import type { Point } from '../grid.js';
import type { CrsUnits, Ellipsoid, Move, System } from './system.js';

/** The part of proj4's projection object that landsift uses. Angles are in radians. */
interface Projection {
  projName: string;
  a: number;
  b: number;
  to_meter?: number;
  long0?: number;
  longc?: number;
  lat0?: number;
}

const NO_DATUM = { datum_type: 5 };

export class Proj4System implements System {
  readonly proj: string;
  readonly units: CrsUnits;
  readonly ellipsoid: Ellipsoid;
  readonly datumName: string;
  readonly primeMeridian = 0;
  readonly origin: Point;
  private readonly projection: Projection;

  constructor(readonly row: CodeRow) {
    this.proj = row.proj;
    this.projection = Object.assign(proj4.Proj(row.proj), { datum: NO_DATUM }) as unknown as Projection;
    const { a, b, to_meter: metresPerUnit = 1, long0, longc, lat0 } = this.projection;
    this.ellipsoid = { semiMajorAxis: a, semiMinorAxis: b };
    this.units = this.isGeographic ? { ...this.ellipsoid, degreesPerUnit: 1 } : { metresPerUnit };
    this.datumName = datumName(row.esriWkt);
    this.origin = [(longc || long0 || 0) / RADIANS_PER_DEGREE, (lat0 || 0) / RADIANS_PER_DEGREE];
  }

  private get isGeographic(): boolean {
    return this.projection.projName === 'longlat';
  }

  inDegrees(): this {
    const { a, b } = this.projection;
    return this.isGeographic ? this : (new Proj4System({ ...this.row, proj: `+proj=longlat +a=${a} +b=${b}` }) as this);
  }

  moveTo(other: this): Move {
    const converter = proj4(this.projection as never, other.projection as never);
    return ([x, y]) => {
      try {
        const moved = converter.forward([x, y]);
        return moved.every(Number.isFinite) ? [moved[0], moved[1]] : undefined;
      } catch {
        return undefined;
      }
    };
  }
}
