// Classification and regression, each as a problem for the one solver.

import { pairCount } from '../../../kernels/svm/reference.js';
import { InputError } from '../../base/errors.js';
import { counted, formatCount } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import { sum } from '../../math/matrix.js';
import { rowsByClass } from '../dataset.js';
import type { Dataset } from '../learner.js';
import { INNER_FOLDS } from './platt.js';
import type { DualProblem } from './smo.js';

const MAX_SVM_CLASSES = 256;
/** A likeness costs as much as this many bands, besides its own. */
const OVERHEAD_BANDS = 30;
/** In likenesses times bands. Scaled up from 20,000 overlapping samples, it is 15 to 45 minutes of one core at C=1. */
const MAX_WORK = 4e12;

/** For each class that has any, ascending, the rows of its samples. */
export function rowsOfPresentClasses(data: Dataset): number[][] {
  return rowsByClass(data).filter(({ length }) => length > 0);
}

/** In the order of the machines. */
export function pairsOf<T>(items: readonly T[]): [T, T][] {
  return items.flatMap((first, index) => items.slice(index + 1).map((second): [T, T] => [first, second]));
}

/** Coefficients of the `rising` rows lie from 0 to their cost, and those of the `falling` rows as far below 0. */
function twoSided(
  rising: readonly number[],
  falling: readonly number[],
  costs: Float64Array,
  aimOf: (row: number, sign: number) => number,
): DualProblem {
  const samples = Int32Array.from([...rising, ...falling]);
  return {
    samples,
    aims: Float64Array.from(samples, (row, i) => aimOf(row, i < rising.length ? 1 : -1)),
    lower: Float64Array.from(samples, (row, i) => (i < rising.length ? 0 : -costs[row])),
    upper: Float64Array.from(samples, (row, i) => (i < rising.length ? costs[row] : 0)),
  };
}

/** C-SVC. `costs` has each sample's C. */
export function pairProblem([first, second]: [number[], number[]], costs: Float64Array): DualProblem {
  return twoSided(first, second, costs, (_, sign) => sign);
}

/** Epsilon-SVR, in which each sample has a variable for either edge of the tube. */
export function regressionProblem(targets: Float64Array, epsilon: number, costs: Float64Array): DualProblem {
  const rows = range(targets.length);
  return twoSided(rows, rows, costs, (row, sign) => targets[row] - sign * epsilon);
}

/** Gives the number of machines, or refuses what would take hours. */
export function countMachines(data: Dataset, hasProbabilities: boolean): number {
  const { columns, targets, classCount } = data;
  const classes = classCount > 0 ? rowsOfPresentClasses(data) : [];
  if (classes.length > MAX_SVM_CLASSES) {
    throw new InputError(
      'too-large',
      `svm trains a machine for each pair of classes, and takes up to ${MAX_SVM_CLASSES} classes; the labels have ` +
        `${formatCount(classes.length)}. Check --field, or choose another --algorithm.`,
    );
  }
  const sizes = classCount > 0 ? pairsOf(classes).map(([a, b]) => a.length + b.length) : [2 * targets.length];
  const fitCount = hasProbabilities ? INNER_FOLDS : 1;
  const work = fitCount * sum(sizes.map((size) => size * size)) * (columns.length + OVERHEAD_BANDS);
  if (work > MAX_WORK) {
    const most = Number((0.95 * targets.length * Math.sqrt(MAX_WORK / work)).toPrecision(2));
    throw new InputError(
      'too-large',
      `svm could take hours on ${counted(targets.length, 'sample')}, as its time grows with their square. ` +
        `Keep at most about ${formatCount(most)} in all with --per-class, or choose another --algorithm.`,
    );
  }
  return classCount > 0 ? pairCount(classes.length) : 1;
}
