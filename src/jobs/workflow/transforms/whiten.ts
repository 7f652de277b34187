// Principal components, each scaled to a variance of 1.
import { type Notify, note } from '../../../base/errors.js';
import { counted } from '../../../base/wording.js';
import { principalAxes } from '../../../math/principal-axes.js';
import { meansOf, pairwiseCovariance } from './observed.js';
import type { Columns, WhitenStep } from './step.js';

/** Few enough for the inputs to stay in the processor's cache while every component is made from them. */
const CHUNK_ROWS = 1024;

/** At least one column must vary. */
export function fitWhiten(columns: Columns, keepFraction: number, notify: Notify): WhitenStep {
  const means = meansOf(columns);
  const covariance = pairwiseCovariance(columns, means);
  const wanted = Math.max(1, Math.floor(columns.length * keepFraction));
  // Scaling a component that has no variance would only blow up rounding errors.
  const sound = principalAxes(covariance).filter(({ value }) => value > 0);
  if (sound.length < wanted) {
    const kept = `whiten keeps ${counted(sound.length, 'component')}, not ${wanted}`;
    notify(note('dependent-features', `${kept}: some features are constant, or follow from the others.`));
  }
  const axes = sound.slice(-wanted).map(({ value, vector }) => vector.map((entry) => entry / Math.sqrt(value)));
  return { name: 'whiten', means, axes };
}

function addScaled(totals: Float64Array, column: Float64Array, mean: number, weight: number, start: number): void {
  const end = Math.min(start + CHUNK_ROWS, totals.length);
  for (let row = start; row < end; row++) totals[row] += weight * (column[row] - mean);
}

/** A row that lacks any value lacks every component. */
export function applyWhiten({ means, axes }: WhitenStep, columns: Columns): Float64Array[] {
  const rowCount = columns[0].length;
  const components = axes.map(() => new Float64Array(rowCount));
  for (let start = 0; start < rowCount; start += CHUNK_ROWS) {
    for (let axis = 0; axis < axes.length; axis++) {
      for (let i = 0; i < columns.length; i++) addScaled(components[axis], columns[i], means[i], axes[axis][i], start);
    }
  }
  return components;
}
