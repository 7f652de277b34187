// From a vector file to labelled shapes on a scene's grid.
import { InputError, type Notify, warning } from '../errors.js';
import type { RasterFile } from '../formats/raster-file.js';
import { matchName } from '../names.js';

import { intersection, type Window, wholeWindow } from '../raster/grid.js';
import { type Geometry, type Layer, partCount, verticesOf } from '../vector/features.js';
import { reachOf } from '../vector/rasterize.js';
import { toPixelSpace } from '../vector/reproject.js';
import { counted, listed, quoted } from '../wording.js';
import type { Labels } from './labels.js';

export interface LabelledShape {
  label: number;
  /** In pixel positions. */
  geometry: Geometry;
  /** The part of the scene that it can cover. */
  reach: Window;
  /** The layer's polygons and points are numbered in order, and this is the shape's first. */
  firstPart: number;
}

function findField({ path, fields }: Layer, field: string | undefined): number {
  // A Shapefile cuts the names of its fields to ten characters.
  const spellings = field === undefined ? [] : [field, ...(/\.shp$/i.test(path) ? [field.slice(0, 10)] : [])];
  const [index] = spellings.flatMap((spelling) => matchName(fields, spelling));
  if (index !== undefined) return index;
  const problem =
    field === undefined
      ? `--field must say which field of ${path} holds the class`
      : `${path} has no field ${quoted(field)}`;
  throw new InputError('no-such-field', `${problem}. Its fields are: ${listed(fields, 40) || 'none'}.`);
}

export interface ShapeOptions {
  field?: string;
  /** The layer may also serve other scenes, so shapes outside this one are no surprise. */
  isShared: boolean;
}

/** The labelled shapes that reach the raster, in the order of the file. */
export async function labelShapes(
  layer: Layer,
  raster: RasterFile,
  labels: Labels,
  { field, isShared }: ShapeOptions,
  notify: Notify,
): Promise<LabelledShape[]> {
  const { path, features } = layer;
  if (!features.some(({ geometry }) => verticesOf(geometry).length > 0)) {
    const found = features.some(({ geometry }) => geometry.hasLines)
      ? 'only lines. Buffer them'
      : 'no shapes. Draw some';
    throw new InputError('no-labels', `${path} has ${found}: labels must be polygons or points.`);
  }
  const fieldIndex = findField(layer, field);
  const fieldName = quoted(layer.fields[fieldIndex]);
  const placed = await toPixelSpace(layer, raster, notify);
  const shapes: LabelledShape[] = [];
  const skipped: Record<'unlabelled' | 'shapeless' | 'outside', number[]> = {
    unlabelled: [],
    shapeless: [],
    outside: [],
  };

  let nextPart = 0;
  for (const [index, { geometry: source, values }] of features.entries()) {
    const firstPart = nextPart;
    nextPart += partCount(source);
    const value = values[fieldIndex];
    if (typeof value === 'number' && !Number.isInteger(value)) {
      throw new InputError(
        'bad-label',
        `${path}, feature ${index + 1}: field ${fieldName} is ${value}, but a class is a name or a whole number. ` +
          `Give --field one of: ${listed(layer.fields, 40)}.`,
      );
    }
    if (value === null || String(value).trim() === '') {
      skipped.unlabelled.push(index + 1);
      continue;
    }
    const tally = labels.tallyOf(value, path);
    const geometry = placed[index];
    const hasShape = verticesOf(source).length > 0;
    const reach = hasShape && geometry ? intersection(reachOf(geometry), wholeWindow(raster.grid)) : undefined;
    if (geometry && reach) shapes.push({ label: tally.label, geometry, reach, firstPart });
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
  tell(skipped.shapeless, 'with no polygon or point');
  if (shapes.length > 0 && !isShared) tell(skipped.outside, `outside ${raster.path}`);
  return shapes;
}
