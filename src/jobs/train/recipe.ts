// How a model is made from samples. The final model and those of the folds follow the same recipe.

import type { Notify } from '../../base/errors.js';
import { IntList } from '../../math/int-list.js';
import { sum } from '../../math/matrix.js';
import { ALGORITHMS } from '../../models/algorithms.js';
import { type CompactDataset, pickRows, widened } from '../../models/dataset.js';
import type { Method } from '../../models/fit.js';
import type { Dataset } from '../../models/learner.js';
import type { Model, TrainingClass } from '../../models/model.js';
import { SignatureSums, signatureModel } from '../../models/signature-learner.js';
import type { Samples } from './sample-store.js';

export interface Recipe extends Method {
  bands: string[];
  /** None for regression. */
  classes: readonly TrainingClass[];
  hasTrainingPriors: boolean;
  perClass?: number;
  balance?: boolean;
}

export function usesSignatures({ algorithm }: Pick<Method, 'algorithm'>): boolean {
  return ALGORITHMS[algorithm].family === 'signatures';
}

/** Says which samples count. */
export type RowFilter = (row: number) => boolean;

export function rowsWhere({ targets }: CompactDataset, isWanted: RowFilter): Int32Array {
  let count = 0;
  for (let row = 0; row < targets.length; row++) if (isWanted(row)) count++;
  const rows = new Int32Array(count);
  for (let row = 0, at = 0; at < count; row++) if (isWanted(row)) rows[at++] = row;
  return rows;
}

/** For regression, all are of one class. */
function countByClass({ targets, classCount }: CompactDataset, isWanted: RowFilter = () => true): number[] {
  const counts = new Array<number>(Math.max(classCount, 1)).fill(0);
  for (let row = 0; row < targets.length; row++) if (isWanted(row)) counts[classCount > 0 ? targets[row] : 0]++;
  return counts;
}

/** The samples of each class that have the lowest lots. Among equal lots, the earlier ones. */
function thinnedRows(
  data: CompactDataset,
  lots: Float64Array,
  { perClass = Infinity, balance }: Recipe,
  isWanted: RowFilter,
): Int32Array {
  const classOf = (row: number): number => (data.classCount > 0 ? data.targets[row] : 0);
  const counts = countByClass(data, isWanted);
  const most = balance ? Math.min(perClass, ...counts) : perClass;
  const lotsByClass = counts.map((count) => new Float64Array(count));
  for (let row = 0; row < lots.length; row++)
    if (isWanted(row)) lotsByClass[classOf(row)][--counts[classOf(row)]] = lots[row];
  const limits = lotsByClass.map((own) => {
    const kept = own.sort().subarray(0, most);
    const lot = kept.at(-1) ?? -1;
    return { lot, tiesLeft: kept.length - kept.indexOf(lot) };
  });
  const rows = new IntList();
  for (let row = 0; row < lots.length; row++) {
    const limit = limits[classOf(row)];
    if (isWanted(row) && (lots[row] < limit.lot || (lots[row] === limit.lot && limit.tiesLeft-- > 0))) rows.push(row);
  }
  return rows.view();
}

/** Those of the wanted samples that the recipe learns from, in their order. */
export function trainingSet({ data, lots }: Samples, recipe: Recipe, isWanted?: RowFilter): Dataset {
  if (lots) return pickRows(data, thinnedRows(data, lots, recipe, isWanted ?? (() => true)));
  return isWanted ? pickRows(data, rowsWhere(data, isWanted)) : widened(data);
}

/** The recipe's classes, with the counts of these samples. */
export function classesIn(
  data: CompactDataset,
  { classes, hasTrainingPriors }: Recipe,
  isWanted?: RowFilter,
): TrainingClass[] {
  const counts = countByClass(data, isWanted);
  const total = sum(counts);
  return classes.map((item, label) => ({
    ...item,
    label,
    pixelCount: counts[label],
    prior: hasTrainingPriors ? counts[label] / total : item.prior,
  }));
}

/** For the algorithms that need only signatures. They take no copy of the samples, and are never thinned. */
export function fitSignatures(data: CompactDataset, recipe: Recipe, isWanted: RowFilter, notify: Notify): Model {
  const { columns, targets } = data;
  const sums = new SignatureSums(columns.length);
  const sample = new Float64Array(columns.length);
  for (let row = 0; row < targets.length; row++) {
    if (!isWanted(row)) continue;
    for (let band = 0; band < sample.length; band++) sample[band] = columns[band][row];
    sums.add(targets[row], sample, 0);
  }
  return signatureModel(sums.signatures(classesIn(data, recipe, isWanted), recipe.bands), recipe, notify);
}
