// Imputation from the nearest complete training rows. Only the columns that a row has enter its distances.
import { InputError } from '../../../base/errors.js';
import { formatCount, quoted } from '../../../base/wording.js';
import { meanOf, withoutNaN } from '../../../math/columns.js';
import { Reservoir } from '../../../math/reservoir.js';
import { incompleteRows } from './observed.js';
import type { Columns, NearestStep } from './step.js';

const DONOR_COUNT = 500;
const NEIGHBOUR_COUNT = 3;

export function fitNearest(columns: Columns, names: readonly string[]): NearestStep {
  const sample = new Reservoir<number>(DONOR_COUNT);
  for (const [row, isIncomplete] of incompleteRows(columns).entries()) if (!isIncomplete) sample.offer(() => row);
  if (sample.items.length === 0) {
    const counts = columns.map((column) => withoutNaN(column).length);
    const sparsest = counts.indexOf(Math.min(...counts));
    throw new InputError(
      'no-complete-rows',
      `The imputer nn needs a target that has every feature, and there is none. The sparsest is ${quoted(names[sparsest])}, ` +
        `known at ${formatCount(counts[sparsest])} of ${formatCount(columns[0].length)}. Leave it out, or impute by mean or gaus.`,
    );
  }
  return { name: 'nn', donors: columns.map((column) => sample.items.map((row) => column[row])) };
}

/** Fills `distances` with the squared distance to each donor. False if the row has no value to measure by. */
function measure(columns: Columns, row: number, donors: Columns, distances: Float64Array): boolean {
  let hasValue = false;
  distances.fill(0);
  for (let i = 0; i < columns.length; i++) {
    const value = columns[i][row];
    if (Number.isNaN(value)) continue;
    hasValue = true;
    const own = donors[i];
    for (let donor = 0; donor < own.length; donor++) {
      const difference = own[donor] - value;
      distances[donor] += difference * difference;
    }
  }
  return hasValue;
}

/** Fills `nearest` with the donors of least distance. Of equals, the earlier wins. */
function pickNearest(distances: Float64Array, nearest: Int32Array): void {
  const last = nearest.length - 1;
  for (let donor = 0; donor < distances.length; donor++) {
    const distance = distances[donor];
    if (donor > last && distance >= distances[nearest[last]]) continue;
    let at = Math.min(donor, last);
    for (; at > 0 && distance < distances[nearest[at - 1]]; at--) nearest[at] = nearest[at - 1];
    nearest[at] = donor;
  }
}

function meanAt(values: Float64Array, places: Int32Array): number {
  let total = 0;
  for (let i = 0; i < places.length; i++) total += values[places[i]];
  return total / places.length;
}

export function applyNearest(step: NearestStep, columns: Columns): Float64Array[] {
  const donors = step.donors.map((own) => Float64Array.from(own));
  const means = donors.map((own) => meanOf(own));
  const distances = new Float64Array(donors[0].length);
  const nearest = new Int32Array(Math.min(NEIGHBOUR_COUNT, distances.length));
  const incomplete = incompleteRows(columns);
  const filled = columns.map((column) => (column.includes(Number.NaN) ? column.slice() : column));
  for (let row = 0; row < incomplete.length; row++) {
    if (!incomplete[row]) continue;
    const hasValue = measure(columns, row, donors, distances);
    if (hasValue) pickNearest(distances, nearest);
    for (let i = 0; i < columns.length; i++) {
      if (Number.isNaN(columns[i][row])) filled[i][row] = hasValue ? meanAt(donors[i], nearest) : means[i];
    }
  }
  return filled;
}
