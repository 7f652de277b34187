import { InputError, type Notify, note, warning } from '../base/errors.js';
import { counted, listed } from '../base/wording.js';
import type { Crs } from '../formats/raster-file.js';
import type { NamedGrid } from '../raster/alignment.js';
import { describeCrs, describeGrid, isGeographic, isPlainlySameCrs, keepsCorners } from '../raster/crs.js';
import {
  cornersOf,
  describeExtent,
  describeLack,
  type Extent,
  extentOf,
  gridCorners,
  type Point,
  toMap,
  toPixel,
} from '../raster/grid.js';
import type { Reprojection } from '../raster/projection.js';
import type { PlacedGrid } from '../raster/scene.js';
import { checkTakesPixelShapes } from '../raster/unrectified.js';
import {
  extentOfLayer,
  extentOfRings,
  type Geometry,
  type Layer,
  type PlacedGeometry,
  type Polygon,
} from './features.js';
import { copiesOnto, hasWideEdge, isDrawnAtPole, shiftsOnto, TURN, withoutJumps } from './longitudes.js';
import { ShapeProjector } from './project-shapes.js';

/** Gives a shape's pieces in a raster's CRS: none if it lies far off, and undefined if it has no place at all. */
type Placer = Pick<ShapeProjector, 'point' | 'polygon' | 'smallPolygon' | 'period'>;

/** The layer's CRS. A GeoJSON file that names none but is not in degrees was plainly not written in WGS 84. */
export function crsOfLayer(layer: Layer): Crs | undefined {
  const { crs, isCrsAssumed } = layer;
  if (!isCrsAssumed) return crs;
  const extent = extentOfLayer(layer);
  return extent.every((value) => Math.abs(value) <= 360) ? crs : undefined;
}

/** Undefined when the layer's coordinates can be used as they are. */
async function reprojectionFor(layer: Layer, raster: NamedGrid, notify: Notify): Promise<Reprojection | undefined> {
  const [from, to] = [crsOfLayer(layer), raster.grid.crs];
  if (!from || !to) {
    if (to)
      notify(
        warning(
          'no-crs',
          `${layer.path} names no CRS. It is taken to be in that of ${raster.path}, ${describeCrs(to)}.`,
        ),
      );
    if (from && !layer.isCrsAssumed) {
      notify(
        warning(
          'no-crs',
          `${raster.path} names no CRS. It is taken to be in that of ${layer.path}, ${describeCrs(from)}.`,
        ),
      );
    }
    return undefined;
  }
  if (isPlainlySameCrs(from, to)) return undefined;

  const both = `${layer.path} (${describeCrs(from)}) to the CRS of ${raster.path} (${describeCrs(to)})`;
  const remedy = "Reproject the file to the raster's CRS with ogr2ogr or QGIS";
  const found = (await import('../raster/projection.js')).reprojection(from, to, layer.path);
  if (!found) {
    throw new InputError(
      'unknown-crs',
      `Cannot reproject ${both}: PROJ does not know one of them, or a way between them. ${remedy}, and save it as a Shapefile without its .prj.`,
    );
  }
  const { tellOfDatumShift } = await import('../raster/datum-shift.js');
  const { width, height, transform } = raster.grid as PlacedGrid;
  const centre = found.target.moveTo(found.source)?.(toMap(transform, [width / 2, height / 2]));
  tellOfDatumShift(found, centre, both, notify);
  // There and back through degrees would nudge a point off a pixel's edge.
  return keepsCorners(raster.grid, found.project, 1e-3) ? undefined : found;
}

/** Metres from the middle of a cylindrical world map to 180 degrees, if its scale is true at 45 degrees or less. */
const NARROWEST_HALF_WORLD = 14e6;

const AS_WRITTEN: Placer = {
  period: undefined,
  point: (point) => [point],
  polygon: (rings) => [rings],
  smallPolygon: (rings) => rings,
};

/** For shapes in the raster's own CRS, where that repeats. */
function wrappingOnto([west, , east]: Extent, period: number): Placer {
  const flatten = period === TURN ? withoutJumps : (ring: Point[]): Point[] => ring;
  return {
    period,
    point: ([x, y]) => shiftsOnto(x, x, west, east, period).map((shift) => [x + shift, y]),
    polygon(rings) {
      const flat = rings.map(flatten);
      const hadJumps = flat.some((ring, index) => ring !== rings[index]);
      return copiesOnto(flat, west, east, hadJumps, period);
    },
    smallPolygon: (rings) => (rings.every((ring) => flatten(ring) === ring) ? rings : undefined),
  };
}

