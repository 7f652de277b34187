// Covariates from the fields of shapefiles. A target takes those of the record that has its geometry.
import { InputError, type Notify } from '../../../base/errors.js';
import { sum } from '../../../math/matrix.js';
import type { Point } from '../../../raster/grid.js';
import { type Layer, verticesOf } from '../../../vector/features.js';
import { numberAt } from '../../../vector/fields.js';
import { vectorPaths } from '../../../vector/read-vector.js';
import type { Config } from '../config/config.js';
import type { ShapefileFields } from '../config/features.js';
import { type Columns, type Covariate, type Covariates, pickValues, type Site } from './covariates.js';
import { findField, isSameValue, readShapes } from './fields.js';

/** A point, or the mean of a shape's vertices. */
function positionsOf({ features }: Layer): Point[] {
  return features.map(({ geometry }) => {
    const vertices = verticesOf(geometry);
    const meanOf = (axis: number): number => sum(vertices.map((vertex) => vertex[axis])) / vertices.length;
    return [meanOf(0), meanOf(1)];
  });
}

/** For each feature of `layer`, the record of `base` at its place. Several at one place are paired in order. */
function matchRecords(layer: Layer, base: Layer): number[] {
  const keyOf = (position: Point): string => position.map((value) => value.toPrecision(11)).join(' ');
  const records = new Map<string, number[]>();
  for (const [record, position] of [...positionsOf(base).entries()].reverse()) {
    const key = keyOf(position);
    if (!records.get(key)?.push(record)) records.set(key, [record]);
  }
  return positionsOf(layer).map((position, feature) => {
    const record = records.get(keyOf(position))?.pop();
    if (record !== undefined) return record;
    throw new InputError(
      'labels-miss',
      `${layer.path}, feature ${feature + 1} (at ${position.join(', ')}) has no record of its own at that place in ${base.path}. ` +
        'Both files need the same geometries, in one CRS.',
    );
  });
}

function readColumn(layer: Layer, name: string, { nodata, place }: ShapefileFields): Float64Array {
  const field = findField(layer, { name, place });
  const remedy = 'Number the categories, or name the value as "ndv".';
  return Float64Array.from(layer.features, ({ values }, record) =>
    nodata !== undefined && isSameValue(values[field], nodata) ? Number.NaN : numberAt(layer, record, field, remedy),
  );
}

export class FieldCovariates implements Covariates {
  readonly list: Covariate[] = [];
  readonly paths: string[] = [];
  /** For each record of `layer`. */
  readonly columns: Float64Array[] = [];
  /** The first set's file. */
  readonly layer: Layer;
  readonly crs: Layer['crs'];
  private readonly extents: Config['extents'];

  private constructor(layer: Layer, extents: Config['extents']) {
    this.layer = layer;
    this.crs = layer.crs;
    this.extents = extents;
  }

  static async open({ sets, extents, mask, path }: Config, notify: Notify): Promise<FieldCovariates> {
    if (extents?.inPixels || mask)
      throw new InputError(
        'bad-config',
        `${path}: ${mask ? 'a mask is' : 'extents in pixels are'} for rasters, and the features come from a shapefile. Leave that out.`,
      );
    const sources = sets.flatMap(({ shapefile }) => shapefile ?? []);
    const covariates = new FieldCovariates(await readShapes(sources[0], notify), extents);
    for (const [set, source] of sources.entries()) {
      const isFirst = source.path === sources[0].path && source.layer === sources[0].layer;
      const layer = isFirst ? covariates.layer : await readShapes(source, notify);
      const records = matchRecords(covariates.layer, layer);
      covariates.paths.push(...vectorPaths(source.path));
      covariates.columns.push(...source.fields.map((name) => pickValues(readColumn(layer, name, source), records)));
      covariates.list.push(...source.fields.map((name) => ({ name: `0_${name}`, origin: name, set })));
    }
    return covariates;
  }

  async locate(layer: Layer): Promise<Site[]> {
    const records = matchRecords(layer, this.layer);
    const [minX = -Infinity, minY = -Infinity, maxX = Infinity, maxY = Infinity] = this.extents?.bounds ?? [];
    const isBetween = (value: number, a: number, b: number): boolean =>
      !(value < Math.min(a, b) || value > Math.max(a, b));
    return positionsOf(layer).map(([x, y], record) => ({
      record,
      position: [x, y],
      cell: [records[record], 0],
      isInExtents: isBetween(x, minX, maxX) && isBetween(y, minY, maxY),
    }));
  }

  async read(sites: readonly Pick<Site, 'cell'>[]): Promise<Columns> {
    const records = sites.map(({ cell }) => cell[0]);
    return this.columns.map((column) => pickValues(column, records));
  }
}
