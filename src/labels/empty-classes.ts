import { InputError, type Notify, warning } from '../base/errors.js';
import { counted, quoted } from '../base/wording.js';
import { describeClass } from '../models/model.js';
import type { LabelledClass } from './labels.js';
import { describeLoss } from './lost-samples.js';
import type { TrainingData } from './training-data.js';

export interface LeftOutClass {
  code: number;
  name: string;
  /** Why it has no valid training pixel. */
  reason: string;
}

function whyEmpty(item: LabelledClass, unit: TrainingData['unit']): string {
  const { invalidCount, reachesRaster, weightlessCount } = item;
  if (weightlessCount > 0 && invalidCount === 0 && !reachesRaster)
    return `each of its ${counted(weightlessCount, unit === 'row' ? 'row' : 'shape')} has a weight of 0 or none in --weight-field`;
  if (unit === 'row') return `each of its ${counted(invalidCount, 'row')} has a missing value`;
  if (invalidCount > 0) return `each of its ${counted(invalidCount, 'pixel')} is ${describeLoss(item)}`;
  if (!reachesRaster && item.hasLostShapes) return 'its shapes cannot be placed on the raster, or lie outside it';
  if (!reachesRaster) return 'its shapes lie outside the raster';
  return 'its shapes hold no pixel centre, or lie under later shapes (--all-touched takes small polygons)';
}

/** Warns of the classes without a valid sample, or under `strict` refuses them. At least one class must have some. */
export function findEmptyClasses(
  classes: readonly LabelledClass[],
  unit: TrainingData['unit'],
  strict: boolean,
  notify: Notify,
): LeftOutClass[] {
  const empty = classes.filter(({ validCount }) => validCount === 0);
  const leftOut = empty.map((item) => ({ code: item.code, name: item.name, reason: whyEmpty(item, unit) }));
  if (leftOut.length === classes.length) {
    const example = leftOut[0] ? `for ${quoted(leftOut[0].name)}, ${leftOut[0].reason}` : 'none has a label';
    throw new InputError(
      'no-training-data',
      `There is no valid training ${unit}: ${example}. Check the labels and the nodata values.`,
    );
  }
  for (const item of leftOut) {
    const problem = `Class ${describeClass(item)} has no valid training ${unit}: ${item.reason}.`;
    if (strict)
      throw new InputError('empty-class', `${problem} Mend its labels, use other bands, or leave out --strict.`);
    notify(warning('empty-class', `${problem} It is left out.`));
  }
  return leftOut;
}
