// How many values were flagged, for the result, the terminal and the report.

import { formatCount } from '../../base/wording.js';
import type { Table } from '../../report/report.js';
import { TEST_LABELS, TESTS, type Test } from './flags.js';
import type { FlaggedSeries } from './tables.js';

interface LevelCounts {
  suspect: number;
  fail: number;
}

/** `suspect` and `fail` count each value once, by its worst flag. */
export interface SensorFlagCounts extends LevelCounts {
  parameter: string;
  values: number;
  missing: number;
  tests: Record<Test, LevelCounts>;
}

/** Values that a review removed keep their flags, and are not counted. */
function countLevels(codes: Uint8Array, values: Float64Array): LevelCounts {
  const counts = [0, 0, 0];
  for (let row = 0; row < codes.length; row++) if (!Number.isNaN(values[row])) counts[codes[row]]++;
  return { suspect: counts[1], fail: counts[2] };
}

export function countFlags({ name, values, flags: { gross, spike, roc, flat } }: FlaggedSeries): SensorFlagCounts {
  const worst = new Uint8Array(values.length);
  let missing = 0;
  for (let row = 0; row < values.length; row++) {
    worst[row] = Math.max(gross[row], spike[row], roc[row], flat[row]);
    if (Number.isNaN(values[row])) missing++;
  }
  const tests = {
    gross: countLevels(gross, values),
    spike: countLevels(spike, values),
    roc: countLevels(roc, values),
    flat: countLevels(flat, values),
  };
  return { parameter: name, values: values.length - missing, missing, ...countLevels(worst, values), tests };
}

export function flagCountTable(counts: readonly SensorFlagCounts[]): Table {
  const rows = counts.map(({ parameter, values, missing, suspect, fail, tests }) => [
    parameter,
    ...[values, missing, suspect, fail].map(formatCount),
    ...TESTS.map((test) => `${formatCount(tests[test].suspect)} / ${formatCount(tests[test].fail)}`),
  ]);
  const header = ['Parameter', 'Values', 'Missing', 'Suspect', 'Fail', ...TESTS.map((test) => TEST_LABELS[test])];
  return { rows: [header, ...rows], textColumns: [0] };
}
