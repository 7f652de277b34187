// From a vector file to labelled shapes on a scene's grid.

import { InputError, type Notify, warning } from '../base/errors.js';
import { counted, listed, quoted } from '../base/wording.js';
import type { NamedGrid } from '../raster/alignment.js';
import type { Size } from '../raster/grid.js';
import {
  extentOfShapes,
  type Geometry,
  hasVertices,
  type Layer,
  type PlacedGeometry,
  partCount,
} from '../vector/features.js';
import { fieldIndexOf, numberAt, weightAt } from '../vector/fields.js';
import { toPixelSpace } from '../vector/reproject.js';
import { isLabelNodata, tellOfUnlabelled } from './label-nodata.js';
import type { Labels } from './labels.js';
import { legendOfLayer } from './name-field.js';
import type { TargetOptions } from './training-data.js';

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

function findField(layer: Layer, field: string | undefined, content = 'class'): number {
  const { path, fields } = layer;
  const index = field === undefined ? undefined : fieldIndexOf(layer, field);
  if (index !== undefined) return index;
  const problem =
    field === undefined
      ? `--field must say which field of ${path} holds the ${content}`
      : `${path} has no field ${quoted(field)}`;
  throw new InputError('no-such-field', `${problem}. Its fields are: ${listed(fields, 40) || 'none'}.`);
}

function reaches(geometry: Geometry, { width, height }: Size): boolean {
  const [left, top, right, bottom] = extentOfShapes([geometry]);
  return left < width && top < height && right >= 0 && bottom >= 0;
}

export interface ShapeOptions extends TargetOptions {
  /** A label that stands for none. */
  labelNodata?: number;
  field?: string;
  /** The layer may also serve other scenes, so shapes outside this one are no surprise. */
  isShared: boolean;
}

/** The labelled shapes that reach the raster, in the order of the file. */
export async function labelShapes(
  layer: Layer,
  raster: NamedGrid,
  labels: Labels,
  { field, isShared, regression, weightField, labelNodata }: ShapeOptions,
  notify: Notify,
): Promise<LabelledShape[]> {
  const { path, features } = layer;
  if (!features.some(({ geometry }) => hasVertices(geometry))) {
    const found = features.some(({ geometry }) => geometry.hasLines)
      ? 'only lines. Buffer them'
      : 'no shapes. Draw some';
    throw new InputError('no-labels', `${path} has ${found}: labels must be polygons or points.`);
  }
  const fieldIndex = findField(layer, field, regression ? 'values to learn' : 'class');
  const weightIndex = weightField === undefined ? undefined : findField(layer, weightField);
  const fieldName = quoted(layer.fields[fieldIndex]);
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
  for (const [index, { geometry: source, values }] of features.entries()) {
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
        `${path}, feature ${index + 1}: field ${fieldName} is ${value}, but a class is a name or a whole number. ` +
          `Give --field one of: ${listed(layer.fields, 40)}. To learn numbers, see "train --regression".`,
      );
    }
    if (value === null || String(value).trim() === '' || (regression && Number.isNaN(target))) {
      skipped.unlabelled.push(index + 1);
      continue;
    }
    const weight = weightIndex === undefined ? undefined : weightAt(layer, index, weightIndex);
    const tally = labels.tallyOf(regression ? (field as string) : value, path);
    if (weightIndex !== undefined && !weight) {
      tally.weightlessCount++;
      if (weight !== 0) skipped.unweighted.push(index + 1);
      continue;
    }

    const geometry = placed[index];
    const isOnRaster = geometry !== undefined && reaches(geometry, raster.grid);
    if (isOnRaster) shapes.push({ label: tally.label, geometry, firstPart, lastPart: nextPart - 1, target, weight });
    else if (!geometry?.hasLostParts) skipped[hasVertices(source) ? 'outside' : 'shapeless'].push(index + 1);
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
  const tell = (numbers: number[], reason: string): void => {
    if (numbers.length === 0) return;
    notify(
      warning(
        'features-skipped',
        `${path}: left out ${counted(numbers.length, 'feature')} ${reason} (number ${listed(numbers, 5)}).`,
      ),
    );
  };
  labels.hasMetNodata ||= nodataCount > 0;
  tellOfUnlabelled(path, nodataCount, 'feature', notify);
  const legend = regression ? undefined : legendOfLayer(layer, fieldIndex);
  if (legend) labels.legends.push(legend);
  tell(skipped.unlabelled, `with no value in ${fieldName}`);
  tell(skipped.unweighted, 'with no weight');
  tell(skipped.shapeless, 'with no polygon or point');
  if (shapes.length > 0 && !isShared) tell(skipped.outside, `outside ${raster.path}`);
  return shapes;
}
