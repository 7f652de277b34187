// Splits samples for validation. Whole polygons are held out, since neighbouring pixels would flatter the score.
import { InputError, type Notify, warning } from '../../base/errors.js';
import { counted, listed } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import { sum } from '../../math/matrix.js';
import { Random } from '../../math/random.js';
import type { CompactDataset } from '../../models/dataset.js';
import { describeClass, type TrainingClass } from '../../models/model.js';

export interface ValidationOptions {
  /** Validate on about this fraction of each class, held out by polygon. The model itself learns from all. */
  holdout?: number;
  /** Cross-validate in this many folds, split by polygon. */
  folds?: number;
  /** For the random split, and all else that is random. 1 by default. */
  seed?: number;
}

const ALWAYS_TRAINS = -1;

export function checkValidation({ holdout, folds }: ValidationOptions): void {
  if (holdout !== undefined && folds !== undefined)
    throw new InputError('bad-option', 'Give --holdout or --folds, not both.');
  if (holdout !== undefined && !(holdout > 0 && holdout < 1))
    throw new InputError('bad-option', `--holdout is ${holdout}. Give a fraction between 0 and 1, such as 0.3.`);
  if (folds !== undefined && !(Number.isInteger(folds) && folds >= 2))
    throw new InputError('bad-option', `--folds is ${folds}. Give a whole number from 2.`);
}

/** By group number. */
interface Groups {
  sizes: Int32Array;
  folds: Int32Array;
}

/** Takes each group that brings the class nearer to its share, and leaves one for training. Returns their count. */
function holdOut(own: Int32Array, share: number, { sizes, folds }: Groups): number {
  let wanted = share * own.reduce((total, group) => total + sizes[group], 0);
  let takenCount = 0;
  for (const group of own) {
    if (sizes[group] >= 2 * wanted || takenCount === own.length - 1) continue;
    folds[group] = 0;
    takenCount++;
    wanted -= sizes[group];
  }
  if (takenCount > 0) return takenCount;
  folds[own.reduce((smallest, group) => (sizes[group] < sizes[smallest] ? group : smallest))] = 0;
  return 1;
}

/** Gives each group to the fold that has the least of its class, and then the least of all. */
function dealOut(own: Int32Array, totals: number[], { sizes, folds }: Groups): void {
  const loads = totals.map(() => 0);
  for (let i = 0; i < own.length; i++) {
    let best = 0;
    for (let fold = 1; fold < totals.length; fold++) {
      if ((loads[fold] - loads[best] || totals[fold] - totals[best]) < 0) best = fold;
    }
    loads[best] += sizes[own[i]];
    totals[best] += sizes[own[i]];
    folds[own[i]] = best;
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

/** The groups' sizes, and the groups of each class. Those are sorted, so that the split does not depend on the tiling. */
function listGroups(
  { targets, classCount }: CompactDataset,
  groups: Int32Array,
): { sizes: Int32Array; groupsByClass: Int32Array[] } {
  let count = 0;
  for (let row = 0; row < groups.length; row++) count = Math.max(count, groups[row] + 1);
  const sizes = new Int32Array(count);
  const classes = new Uint16Array(count);
  const counts = new Int32Array(Math.max(classCount, 1));
  for (let row = 0; row < groups.length; row++) {
    if (sizes[groups[row]]++ > 0) continue;
    if (classCount > 0) classes[groups[row]] = targets[row];
    counts[classes[groups[row]]]++;
  }
  const groupsByClass = Array.from(counts, (length) => new Int32Array(length));
  for (let group = count - 1; group >= 0; group--) {
    if (sizes[group] > 0) groupsByClass[classes[group]][--counts[classes[group]]] = group;
  }
  return { sizes, groupsByClass };
}

/** `groups` has a number for each sample. To save memory, it is overwritten with the folds. */
export function splitSamples(
  data: CompactDataset,
  groups: Int32Array,
  classes: readonly TrainingClass[],
  unit: 'row' | 'polygon',
  { holdout, folds = 1, seed = 1 }: ValidationOptions,
  notify: Notify,
): Split {
  const { sizes, groupsByClass } = listGroups(data, groups);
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
  const byGroup = { sizes, folds: new Int32Array(sizes.length).fill(ALWAYS_TRAINS) };
  const totals = range(folds).map(() => 0);
  let heldOutCount = 0;
  for (const own of splittable) {
    random.shuffle(own);
    if (holdout === undefined) dealOut(own, totals, byGroup);
    else heldOutCount += holdOut(own, holdout, byGroup);
  }
  for (let row = 0; row < groups.length; row++) groups[row] = byGroup.folds[groups[row]];
  return holdout === undefined
    ? { method: 'folds', foldCount: folds, groupCount, folds: groups }
    : { method: 'holdout', foldCount: folds, groupCount: heldOutCount, folds: groups };
}
