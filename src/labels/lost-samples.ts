// Labelled samples that nodata or a mask has taken from their class.
import { type Notify, warning } from '../base/errors.js';
import { counted, formatCount, listed } from '../base/wording.js';
import { sum } from '../math/matrix.js';
import { describeClass } from '../models/model.js';
import type { LabelledClass, Tally } from './labels.js';
import type { TrainingData } from './training-data.js';

export interface LostSamples {
  code: number;
  name: string;
  /** The class's labelled pixels or rows that were left out. */
  lostCount: number;
  /** Those that remain. */
  validCount: number;
  /** Of the lost pixels, those that are masked and have data in every band. */
  maskedCount: number;
  /** The bands that are nodata in any of the other lost pixels. */
  bands: string[];
}

export function describeLoss({ invalidBands, maskedCount }: Tally): string {
  if (invalidBands.size === 0) return 'masked';
  const nodata = `nodata in band ${listed([...invalidBands], 6)}`;
  return maskedCount > 0 ? `masked or ${nodata}` : nodata;
}

function describeClassLoss(item: LabelledClass, isRegression: boolean): string {
  const counts = `${formatCount(item.invalidCount)} of ${formatCount(item.invalidCount + item.validCount)}`;
  const owner = isRegression ? '' : ` in class ${describeClass(item)}`;
  return `${counts}${owner} (${describeLoss(item)})`;
}

/** Warns once for all classes. A table tells of its own rows, and a class that lost everything has its own warning. */
export function findLostSamples(
  classes: readonly LabelledClass[],
  unit: TrainingData['unit'],
  notify: Notify,
  isRegression = false,
): LostSamples[] {
  const affected = classes.filter(({ invalidCount }) => invalidCount > 0);
  const untold = affected.filter(({ validCount }) => validCount > 0);
  if (unit === 'pixel' && untold.length > 0) {
    const total = counted(sum(untold.map(({ invalidCount }) => invalidCount)), 'labelled pixel');
    const byClass = listed(untold.map((item) => describeClassLoss(item, isRegression)));
    const remedy = untold.some(({ invalidBands }) => invalidBands.size > 0)
      ? 'move the labels, or leave out bands with gaps by --bands'
      : 'move the labels, or check the mask';
    notify(warning('samples-lost', `Left out ${total}: ${byClass}. If too few remain, ${remedy}.`));
  }
  return affected.map(({ code, name, invalidCount, validCount, maskedCount, invalidBands }) => ({
    code,
    name,
    lostCount: invalidCount,
    validCount,
    maskedCount,
    bands: [...invalidBands],
  }));
}
