import { type Plane, sharedPlane } from '../../kernels/samples.js';
import { range } from '../math/integers.js';
import type { Dataset, Learner } from './learner.js';

/** A dataset whose columns may be of narrower types, to save memory. */
export interface CompactDataset extends Omit<Dataset, 'columns' | 'targets'> {
  columns: readonly Plane[];
  targets: Plane;
}

/** In memory that threads share, so that a worker gets it without a copy. */
export function sharedColumn(length: number): Float64Array {
  return sharedPlane('float64', length);
}

export function weightsOf({ targets, weights }: Dataset): Float64Array {
  return weights ?? new Float64Array(targets.length).fill(1);
}

/** Scales `counts`, one for each sample, so that every class that has any has the same total. Their sum stays. */
export function balanced({ targets, classCount }: Dataset, counts: Float64Array): Float64Array {
  const totals = new Float64Array(classCount);
  for (let row = 0; row < targets.length; row++) totals[targets[row]] += counts[row];
  const share = totals.reduce((all, total) => all + total) / totals.filter((total) => total > 0).length;
  return counts.map((count, row) => count && (count * share) / totals[targets[row]]);
}

export function pickRows({ columns, targets, weights, ...rest }: CompactDataset, rows: ArrayLike<number>): Dataset {
  const pick = (column: Plane): Float64Array => {
    const picked = sharedColumn(rows.length);
    for (let i = 0; i < rows.length; i++) picked[i] = column[rows[i]];
    return picked;
  };
  return { columns: columns.map(pick), targets: pick(targets), weights: weights && pick(weights), ...rest };
}

export function widened({ columns, targets, ...rest }: CompactDataset): Dataset {
  const widen = (column: Plane): Float64Array => {
    if (column instanceof Float64Array) return column;
    const wide = sharedColumn(column.length);
    wide.set(column);
    return wide;
  };
  return { columns: columns.map(widen), targets: widen(targets), ...rest };
}

/** A learner whose work cannot be shared out. */
export function inOnePart<Settings, Parameters>(
  fit: (data: Dataset, settings: Settings, seed: number) => Parameters,
): Learner<Settings, Parameters> {
  return {
    partCount: () => 1,
    begin: (data, settings, seed) => () => fit(data, settings, seed),
    join: ([whole]) => whole,
  };
}

/** The indices of the classes that have samples, ascending. */
export function classesWithSamples({ targets }: Dataset): number[] {
  return [...new Set(targets)].sort((a, b) => a - b);
}

/** The rows of each class. For regression, all are one. */
export function rowsByClass({ targets, classCount }: Dataset): number[][] {
  const lists = range(Math.max(1, classCount)).map((): number[] => []);
  for (let row = 0; row < targets.length; row++) lists[classCount > 0 ? targets[row] : 0].push(row);
  return lists;
}
