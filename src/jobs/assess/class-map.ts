// A class map opened for assessment.

import { InputError, type Notify } from '../../base/errors.js';
import type { NamedClass } from '../../math/accuracy.js';
import { MAX_CODE } from '../../models/model-file.js';
import { openOneBand } from '../../raster/recipe/one-band.js';
import type { SceneOptions } from '../../raster/recipe/options.js';
import type { Scene } from '../../raster/scene.js';

/** A matrix has a cell for every pair. */
export const MAX_MAP_CLASSES = 1000;

export interface ClassMap {
  path: string;
  scene: Scene;
  /** By code, as far as the file names its classes. */
  names: ReadonlyMap<number, string>;
}

export async function openClassMap(path: string, options: SceneOptions, onNotice?: Notify): Promise<ClassMap> {
  const scene = await openOneBand(path, options, { onNotice });
  return { path, scene, names: scene.reference.classNames };
}

/** Refuses a value that cannot be a class. `metCount` is the number of different values met so far. */
export function checkCode(path: string, value: number, metCount: number): void {
  const isCode = Number.isInteger(value) && Math.abs(value) <= MAX_CODE;
  if (isCode && metCount < MAX_MAP_CLASSES) return;
  const found = isCode ? `over ${MAX_MAP_CLASSES} different values` : `the value ${value}`;
  throw new InputError(
    'not-a-class-map',
    `${path} has ${found}, so it is not a class map. Check the path, or pass --nodata if that marks missing data.`,
  );
}

export function classOfCode({ names }: Pick<ClassMap, 'names'>, code: number): NamedClass {
  return { code, name: names.get(code) || String(code) };
}
