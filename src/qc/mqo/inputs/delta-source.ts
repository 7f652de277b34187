// What each of DELTA's layouts gives, for the observations or for the model.
import type { Series } from '../series.js';
import type { DeltaStation } from './startup.js';

export interface DeltaSource {
  /** For each station that was asked for. Undefined if the source lacks it, or its species. */
  series: (Series | undefined)[];
  isYearly: boolean;
  paths: string[];
}

export function yearlySeries(year: number, value: number): Series {
  return { times: Float64Array.of(Date.UTC(year, 0)), values: Float64Array.of(value) };
}

function plain(name: string): string {
  return name.normalize().trim().toLowerCase();
}

/** Finds a station among files or variables: by its name or else its code, as spelt or else in any letter case. */
export function stationFinder<Value>(
  entries: readonly (readonly [string, Value])[],
): (station: DeltaStation) => Value | undefined {
  const exact = new Map(entries);
  const loose = new Map(entries.map(([name, value]) => [plain(name), value]));
  return ({ name, code }) => exact.get(name) ?? loose.get(plain(name)) ?? exact.get(code) ?? loose.get(plain(code));
}
