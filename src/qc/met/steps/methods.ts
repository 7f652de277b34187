// The methods of imputation. Each proposes a value for a row, or undefined to leave its value and code alone.
import { InputError } from '../../../base/errors.js';
import { counted } from '../../../base/wording.js';
import { covarianceOf, meanOf, varianceOf } from '../../../math/columns.js';
import { fitSmoothingSpline } from '../../../math/smoothing-spline.js';
import {
  type Attributes,
  isEra5Rain,
  labelOf,
  type Method,
  type MetStation,
  nameOf,
  numberIn,
  stepAt,
  typeOf,
  unitsOf,
} from '../dataset.js';
import { isNight } from '../night.js';
import { columnOf, countPresent, rowsWhere, valuesAt } from '../series.js';
import { converterFor, isRate } from '../units.js';

export interface Task {
  station: MetStation;
  variable: Attributes;
  values: Float64Array;
  isTarget: Uint8Array;
  /** At the times of the values. */
  reference?: Float64Array;
  covariate?: Float64Array;
  k: number;
  fit: boolean;
  nMin: number;
}

/** How a method came by its values. */
export interface Basis {
  line?: { intercept: number; slope: number; n: number };
  spline?: { n: number; k: number; edf: number; gcv: number };
  /** The predictor was taken as it is. */
  isCopy?: boolean;
}

/** Text is the reason for skipping the variable. */
type Plan = ({ valueAt: (row: number) => number | undefined } & Basis) | string;

/** What turns the reference into the variable's terms: 1, but for rain, whose reference is in mm/s. */
export function referenceScale(station: MetStation, variable: Attributes): number {
  if (typeOf(variable) !== 'precipitation' && !isEra5Rain(variable)) return 1;
  const units = unitsOf(variable);
  if (isRate(units)) return converterFor('mm/s', units)?.(1) ?? 1;
  return (stepAt(station) / 1000) * (converterFor('mm', units)?.(1) ?? 1);
}

function tooFew(count: number, { nMin }: Task): string {
  return `it has ${counted(count, 'value')} to go by, and needs more than ${Math.max(nMin, 3)}`;
}

function copyOf(predictor: Float64Array, scale: number): Plan {
  return { isCopy: true, valueAt: (row) => (Number.isNaN(predictor[row]) ? undefined : scale * predictor[row]) };
}

/** Undefined if too few rows have both. */
function lineOn(predictor: Float64Array, { values, isTarget }: Task): Plan | undefined {
  const rows = rowsWhere(values.length, (row) => !isTarget[row] && !Number.isNaN(values[row] + predictor[row]));
  if (rows.length < 2) return undefined;
  const [xs, ys] = [valuesAt(predictor, rows), valuesAt(values, rows)];
  const variance = varianceOf(xs);
  const slope = variance > 0 ? covarianceOf(xs, ys) / variance : 0;
  const intercept = meanOf(ys) - slope * meanOf(xs);
  return {
    line: { intercept, slope, n: rows.length },
    valueAt: (row) => (Number.isNaN(predictor[row]) ? undefined : intercept + slope * predictor[row]),
  };
}

function byReference(task: Task): Plan {
  const { station, variable, values, reference, fit, nMin } = task;
  if (!reference) return 'it has no reference; add one with --era5';
  const line = fit && countPresent(values) > nMin ? lineOn(reference, task) : undefined;
  return line ?? copyOf(reference, referenceScale(station, variable));
}

function byCovariate(task: Task): Plan {
  const { values, covariate, fit, nMin } = task;
  if (!covariate) return 'it has no covariate; name another variable of its site with --x';
  if (countPresent(values) <= nMin) return tooFew(countPresent(values), task);
  if (!fit) return copyOf(covariate, 1);
  return lineOn(covariate, task) ?? 'fewer than 2 of its kept values have a covariate';
}

function bySpline(task: Task): Plan {
  const { station, values, isTarget, nMin } = task;
  const { times } = station.data;
  const rows = rowsWhere(values.length, (row) => !isTarget[row] && !Number.isNaN(values[row]));
  const n = rows.length;
  const k = Math.max(3, Math.min(task.k, Math.floor(n / 4)));
  if (n <= Math.max(nMin, k)) return tooFew(n, task);
  const spline = fitSmoothingSpline(valuesAt(times, rows), valuesAt(values, rows), k);
  if (!spline) return 'its times are too uneven for a spline; try a smaller --k';
  return { spline: { n, k, edf: spline.edf, gcv: spline.gcv }, valueAt: (row) => spline.valueAt(times[row]) };
}

function zeroAtNight({ station, variable }: Task): Plan {
  const [latitude, longitude] = [numberIn(station.site, 'lat'), numberIn(station.site, 'lon')];
  if (Number.isNaN(latitude + longitude)) {
    throw new InputError(
      'no-coordinates',
      `nightzero needs the place of ${labelOf(station, variable)}. Give the site a lat and a lon in the site table.`,
    );
  }
  return { valueAt: (row) => (isNight(station.data.times[row], latitude, longitude) ? 0 : undefined) };
}

function observed({ station, variable }: Task): Plan {
  const raw = columnOf(station.raw, nameOf(variable));
  return { valueAt: (row) => raw[row] };
}

export const PLANS: Record<Method, (task: Task) => Plan> = {
  raw: observed,
  missing: () => ({ valueAt: () => Number.NaN }),
  time: bySpline,
  regn: byCovariate,
  nightzero: zeroAtNight,
  noneg: ({ values }) => ({ valueAt: (row) => (values[row] < 0 ? 0 : undefined) }),
  zero: () => ({ valueAt: () => 0 }),
  era5: byReference,
  flagged: ({ values }) => ({ valueAt: (row) => (Number.isNaN(values[row]) ? undefined : values[row]) }),
};
