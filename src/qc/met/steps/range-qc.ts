import { note, warning } from '../../../base/errors.js';
import { counted, formatCount, listed } from '../../../base/wording.js';
import {
  AUTOMATIC,
  type MetDataset,
  type MetStation,
  MISSING_CODE,
  mapStations,
  nameOf,
  numberIn,
  RAW_CODE,
  variablesOf,
} from '../dataset.js';
import { checkMetOptions, type StepOptions } from '../options.js';
import { columnOf, type Series } from '../series.js';

function countImputed({ columns }: Series): number {
  let count = 0;
  for (const codes of columns.values())
    for (let row = 0; row < codes.length; row++) if (codes[row] > MISSING_CODE) count++;
  return count;
}

function checkStation(station: MetStation, { onNotice }: StepOptions): MetStation {
  const { times } = station.data;
  const data: Series = { times, columns: new Map() };
  const qc = { times, columns: new Map<string, Float64Array>(), validators: Array.from(times, () => '') };
  const blanked: string[] = [];
  for (const variable of variablesOf(station)) {
    // No value is beyond a limit that is missing.
    const [least, most] = [numberIn(variable, 'range_min'), numberIn(variable, 'range_max')];
    const values = columnOf(station.data, nameOf(variable)).slice();
    const codes = new Float64Array(times.length).fill(RAW_CODE);
    let outsideCount = 0;
    for (let row = 0; row < values.length; row++) {
      const isOutside = values[row] < least || values[row] > most;
      if (!isOutside && !Number.isNaN(values[row])) continue;
      if (isOutside) outsideCount++;
      values[row] = Number.NaN;
      codes[row] = MISSING_CODE;
      qc.validators[row] = AUTOMATIC;
    }
    data.columns.set(nameOf(variable), values);
    qc.columns.set(nameOf(variable), codes);
    if (outsideCount > 0) blanked.push(`${formatCount(outsideCount)} of ${nameOf(variable)}`);
  }
  const lostCount = station.qc ? countImputed(station.qc) : 0;
  if (lostCount > 0) {
    const message = `Site ${station.id} loses ${counted(lostCount, 'QC code')} above 1: imputed and flagged values now count as raw. The input keeps them.`;
    onNotice?.(warning('codes-lost', message));
  }
  if (blanked.length > 0)
    onNotice?.(note('out-of-range', `Values out of range at ${station.id}, now missing: ${listed(blanked)}.`));
  return { ...station, data, qc };
}

/** Blanks values outside their range, and gives code 1 to all that are missing and code 0 to the rest. */
export function applyQc(options: StepOptions): MetDataset {
  checkMetOptions(options);
  return mapStations(options.dataset, (station) => checkStation(station, options));
}
