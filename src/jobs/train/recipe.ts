// How a model is made from samples. The final model and those of the folds follow the same recipe.

import type { Notify } from '../../base/errors.js';
import { sum } from '../../math/matrix.js';
import { ALGORITHMS } from '../../models/algorithms.js';
import { pickRows, rowsByClass } from '../../models/dataset.js';
import type { Method } from '../../models/fit.js';
import type { Dataset } from '../../models/learner.js';
import type { Model, TrainingClass } from '../../models/model.js';
import { signatureModel, signaturesOf } from '../../models/signature-learner.js';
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

/** Those of `rows` that the recipe learns from, in their order. */
export function trainingSet(
  { data, lots }: Samples,
  { perClass = Infinity, balance }: Recipe,
  rows?: readonly number[],
): Dataset {
  if (perClass === Infinity && !balance) return rows ? pickRows(data, rows) : data;
  const lists = rowsByClass(data, rows);
  const count = balance ? Math.min(perClass, ...lists.map(({ length }) => length)) : perClass;
  const kept = lists.flatMap((list) => list.sort((a, b) => lots[a] - lots[b]).slice(0, count));
  return pickRows(data, Int32Array.from(kept).sort());
}

/** The recipe's classes, with the counts of these samples. */
export function classesIn(data: Dataset, { classes, hasTrainingPriors }: Recipe): TrainingClass[] {
  const counts = rowsByClass(data).map(({ length }) => length);
  const total = sum(counts);
  return classes.map((item, label) => ({
    ...item,
    label,
    pixelCount: counts[label],
    prior: hasTrainingPriors ? counts[label] / total : item.prior,
  }));
}

/** For the algorithms that need only signatures. */
export function fitSignatures(data: Dataset, recipe: Recipe, notify: Notify): Model {
  return signatureModel(signaturesOf(data, classesIn(data, recipe), recipe.bands), recipe, notify);
}
