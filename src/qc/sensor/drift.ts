// The correction of a sensor's drift, up to a reading of a reference. The review page runs this very code.
import { InputError } from '../../base/errors.js';
import { rowsWithin } from '../../math/sorted-series.js';
import { formatTime } from '../../table/time-cells.js';
import type { Readings } from './flags.js';

export interface Drift {
  parameter: string;
  /** Instants, both included. */
  start: number;
  end: number;
  reference: number;
}

export interface Correction extends Drift {
  /** What the sensor read in the window's last row. */
  last: number;
  rowCount: number;
}

/** Changes the values in place. A window of fewer than two rows has no ramp, and gives undefined. */
export function correctDrift({ times, values }: Readings, drift: Drift): Correction | undefined {
  const [first, end] = rowsWithin(times, drift.start, drift.end);
  const rowCount = end - first;
  if (rowCount < 2) return undefined;
  const last = values[end - 1];
  if (Number.isNaN(last)) {
    throw new InputError(
      'drift-ends-in-gap',
      `${drift.parameter} has no value at ${formatTime(times[end - 1])}, the window's last row, so the drift is not known. ` +
        'End the window at a reading.',
    );
  }
  for (let k = 0; k < rowCount; k++) values[first + k] += ((drift.reference - last) * k) / (rowCount - 1);
  return { ...drift, last, rowCount };
}

/** As it is logged. */
export function driftApplied({ reference, last }: Correction): number {
  return Number((reference - last).toFixed(4));
}
