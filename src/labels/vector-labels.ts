// From a vector file to labelled shapes on a scene's grid.

import { InputError, type Notify, warning } from '../base/errors.js';
import { counted, listed, quoted } from '../base/wording.js';
import type { NamedGrid } from '../raster/alignment.js';
import { describeCrs } from '../raster/crs.js';
import type { Point, Size } from '../raster/grid.js';
import { isDefaultName } from '../vector/class-field.js';
import {
  extentOfShapes,
  type Geometry,
  hasVertices,
  type Layer,
  type PlacedGeometry,
  partCount,
  placeOfFeature,
} from '../vector/features.js';
import { numberAt, weightAt } from '../vector/fields.js';
import { toPixelSpace } from '../vector/reproject.js';
import { chooseField, type FieldOptions, findField } from './choose-field.js';
import { isLabelNodata, tellOfUnlabelled } from './label-nodata.js';
import type { Labels } from './labels.js';
import { legendOfLayer } from './name-field.js';

export interface LabelledShape {
  label: number;
  geometry: PlacedGeometry;
  /** The layer's polygons and points are numbered in order, and these are the shape's first and last. */
  firstPart: number;
  lastPart: number;
  /** For regression. */
  target?: number;
  weight?: number;
}

function reaches(geometry: Geometry, { width, height }: Size): boolean {
  const [left, top, right, bottom] = extentOfShapes([geometry]);
  return left < width && top < height && right >= 0 && bottom >= 0;
}

/** A table's x and y may be in any CRS, and a neighbouring zone's would still give pixels. */
function checkHasCrs({ path, crs, coordinateFields = [] }: Layer, raster: NamedGrid): void {
  if (crs || !raster.grid.crs) return;
  const names = coordinateFields.slice(0, 2).map(quoted).join(' and ');
  throw new InputError(
    'no-crs',
    `${path} does not tell the CRS of ${names}. Pass --labels-crs: EPSG:4326 for longitude and latitude, ` +
      `or the CRS that they are in. That of ${raster.path} is ${describeCrs(raster.grid.crs)}.`,
  );
}

/** For a table whose points all miss the raster. */
async function checkNotSwapped(layer: Layer, raster: NamedGrid): Promise<void> {
  const features = layer.features.map(({ geometry, values }) => ({
    geometry: { ...geometry, points: geometry.points.map(([x, y]): Point => [y, x]) },
    values,
  }));
  const placed = await toPixelSpace({ ...layer, features }, raster, () => {});
  if (!placed.some((geometry) => geometry && reaches(geometry, raster.grid))) return;
  const [x, y] = (layer.coordinateFields ?? []).map(quoted);
  throw new InputError(
    'labels-miss',
    `The points of ${layer.path} miss ${raster.path}, but would lie on it with ${x} and ${y} swapped. Swap the names of those columns.`,
  );
}

function warnOfDefaultNames({ path, fields, features }: Layer, field: number, notify: Notify): void {
  const names = features.map(({ values }) => values[field]).filter(isDefaultName);
  if (names.length === 0) return;
  const examples = listed([...new Set(names)].map(quoted), 3);
  const problem = `${path}: field ${quoted(fields[field])} has a drawing program's default name in ${counted(names.length, 'feature')}`;
  notify(warning('default-names', `${problem} (${examples}), which counts as a class. Name or delete those shapes.`));
}

export interface ShapeOptions extends FieldOptions {
  /** A label that stands for none. */
  labelNodata?: number;
  /** The layer may also serve other scenes, so shapes outside this one are no surprise. */
  isShared: boolean;
}

