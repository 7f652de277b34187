// Hold-out and k-fold validation. Whole polygons are held out, since neighbouring pixels would flatter the score.

import { VERDICT_SHIFT } from '../../kernels/verdict.js';
import { InputError, type Notify, warning } from '../errors.js';
import { type Accuracy, accuracyOf } from '../math/accuracy.js';
import { range } from '../math/integers.js';
import { matrixOf, sum } from '../math/matrix.js';
import { Random } from '../math/random.js';
import type { GaussianLearner } from '../models/gaussian-learner.js';
import { describeClass, type Model, type TrainingBand, type TrainingClass } from '../models/model.js';
import { createPredictor } from '../models/predictor.js';
import { counted, formatCount, listed } from '../wording.js';
import { groupsOf } from './groups.js';
import type { SampleBatch, TrainingData } from './training-data.js';

export interface ValidationOptions {
  /** Validate on about this fraction of each class, held out by polygon. The model itself learns from all. */
  holdout?: number;
  /** Cross-validate in this many folds, split by polygon. */
  folds?: number;
  /** For the random split. 1 by default. */
  seed?: number;
  signal?: AbortSignal;
}

export interface Validation extends Accuracy {
  method: 'holdout' | 'folds';
  /** The polygons, points, patches or rows that were tested. */
  groupCount: number;
  /** The overall accuracy of each fold. A hold-out is one fold. */
  foldAccuracies: number[];
}

/** What the folds' models are to be like. */
export interface Recipe {
  classes: readonly TrainingClass[];
  bands: readonly TrainingBand[];
  hasTrainingPriors: boolean;
  createLearner(): GaussianLearner;
}

type Group = [number: number, size: number];

/** Validation holds the samples: 1 GB of them at most. */
const MAX_VALUES = 2 ** 27;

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

export class Validator {
  private readonly data: TrainingData;
  private readonly options: ValidationOptions;
  private readonly batches: SampleBatch[] = [];
  private groups: Int32Array[] = [];
  private valueCount = 0;

  constructor(data: TrainingData, options: ValidationOptions) {
    this.data = data;
    this.options = options;
  }

  keep(batch: SampleBatch): void {
    this.batches.push(batch);
    this.valueCount += batch.values.length + 2 * batch.labels.length;
    if (this.valueCount <= MAX_VALUES) return;
    const most = formatCount(Math.floor(MAX_VALUES / (this.data.bands.length + 2)));
    throw new InputError(
      'too-large',
      `Validation takes up to ${most} ${this.data.unit}s with these bands. Use fewer labels, or "landsift assess" on the map.`,
    );
  }

  async validate(recipe: Recipe, notify: Notify): Promise<Validation> {
    const { classes } = recipe;
    const { folds, signal } = this.options;
    this.groups = groupsOf(this.batches);
    const foldOf = this.split(classes, notify);
    const matrix = matrixOf(classes.length, () => 0);
    const foldAccuracies: number[] = [];
    for (let fold = 0; fold < (folds ?? 1); fold++) {
      await new Promise(setImmediate);
      signal?.throwIfAborted();
      const isHeldOut = (group: number): boolean => foldOf.get(group) === fold;
      foldAccuracies.push(await this.test(this.fit(recipe, isHeldOut), recipe, isHeldOut, matrix));
    }
    const method = folds === undefined ? 'holdout' : 'folds';
    return { method, ...accuracyOf({ classes: [...classes], matrix }), groupCount: foldOf.size, foldAccuracies };
  }

  /** The fold in which each group is tested. The others always train. */
  private split(classes: readonly TrainingClass[], notify: Notify): Map<number, number> {
    const { holdout, folds = 1, seed = 1 } = this.options;
    const sizesByLabel = new Map(classes.map(({ label }) => [label, new Map<number, number>()]));
    for (const [index, { labels }] of this.batches.entries()) {
      for (const [i, group] of this.groups[index].entries()) {
        const sizes = sizesByLabel.get(labels[i]) as Map<number, number>;
        sizes.set(group, (sizes.get(group) ?? 0) + 1);
      }
    }
    // Sorted, so that the split does not depend on how the scene is tiled.
    const groupsByClass = [...sizesByLabel.values()].map((sizes) => [...sizes].sort(([a], [b]) => a - b));
    const splittable = groupsByClass.filter((groups) => groups.length > 1);
    const groupCount = sum(splittable.map((groups) => groups.length));
    const unit = this.data.unit === 'row' ? 'row' : 'polygon';
    if (groupCount < folds) {
      const found =
        groupCount === 0
          ? `each class has only one ${unit}`
          : `there are only ${counted(groupCount, unit)} to hold out`;
      throw new InputError(
        'too-few-polygons',
        `Cannot validate: ${found}. Label more${groupCount > 0 ? ', or ask for fewer --folds' : ''}.`,
      );
    }
    const lone = classes.filter((_, index) => groupsByClass[index].length === 1);
    if (lone.length > 0) {
      const problem = `Class ${listed(lone.map(describeClass))} has only one ${unit}`;
      notify(
        warning('not-validated', `${problem}, which stays in training. Label another to have the class validated.`),
      );
    }

    const random = new Random(seed);
    const foldOf = new Map<number, number>();
    const totals = range(folds).map(() => 0);
    for (const groups of splittable) {
      if (holdout === undefined) dealOut(random.shuffled(groups), totals, foldOf);
      else holdOut(random.shuffled(groups), holdout, foldOf);
    }
    return foldOf;
  }

  private fit(recipe: Recipe, isHeldOut: (group: number) => boolean): Model {
    const learner = recipe.createLearner();
    const counts = this.data.labels.tallies.map(() => 0);
    for (const [index, { labels, values }] of this.batches.entries()) {
      for (let i = 0; i < labels.length; i++) {
        if (isHeldOut(this.groups[index][i])) continue;
        learner.add(labels[i], values, i * this.data.bands.length);
        counts[labels[i]]++;
      }
    }
    const total = sum(counts);
    const classes = recipe.classes.map((item) => ({
      ...item,
      pixelCount: counts[item.label],
      prior: recipe.hasTrainingPriors ? counts[item.label] / total : item.prior,
    }));
    return learner.fit(classes, recipe.bands);
  }

  /** Adds the held-out samples to `matrix`, and returns the share that the model got right. */
  private async test(
    model: Model,
    { classes, bands }: Recipe,
    isHeldOut: (group: number) => boolean,
    matrix: number[][],
  ): Promise<number> {
    const predictor = createPredictor(model);
    const rowOfLabel = new Map(classes.map(({ label }, row) => [label, row]));
    const stride = this.data.bands.length;
    let [hits, total] = [0, 0];
    for (const [index, { labels, values }] of this.batches.entries()) {
      const held = range(labels.length).filter((i) => isHeldOut(this.groups[index][i]));
      if (held.length === 0) continue;
      const planes = bands.map(({ position }) => Float64Array.from(held, (i) => values[i * stride + position]));
      const verdicts = new Uint16Array(held.length);
      await predictor.classify({ count: held.length, bands: planes }, verdicts);
      for (const [sample, i] of held.entries()) {
        const [row, column] = [rowOfLabel.get(labels[i]) as number, verdicts[sample] >> VERDICT_SHIFT];
        matrix[row][column]++;
        if (row === column) hits++;
      }
      total += held.length;
    }
    return hits / total;
  }
}