async function placerFor(layer: Layer, grid: PlacedGrid, reprojection: Reprojection | undefined): Promise<Placer> {
  if (reprojection) return new ShapeProjector(reprojection, grid);
  const extent = extentOf(gridCorners(grid));
  const [west, , east] = extentOfLayer(layer);
  const reach = Math.max(-extent[0], extent[2], -west, east);
  // The projection libraries are slow to load, so they are asked only where a map might end.
  const mayBeDegrees = extent.every((value) => Math.abs(value) < 2 * TURN);
  const mayWrap = mayBeDegrees ? reach > TURN / 2 || east - west > TURN / 2 : reach > NARROWEST_HALF_WORLD;
  const period = mayWrap && grid.crs && (await import('../raster/projection.js')).periodOf(grid.crs);
  // Metres that are wrongly called degrees do not repeat.
  return period && (mayBeDegrees || period !== TURN) ? wrappingOnto(extent, period) : AS_WRITTEN;
}

function isFinitePoint(point: Point): boolean {
  return Number.isFinite(point[0] + point[1]);
}

function place(
  { points, polygons, hasLines }: Geometry,
  placer: Placer,
  toPixels: (point: Point) => Point,
): PlacedGeometry {
  const placed: PlacedGeometry = { points: [], polygons: [], hasLines, parts: [], hasLostParts: false };
  for (let part = 0; part < points.length; part++) {
    const copies = isFinitePoint(points[part]) ? placer.point(points[part]) : undefined;
    placed.hasLostParts ||= !copies;
    for (const copy of copies ?? []) {
      placed.points.push(toPixels(copy));
      placed.parts.push(part);
    }
  }
  for (let index = 0; index < polygons.length; index++) {
    const rings = polygons[index];
    const pieces = rings.every((ring) => ring.every(isFinitePoint)) ? placer.polygon(rings) : undefined;
    placed.hasLostParts ||= !pieces;
    for (const piece of pieces ?? []) {
      placed.polygons.push(piece.map((ring) => ring.map(toPixels)));
      placed.parts.push(points.length + index);
    }
  }
  return placed;
}

function inPixelPositions(layer: Layer, raster: NamedGrid, notify: Notify): PlacedGeometry[] {
  notify(
    warning(
      'no-georeference',
      `${raster.path} is ${describeLack(raster.grid)}. ${layer.path} is taken to be in its columns and rows.`,
    ),
  );
  // QGIS shows such an image below the x axis.
  const [, , , top] = extentOfLayer(layer);
  const sign = top <= 0 ? -1 : 1;
  return layer.features.map(({ geometry }) => place(geometry, AS_WRITTEN, ([x, y]) => [x, sign * y]));
}

/** For a layer that serves many rasters: by CRS, each feature's extent in it, if that is the same for all of them. */
const knownExtents = new WeakMap<Layer, Map<string, (Extent | undefined)[]>>();

function featureExtents(layer: Layer, key: string, placer: Placer): (Extent | undefined)[] {
  const byCrs = knownExtents.get(layer) ?? new Map<string, (Extent | undefined)[]>();
  const extents =
    byCrs.get(key) ??
    layer.features.map(({ geometry: { points, polygons } }) => {
      const parts = [...points.map((point): Polygon => [[point]]), ...polygons];
      const moved = parts.map((rings) => placer.smallPolygon(rings));
      const extent = moved.every((rings) => rings !== undefined) ? extentOfRings(moved.flat()) : undefined;
      return extent?.every(Number.isFinite) ? extent : undefined;
    });
  knownExtents.set(layer, byCrs.set(key, extents));
  return extents;
}

function nearnessTo(grid: PlacedGrid, period: number | undefined): (extent: Extent) => boolean {
  const around = cornersOf([-1, -1, grid.width + 1, grid.height + 1]);
  const [west, south, east, north] = extentOf(around.map((corner) => toMap(grid.transform, corner)));
  return (own) => {
    if (own[1] > north || own[3] < south) return false;
    return period ? shiftsOnto(own[0], own[2], west, east, period).length > 0 : own[0] <= east && own[2] >= west;
  };
}

type Placed = (PlacedGeometry | undefined)[];

