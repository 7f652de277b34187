// Splits samples for validation. Whole polygons are held out, since neighbouring pixels would flatter the score.
import { InputError, type Notify, warning } from '../../base/errors.js';
import { counted, listed } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import { sum } from '../../math/matrix.js';
import { Random } from '../../math/random.js';
import { rowsByClass } from '../../models/dataset.js';
import { describeClass, type TrainingClass } from '../../models/model.js';
import type { Samples } from './sample-store.js';

export interface ValidationOptions {
  /** Validate on about this fraction of each class, held out by polygon. The model itself learns from all. */
  holdout?: number;
  /** Cross-validate in this many folds, split by polygon. */
  folds?: number;
  /** For the random split, and all else that is random. 1 by default. */
  seed?: number;
}

type Group = [number: number, size: number];

export function checkValidation({ holdout, folds }: ValidationOptions): void {
  if (holdout !== undefined && folds !== undefined)
    throw new InputError('bad-option', 'Give --holdout or --folds, not both.');
  if (holdout !== undefined && !(holdout > 0 && holdout < 1))
    throw new InputError('bad-option', `--holdout is ${holdout}. Give a fraction between 0 and 1, such as 0.3.`);
  if (folds !== undefined && !(Number.isInteger(folds) && folds >= 2))
    throw new InputError('bad-option', `--folds is ${folds}. Give a whole number from 2.`);
}

/** Takes each group that brings the class nearer to its share, and leaves one for training. */
function holdOut(groups: readonly Group[], share: number, foldOf: Map<number, number>): void {
  let wanted = share * sum(groups.map(([, size]) => size));
  const taken: Group[] = [];
  for (const group of groups) {
    if (group[1] >= 2 * wanted || taken.length === groups.length - 1) continue;
    taken.push(group);
    wanted -= group[1];
  }
  if (taken.length === 0) taken.push(groups.toSorted((a, b) => a[1] - b[1])[0]);
  for (const [number] of taken) foldOf.set(number, 0);
}

/** Gives each group to the fold that has the least of its class, and then the least of all. */
function dealOut(groups: readonly Group[], totals: number[], foldOf: Map<number, number>): void {
  const loads = totals.map(() => 0);
  for (const [number, size] of groups) {
    const fold = range(totals.length).reduce((best, each) =>
      (loads[each] - loads[best] || totals[each] - totals[best]) < 0 ? each : best,
    );
    loads[fold] += size;
    totals[fold] += size;
    foldOf.set(number, fold);
  }
}

export interface Split {
  method: 'holdout' | 'folds';
  foldCount: number;
  /** The polygons, points, patches or rows that are tested. */
  groupCount: number;
  /** For each sample, the fold in which it is tested. -1 if it always trains. */
  folds: Int32Array;
}

/** Sorted, so that the split does not depend on how the scene is tiled. */
function groupsAmong(rows: readonly number[], groups: Int32Array): Group[] {
  const sizes = new Map<number, number>();
  for (const row of rows) sizes.set(groups[row], (sizes.get(groups[row]) ?? 0) + 1);
  return [...sizes].sort(([a], [b]) => a - b);
}

export function splitSamples(
  { data, groups }: Required<Samples>,
  classes: readonly TrainingClass[],
  unit: 'row' | 'polygon',
  { holdout, folds = 1, seed = 1 }: ValidationOptions,
  notify: Notify,
): Split {
  const groupsByClass = rowsByClass(data).map((rows) => groupsAmong(rows, groups));
  const splittable = groupsByClass.filter(({ length }) => length > 1);
  const groupCount = sum(splittable.map(({ length }) => length));
  if (groupCount < folds) {
    const alone = `${classes.length > 0 ? 'each class has' : 'there is'} only one ${unit}`;
    const found = groupCount === 0 ? alone : `there are only ${counted(groupCount, unit)} to hold out`;
    throw new InputError(
      'too-few-polygons',
      `Cannot validate: ${found}. Label more${groupCount > 0 ? ', or ask for fewer --folds' : ''}.`,
    );
  }
  const lone = classes.filter((_, index) => groupsByClass[index].length === 1);
  if (lone.length > 0) {
    const problem = `Class ${listed(lone.map(describeClass))} has only one ${unit}`;
    notify(warning('not-validated', `${problem}, which stays in training. Label another to have the class validated.`));
  }

  const random = new Random(seed);
  const foldOf = new Map<number, number>();
  const totals = range(folds).map(() => 0);
  for (const own of splittable) {
    if (holdout === undefined) dealOut(random.shuffled(own), totals, foldOf);
    else holdOut(random.shuffled(own), holdout, foldOf);
  }
  return {
    method: holdout === undefined ? 'folds' : 'holdout',
    foldCount: folds,
    groupCount: foldOf.size,
    folds: groups.map((group) => foldOf.get(group) ?? -1),
  };
}
