// From a vector file to labelled shapes on a scene's grid.
import { InputError, type Notify, warning } from '../errors.js';
import type { RasterFile } from '../formats/raster-file.js';
import { matchName } from '../names.js';

import { intersection, type Window, wholeWindow } from '../raster/grid.js';
import { isMissing, parseNumber } from '../table/numbers.js';
import { type Geometry, type Layer, partCount, verticesOf } from '../vector/features.js';
import { reachOf } from '../vector/rasterize.js';
import { toPixelSpace } from '../vector/reproject.js';
import { counted, listed, quoted } from '../wording.js';
import type { Labels } from './labels.js';
import type { TargetOptions } from './training-data.js';

export interface LabelledShape {
  label: number;
  /** In pixel positions. */
  geometry: Geometry;
  /** The part of the scene that it can cover. */
  reach: Window;
  /** The layer's polygons and points are numbered in order, and this is the shape's first. */
  firstPart: number;
  /** For regression. */
  target?: number;
  weight?: number;
}

export function findField({ path, fields }: Layer, field: string | undefined, content = 'class'): number {
  // A Shapefile cuts the names of its fields to ten characters.
  const spellings = field === undefined ? [] : [field, ...(/\.shp$/i.test(path) ? [field.slice(0, 10)] : [])];
  const [index] = spellings.flatMap((spelling) => matchName(fields, spelling));
  if (index !== undefined) return index;
  const problem =
    field === undefined
      ? `--field must say which field of ${path} holds the ${content}`
      : `${path} has no field ${quoted(field)}`;
  throw new InputError('no-such-field', `${problem}. Its fields are: ${listed(fields, 40) || 'none'}.`);
}

/** Undefined if the field is empty. Text that spells a number counts as one. */
function numberIn(
  { path, fields, features }: Layer,
  index: number,
  field: number,
  least = -Infinity,
): number | undefined {
  const value = features[index].values[field];
  if (value === null || isMissing(String(value).trim())) return undefined;
  const number = typeof value === 'number' ? value : parseNumber(value.trim(), '.');
  if (number !== undefined && Number.isFinite(number) && number >= least) return number;
  throw new InputError(
    'not-a-number',
    `${path}, feature ${index + 1}: field ${quoted(fields[field])} is ${JSON.stringify(value)}, but ` +
      `${least === 0 ? 'a weight is a number from 0' : '--regression needs a number'}. Mend it, or pick one of: ${listed(fields, 40)}.`,
  );
}

export interface ShapeOptions extends TargetOptions {
  /** For regression: a value that stands for none. */
  labelNodata?: number;
  field?: string;
  /** The layer may also serve other scenes, so shapes outside this one are no surprise. */
  isShared: boolean;
}

/** The labelled shapes that reach the raster, in the order of the file. */
export async function labelShapes(
  layer: Layer,
  raster: RasterFile,
  labels: Labels,
  { field, isShared, regression, weightField, labelNodata }: ShapeOptions,
  notify: Notify,
): Promise<LabelledShape[]> {
  const { path, features } = layer;
  if (!features.some(({ geometry }) => verticesOf(geometry).length > 0)) {
    const found = features.some(({ geometry }) => geometry.hasLines)
      ? 'only lines. Buffer them'
      : 'no shapes. Draw some';
    throw new InputError('no-labels', `${path} has ${found}: labels must be polygons or points.`);
  }
  const fieldIndex = findField(layer, field, regression ? 'values to learn' : 'class');
  const weightIndex = weightField === undefined ? undefined : findField(layer, weightField);
  const fieldName = quoted(layer.fields[fieldIndex]);
  const placed = await toPixelSpace(layer, raster, notify);
  const shapes: LabelledShape[] = [];
  const skipped: Record<'unlabelled' | 'unweighted' | 'shapeless' | 'outside', number[]> = {
    unlabelled: [],
    unweighted: [],
    shapeless: [],
    outside: [],
  };

  let nextPart = 0;
  for (const [index, { geometry: source, values }] of features.entries()) {
    const firstPart = nextPart;
    nextPart += partCount(source);
    const target = regression ? numberIn(layer, index, fieldIndex) : undefined;
    const value = values[fieldIndex];
    if (!regression && typeof value === 'number' && !Number.isInteger(value)) {
      throw new InputError(
        'bad-label',
        `${path}, feature ${index + 1}: field ${fieldName} is ${value}, but a class is a name or a whole number. ` +
          `Give --field one of: ${listed(layer.fields, 40)}. To learn numbers, see "train --regression".`,
      );
    }
    if (
      value === null ||
      String(value).trim() === '' ||
      (regression && (target === undefined || target === labelNodata))
    ) {
      skipped.unlabelled.push(index + 1);
      continue;
    }
    const weight = weightIndex === undefined ? undefined : numberIn(layer, index, weightIndex, 0);
    if (weightIndex !== undefined && !weight) {
      if (weight === undefined) skipped.unweighted.push(index + 1);
      continue;
    }
    const tally = labels.tallyOf(regression ? (field as string) : value, path);
    const geometry = placed[index];
    const hasShape = verticesOf(source).length > 0;
    const reach = hasShape && geometry ? intersection(reachOf(geometry), wholeWindow(raster.grid)) : undefined;
    if (geometry && reach) shapes.push({ label: tally.label, geometry, reach, firstPart, target, weight });
    else skipped[hasShape ? 'outside' : 'shapeless'].push(index + 1);
    tally.reachesRaster ||= reach !== undefined;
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
  tell(skipped.unlabelled, `with no value in ${fieldName}`);
  tell(skipped.unweighted, 'with no weight');
  tell(skipped.shapeless, 'with no polygon or point');
  if (shapes.length > 0 && !isShared) tell(skipped.outside, `outside ${raster.path}`);
  return shapes;
}