function featureNumbers(placed: Placed, isCounted: (geometry: PlacedGeometry, index: number) => boolean): number[] {
  const numbers: number[] = [];
  for (const [index, geometry] of placed.entries()) if (geometry && isCounted(geometry, index)) numbers.push(index + 1);
  return numbers;
}

function describeFeatures(numbers: readonly number[]): string {
  return `${counted(numbers.length, 'feature')} (number ${listed(numbers, 5)})`;
}

/** An edge across more than half a turn can be meant in two ways, so where GDAL takes the other, that is told. */
function tellOfWideEdges(layer: Layer, raster: NamedGrid, placed: Placed, isOnDegrees: boolean, notify: Notify): void {
  const having = (test: (ring: Point[]) => boolean): number[] =>
    featureNumbers(placed, (_, index) => layer.features[index].geometry.polygons.some((rings) => rings.some(test)));
  if (isOnDegrees) {
    const numbers = having((ring) => withoutJumps(ring) !== ring);
    const problem = `${layer.path}: longitudes jump, as from 179 to -179, in ${describeFeatures(numbers)}`;
    const remedy = 'Such an edge is taken the short way. If it goes round the world, add a vertex in its middle';
    if (numbers.length > 0) notify(note('wide-edge', `${problem}. ${remedy}.`));
    return;
  }
  const numbers = having((ring) => hasWideEdge(ring) && !isDrawnAtPole(ring));
  const problem = `${layer.path}: an edge spans more than 180 degrees of longitude in ${describeFeatures(numbers)}`;
  const remedy = `It is drawn on ${raster.path} the long way, as written. To cross 180 degrees, write 190 for -170`;
  if (numbers.length > 0) notify(note('wide-edge', `${problem}. ${remedy}.`));
}

async function placeOnGrid(layer: Layer, raster: NamedGrid, notify: Notify, isShared: boolean): Promise<Placed> {
  const grid = raster.grid as PlacedGrid;
  const reprojection = await reprojectionFor(layer, raster, notify);
  const placer = await placerFor(layer, grid, reprojection);
  const key = reprojection ? JSON.stringify(grid.crs) : String(placer.period);
  const extents = isShared ? featureExtents(layer, key, placer) : [];
  const isNear = nearnessTo(grid, placer.period);
  const toPixels = (point: Point): Point => toPixel(grid.transform, point);
  const placed = layer.features.map(({ geometry }, index) => {
    const extent = extents[index];
    return extent && !isNear(extent) ? undefined : place(geometry, placer, toPixels);
  });
  const [west, , east] = extentOfLayer(layer);
  if (placer !== AS_WRITTEN && east - west > TURN / 2 && (await isGeographic(crsOfLayer(layer) ?? grid.crs)))
    tellOfWideEdges(layer, raster, placed, placer.period === TURN, notify);
  return placed;
}

/**
 * Each feature's geometry in the raster's pixel positions, perhaps without the parts that lie well outside it.
 * If the layer `isShared` with other rasters, features that lie well outside this one may be undefined.
 */
export async function toPixelSpace(layer: Layer, raster: NamedGrid, notify: Notify, isShared = false): Promise<Placed> {
  const { transform, crs } = raster.grid;
  if (!transform) checkTakesPixelShapes(raster, extentOfLayer(layer));
  const placed = transform
    ? await placeOnGrid(layer, raster, notify, isShared)
    : inPixelPositions(layer, raster, notify);
  const lost = featureNumbers(placed, ({ hasLostParts }) => hasLostParts);
  if (lost.length > 0) {
    const own = `${describeExtent(extentOfLayer(layer))} in ${describeCrs(crsOfLayer(layer) ?? crs)}`;
    const problem = `${layer.path}: left out points or polygons of ${describeFeatures(lost)} that cannot be placed on ${raster.path}`;
    const remedy = `Their coordinates are no place on Earth (the file has ${own}). Check the file's CRS, or clip the shapes`;
    notify(warning('shapes-unplaced', `${problem}. ${remedy}.`));
  }
  return placed;
}

export function missesRaster(layer: Layer, raster: NamedGrid): string {
  const extent = describeExtent(extentOfLayer(layer));
  return (
    `The shapes in ${layer.path} (${extent} in ${describeCrs(crsOfLayer(layer))}) ` +
    `miss ${raster.path} (${describeGrid(raster.grid)}). Check that they belong together, and that both CRSs are right.`
  );
}
