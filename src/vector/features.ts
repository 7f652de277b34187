import type { Crs } from '../formats/raster-file.js';
import type { Point } from '../raster/grid.js';

/** Rings, open or closed. A place is inside if it lies within an odd number of them, so their direction is free. */
export type Polygon = Point[][];

/** Any geometry, taken apart. */
export interface Geometry {
  points: Point[];
  polygons: Polygon[];
  /** It had lines, which are not kept. */
  hasLines: boolean;
}

export type FieldValue = string | number | null;

export interface Feature {
  geometry: Geometry;
  /** In the order of the layer's fields. */
  values: FieldValue[];
}

export interface Layer {
  path: string;
  crs?: Crs;
  /** The file named no CRS, and `crs` is its format's default. */
  isCrsAssumed?: boolean;
  fields: string[];
  features: Feature[];
}

export function emptyGeometry(): Geometry {
  return { points: [], polygons: [], hasLines: false };
}

export function verticesOf({ points, polygons }: Geometry): Point[] {
  return [...points, ...polygons.flat(2)];
}

/** Each point and each polygon on its own. */
export function partsOf({ points, polygons }: Geometry): Geometry[] {
  return [
    ...points.map((point) => ({ ...emptyGeometry(), points: [point] })),
    ...polygons.map((polygon) => ({ ...emptyGeometry(), polygons: [polygon] })),
  ];
}

export function partCount({ points, polygons }: Geometry): number {
  return points.length + polygons.length;
}

/** The geometry with each vertex moved, or undefined if `move` has no place for one. */
export function mapGeometry(geometry: Geometry, move: (point: Point) => Point | undefined): Geometry | undefined {
  let isComplete = true;
  const moveAll = (points: Point[]): Point[] =>
    points.map((point) => {
      const moved = move(point);
      isComplete &&= moved !== undefined;
      return moved ?? point;
    });
  const moved = {
    ...geometry,
    points: moveAll(geometry.points),
    polygons: geometry.polygons.map((rings) => rings.map(moveAll)),
  };
  return isComplete ? moved : undefined;
}
