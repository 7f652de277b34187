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
}

/** Undefined if either CRS is not understood. */
export function reprojection(from: Crs, to: Crs): Reprojection | undefined {
  const [source, target] = [projectionOf(from), projectionOf(to)];
  if (!source || !target) return undefined;

  const datums = datumsBetween(source, target);
  [source.datum, target.datum] = datums ?? [NO_SHIFT, NO_SHIFT];
  // South Africa's grids count west and south.
  const [sourceSign, targetSign] = [source, target].map(({ axis }) => (axis.startsWith('ws') ? -1 : 1));
  const converter = proj4(source as never, target as never);
  return {
    lacksDatumShift: !datums,
    shiftsDatum: datums?.some((datum) => datum.datum_params?.some(Boolean)) ?? false,
    project([x, y]) {
      if (source.projName === 'longlat' && (Math.abs(y) > 90 || Math.abs(x) > 360)) return undefined;
      try {
        const moved = converter.forward([x * sourceSign, y * sourceSign]);
        return moved.every(Number.isFinite) ? [moved[0] * targetSign, moved[1] * targetSign] : undefined;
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

export function semiMajorAxisOf(crs: Crs): number | undefined {
  return projectionOf(crs)?.a;
}
