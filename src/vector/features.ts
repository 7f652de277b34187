import type { Crs } from '../formats/raster-file.js';
import type { Extent, Point } from '../raster/grid.js';

/** Rings, open or closed. A place is inside if it lies within an odd number of them, so their direction is free. */
export type Polygon = Point[][];

/** Any geometry, taken apart. */
export interface Geometry {
  points: Point[];
  polygons: Polygon[];
  /** It had lines, which are not kept. */
  hasLines: boolean;
  /** Two opposite corners of the box round each line. */
  lineCorners?: Point[];
}

/** In a raster's pixel positions. A part may be there twice, on both sides of a global raster, or not at all. */
export interface PlacedGeometry extends Geometry {
  /** For each point and then each polygon, the part that it came from, counted in the same way. */
  parts: number[];
  /** Some of it has no place on Earth, and is missing. */
  hasLostParts: boolean;
}

export type FieldValue = string | number | null;

export interface Feature {
  geometry: Geometry;
  /** In the order of the layer's fields. */
  values: FieldValue[];
  /** In a table of points, as a spreadsheet numbers it. */
  row?: number;
}

export interface Layer {
  path: string;
  crs?: Crs;
  /** The file named no CRS, and `crs` is its format's default. */
  isCrsAssumed?: boolean;
  fields: string[];
  /** Only a table has these: x, y and the other columns that place its rows, or its one column of shapes. */
  coordinateFields?: string[];
  features: Feature[];
}

export function emptyGeometry(): Geometry {
  return { points: [], polygons: [], hasLines: false };
}

export function addLine(geometry: Geometry, vertices: Point[]): void {
  geometry.hasLines = true;
  if (vertices.length === 0) return;
  const [west, south, east, north] = extentOfRings([vertices]);
  geometry.lineCorners ??= [];
  geometry.lineCorners.push([west, south], [east, north]);
}

/** For a message: "areas.shp, feature 3" or "points.csv, row 4". */
export function placeOfFeature({ path, features }: Layer, index: number): string {
  const { row } = features[index];
  return row === undefined ? `${path}, feature ${index + 1}` : `${path}, row ${row}`;
}

export function verticesOf({ points, polygons }: Geometry): Point[] {
  return [...points, ...polygons.flat(2)];
}

export function hasVertices({ points, polygons }: Geometry): boolean {
  return points.length > 0 || polygons.some((rings) => rings.some((ring) => ring.length > 0));
}

export function extentOfShapes(geometries: readonly Geometry[]): Extent {
  const extent: [number, number, number, number] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { points, polygons } of geometries) {
    widen(extent, points);
    for (const rings of polygons) for (const ring of rings) widen(extent, ring);
  }
  return extent;
}

export function extentOfRings(rings: Polygon): Extent {
  const extent: [number, number, number, number] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const ring of rings) widen(extent, ring);
  return extent;
}

function widen(extent: number[], points: readonly Point[]): void {
  for (let i = 0; i < points.length; i++) {
    extent[0] = Math.min(extent[0], points[i][0]);
    extent[1] = Math.min(extent[1], points[i][1]);
    extent[2] = Math.max(extent[2], points[i][0]);
    extent[3] = Math.max(extent[3], points[i][1]);
  }
}

/** A layer may be asked about once for each of many rasters. */
const layerExtents = new WeakMap<Layer, Extent>();

export function extentOfLayer(layer: Layer): Extent {
  const extent = layerExtents.get(layer) ?? extentOfShapes(layer.features.map(({ geometry }) => geometry));
  layerExtents.set(layer, extent);
  return extent;
}

export function partCount({ points, polygons }: Geometry): number {
  return points.length + polygons.length;
}

/** The rings with each vertex moved, or undefined if `move` has no place for one. */
export function mapRings(rings: Polygon, move: (point: Point) => Point | undefined): Polygon | undefined {
  let isComplete = true;
  const moved = rings.map((ring) =>
    ring.map((point) => {
      const place = move(point);
      isComplete &&= place !== undefined;
      return place ?? point;
    }),
  );
  return isComplete ? moved : undefined;
}
