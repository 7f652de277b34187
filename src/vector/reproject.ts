import { InputError, type Notify, note, warning } from '../base/errors.js';
import type { Crs } from '../formats/raster-file.js';
import type { NamedGrid } from '../raster/alignment.js';
import { describeCrs, describeGrid, isGeographic, isPlainlySameCrs, keepsCorners } from '../raster/crs.js';
import {
  cornersOf,
  describeExtent,
  type Extent,
  extentOf,
  gridCorners,
  type Point,
  toMap,
  toPixel,
} from '../raster/grid.js';
import type { Reprojection } from '../raster/projection.js';
import { extentOfLayer, extentOfShapes, type Geometry, type Layer, mapGeometry } from './features.js';
import { wrapOnto } from './longitudes.js';

/** The layer's CRS. A GeoJSON file that names none but is not in degrees was plainly not written in WGS 84. */
export function crsOfLayer(layer: Layer): Crs | undefined {
  const { crs, isCrsAssumed } = layer;
  if (!isCrsAssumed) return crs;
  const extent = extentOfLayer(layer);
  return extent.every((value) => Math.abs(value) <= 360) ? crs : undefined;
}

/** Undefined when the layer's coordinates can be used as they are. */
async function projector(
  layer: Layer,
  raster: NamedGrid,
  notify: Notify,
): Promise<Reprojection['project'] | undefined> {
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
  const found = (await import('../raster/projection.js')).reprojection(from, to);
  if (!found) {
    throw new InputError(
      'unknown-crs',
      `Cannot reproject ${both}: one of them is not known to landsift. ${remedy}, and save it as a Shapefile without its .prj.`,
    );
  }
  if (found.lacksDatumShift) {
    notify(
      warning(
        'no-datum-shift',
        `No datum shift is known from ${both}, so shapes may lie hundreds of metres off. ${remedy}.`,
      ),
    );
  }
  if (found.shiftsDatum) {
    const caveat = 'one shift for the whole datum, which can be tens of metres off';
    notify(note('datum-shift', `Reprojected ${both} with ${caveat}. ${remedy} to use a local one.`));
  }
  // There and back through degrees would nudge a point off a pixel's edge.
  return keepsCorners(raster.grid, found.project, 1e-3) ? undefined : found.project;
}

function inPixelPositions(layer: Layer, raster: NamedGrid, notify: Notify): (Geometry | undefined)[] {
  notify(
    warning(
      'no-georeference',
      `${raster.path} is not georeferenced. ${layer.path} is taken to be in its columns and rows.`,
    ),
  );
  // QGIS shows such an image below the x axis.
  const [, , , top] = extentOfLayer(layer);
  const sign = top <= 0 ? -1 : 1;
  return layer.features.map(({ geometry }) =>
    mapGeometry(geometry, ([x, y]) => (Number.isFinite(x + y) ? [x, sign * y] : undefined)),
  );
}

/** For a layer that serves many rasters: by CRS, each feature's extent in it. */
const knownExtents = new WeakMap<Layer, Map<string, (Extent | undefined)[]>>();

function featureExtents(layer: Layer, key: string, project: Reprojection['project']): (Extent | undefined)[] {
  const byCrs = knownExtents.get(layer) ?? new Map<string, (Extent | undefined)[]>();
  const extents =
    byCrs.get(key) ??
    layer.features.map(({ geometry }) => {
      const projected = mapGeometry(geometry, project);
      return projected && extentOfShapes([projected]);
    });
  knownExtents.set(layer, byCrs.set(key, extents));
  return extents;
}

/**
 * Each feature's geometry in the raster's pixel positions, or undefined where it has no place in the raster's CRS.
 * If the layer `isShared` with other rasters, features that lie well outside this one are undefined too.
 */
export async function toPixelSpace(
  layer: Layer,
  raster: NamedGrid,
  notify: Notify,
  isShared = false,
): Promise<(Geometry | undefined)[]> {
  const { transform, controlPoints } = raster.grid;
  if (controlPoints) {
    throw new InputError(
      'no-georeference',
      `${raster.path} is placed only by control points. Warp it first, for instance with gdalwarp.`,
    );
  }
  if (!transform) return inPixelPositions(layer, raster, notify);

  const project = await projector(layer, raster, notify);
  const extent = extentOf(gridCorners(raster.grid));
  const mayWrap = project !== undefined || extent[0] < -180 || extent[2] > 180;
  const wraps = mayWrap && extent.every((value) => Math.abs(value) < 720) && (await isGeographic(raster.grid.crs));
  const toRasterCrs = (point: Point): Point | undefined => {
    if (!Number.isFinite(point[0]) || !Number.isFinite(point[1])) return undefined;
    return project ? project(point) : point;
  };
  const toRasterPixel = (point: Point): Point | undefined => {
    const projected = toRasterCrs(point);
    return projected && toPixel(transform, projected);
  };
  const extents = isShared
    ? featureExtents(layer, project ? JSON.stringify(raster.grid.crs) : '', toRasterCrs)
    : undefined;
  const around = cornersOf([-1, -1, raster.grid.width + 1, raster.grid.height + 1]);
  const [west, south, east, north] = extentOf(around.map((corner) => toMap(transform, corner)));
  const isNear = (own: Extent | undefined): boolean =>
    own !== undefined && own[1] <= north && own[3] >= south && (wraps || (own[0] <= east && own[2] >= west));
  return layer.features.map(({ geometry }, index) => {
    if (extents && !isNear(extents[index])) return undefined;
    if (!wraps) return mapGeometry(geometry, toRasterPixel);
    const projected = mapGeometry(geometry, toRasterCrs);
    return projected && mapGeometry(wrapOnto(projected, extent), (point) => toPixel(transform, point));
  });
}

export function missesRaster(layer: Layer, raster: NamedGrid): string {
  const extent = describeExtent(extentOfLayer(layer));
  return (
    `The shapes in ${layer.path} (${extent} in ${describeCrs(crsOfLayer(layer))}) ` +
    `miss ${raster.path} (${describeGrid(raster.grid)}). Check that they belong together, and that both CRSs are right.`
  );
}