/** The labelled shapes that reach the raster, in the order of the file. */
export async function labelShapes(
  layer: Layer,
  raster: NamedGrid,
  labels: Labels,
  options: ShapeOptions,
  notify: Notify,
): Promise<LabelledShape[]> {
  const { isShared, regression, weightField, labelNodata } = options;
  const { path, features } = layer;
  const isTable = layer.coordinateFields !== undefined;
  const hasXy = (layer.coordinateFields?.length ?? 0) > 1;
  if (!features.some(({ geometry }) => hasVertices(geometry))) {
    const found = features.some(({ geometry }) => geometry.hasLines)
      ? 'only lines. Buffer them'
      : 'no shapes. Draw some';
    throw new InputError('no-labels', `${path} has ${found}: labels must be polygons or points.`);
  }
  const fieldIndex = chooseField(layer, options, notify);
  const weightIndex = weightField === undefined ? undefined : findField(layer, weightField);
  const fieldName = quoted(layer.fields[fieldIndex]);
  if (isTable) checkHasCrs(layer, raster);
  const placed = await toPixelSpace(layer, raster, notify, isShared);
  const shapes: LabelledShape[] = [];
  const skipped: Record<'unlabelled' | 'unweighted' | 'shapeless' | 'outside', number[]> = {
    unlabelled: [],
    unweighted: [],
    shapeless: [],
    outside: [],
  };

  let nextPart = 0;
  let nodataCount = 0;
  for (const [index, { geometry: source, values, row }] of features.entries()) {
    const number = row ?? index + 1;
    const firstPart = nextPart;
    nextPart += partCount(source);
    const target = regression ? numberAt(layer, index, fieldIndex, 'Mend it, or leave out --regression.') : undefined;
    const value = values[fieldIndex];
    if (isLabelNodata(value, labelNodata)) {
      nodataCount++;
      continue;
    }
    if (!regression && typeof value === 'number' && !Number.isInteger(value)) {
      throw new InputError(
        'bad-label',
        `${placeOfFeature(layer, index)}: field ${fieldName} is ${value}, but a class is a name or a whole number. ` +
          `Give --field one of: ${listed(layer.fields, 40)}. To learn numbers, see "train --regression".`,
      );
    }
    if (value === null || String(value).trim() === '' || (regression && Number.isNaN(target))) {
      skipped.unlabelled.push(number);
      continue;
    }
    const weight = weightIndex === undefined ? undefined : weightAt(layer, index, weightIndex);
    const tally = labels.tallyOf(regression ? (options.field ?? layer.fields[fieldIndex]) : value, path);
    if (weightIndex !== undefined && !weight) {
      tally.weightlessCount++;
      if (weight !== 0) skipped.unweighted.push(number);
      continue;
    }

    const geometry = placed[index];
    const isOnRaster = geometry !== undefined && reaches(geometry, raster.grid);
    if (isOnRaster) shapes.push({ label: tally.label, geometry, firstPart, lastPart: nextPart - 1, target, weight });
    else if (!geometry?.hasLostParts) skipped[hasVertices(source) ? 'outside' : 'shapeless'].push(number);
    tally.reachesRaster ||= isOnRaster;
    tally.hasLostShapes ||= geometry?.hasLostParts;
  }

  if (nodataCount > 0 && nodataCount + skipped.unlabelled.length === features.length) {
    throw new InputError(
      'no-labels',
      `Every label in field ${fieldName} of ${path} is ${labelNodata}, which means none. Check --label-nodata and --field.`,
    );
  }
  if (skipped.unlabelled.length === features.length) {
    throw new InputError(
      'no-labels',
      `Field ${fieldName} of ${path} is empty. Fill it in, or give --field one of: ${listed(layer.fields, 40)}.`,
    );
  }
  if (hasXy && shapes.length === 0 && skipped.outside.length > 0 && !isShared) await checkNotSwapped(layer, raster);
  const unit = isTable ? 'row' : 'feature';
  const tell = (numbers: number[], reason: string): void => {
    if (numbers.length === 0) return;
    notify(
      warning(
        'features-skipped',
        `${path}: left out ${counted(numbers.length, unit)} ${reason} (number ${listed(numbers, 5)}).`,
      ),
    );
  };
  labels.hasMetNodata ||= nodataCount > 0;
  tellOfUnlabelled(path, nodataCount, unit, notify);
  const legend = regression ? undefined : legendOfLayer(layer, fieldIndex);
  if (legend) labels.legends.push(legend);
  if (!regression) warnOfDefaultNames(layer, fieldIndex, notify);
  tell(skipped.unlabelled, `with no value in ${fieldName}`);
  tell(skipped.unweighted, 'with no weight');
  tell(skipped.shapeless, hasXy ? 'with a blank coordinate' : 'with no polygon or point');
  if (shapes.length > 0 && !isShared) tell(skipped.outside, `outside ${raster.path}`);
  return shapes;
}
