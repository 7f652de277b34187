// Runs fitted steps, on training rows and on pixels alike. A row's result never depends on the other rows.
import { applyGaus } from './gaus.js';
import { applyOneHot, applyRandomHot } from './hot.js';
import { applyNearest } from './nearest.js';
import type { Columns, ShiftedStep, Step } from './step.js';
import { applyWhiten } from './whiten.js';

function rescaled(column: Float64Array, mean: number, deviation: number): Float64Array {
  const result = new Float64Array(column.length);
  for (let row = 0; row < column.length; row++) result[row] = (column[row] - mean) / deviation;
  return result;
}

function filledWith(column: Float64Array, fill: number): Float64Array {
  const result = new Float64Array(column.length);
  for (let row = 0; row < column.length; row++) result[row] = Number.isNaN(column[row]) ? fill : column[row];
  return result;
}

/** A value that is further below the training minimum than the stabilizer makes up for becomes missing. */
function compressed(column: Float64Array, minimum: number, { name, stabilizer }: ShiftedStep): Float64Array {
  const result = new Float64Array(column.length);
  const isRoot = name === 'sqrt';
  for (let row = 0; row < column.length; row++) {
    const shifted = column[row] - minimum + stabilizer;
    if (isRoot) result[row] = Math.sqrt(shifted);
    else result[row] = shifted > 0 ? Math.log(shifted) : Number.NaN;
  }
  return result;
}

function applyStep(columns: Columns, step: Step): Float64Array[] {
  switch (step.name) {
    case 'centre':
      return columns.map((column, i) => rescaled(column, step.means[i], 1));
    case 'standardise':
      return columns.flatMap((column, i) =>
        step.deviations[i] > 0 ? [rescaled(column, step.means[i], step.deviations[i])] : [],
      );
    case 'log':
    case 'sqrt':
      return columns.map((column, i) => compressed(column, step.minimums[i], step));
    case 'whiten':
      return applyWhiten(step, columns);
    case 'onehot':
      return applyOneHot(step, columns);
    case 'randomhot':
      return applyRandomHot(step, columns);
    case 'mean':
      return columns.map((column, i) => filledWith(column, step.means[i]));
    case 'gaus':
      return applyGaus(step, columns);
    case 'nn':
      return applyNearest(step, columns);
  }
}

/** A column that no step changes may come back as the same array. */
export function applySteps(steps: readonly Step[], columns: Columns): Float64Array[] {
  return steps.reduce(applyStep, [...columns]);
}

function namesAfterStep(names: string[], step: Step): string[] {
  switch (step.name) {
    case 'standardise':
      return names.filter((_, i) => step.deviations[i] > 0);
    case 'whiten':
      return step.axes.map((_, axis) => `whitened_${axis + 1}`);
    case 'onehot':
      return names.flatMap((name, i) => step.categories[i].map((category) => `${name}=${category}`));
    case 'randomhot':
      return names.flatMap((name, i) => step.codes[i].map((_, feature) => `${name}_random_${feature + 1}`));
    default:
      return names;
  }
}

/** A name for each column that `applySteps` gives. */
export function namesAfter(steps: readonly Step[], names: readonly string[]): string[] {
  return steps.reduce(namesAfterStep, [...names]);
}
