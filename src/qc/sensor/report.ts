// The parts of the sensor jobs' reports.

import { formatCount } from '../../base/wording.js';
import { type Section, type Table, tableBlock, textBlock } from '../../report/report.js';
import { Zone } from '../../table/zone.js';
import type { Line } from '../review/review.js';
import { formatWallTime } from '../wall-time.js';
import { driftChart, flagChart } from './charts.js';
import type { SensorData } from './data.js';
import type { LimitsTable, RuleSet } from './limits.js';
import { countFlags, flagCountTable } from './summary.js';
import { type CorrectedSeries, correctionRows, type FlaggedSeries, limitsRows, type Rows } from './tables.js';

function tableOf(rows: Rows, textColumns: number[]): Table {
  const texts = Array.from(rows, (row) => row.map((cell) => (Number.isNaN(cell) ? '' : String(cell))));
  return { rows: texts, textColumns };
}

export function dataFacts({ path, tz, times }: SensorData): [string, string][] {
  const [first, last] = [times[0], times[times.length - 1]].map((time) => formatWallTime(time, new Zone(tz)));
  return [
    ['Data', path],
    ['Period', `${first} to ${last} (${tz})`],
    ['Rows', formatCount(times.length)],
  ];
}

export function flagSections({ times, tz }: SensorData, series: readonly FlaggedSeries[], overlay?: Line): Section[] {
  const zone = new Zone(tz);
  const counts = tableBlock({ ...flagCountTable(series.map(countFlags)), isSortable: true });
  const charts = series.map((each) => flagChart(times, each, zone, overlay));
  return [
    {
      heading: 'Flags',
      blocks: [counts, textBlock('Each test shows suspect / fail. A value counts by its worst flag.')],
    },
    { heading: 'Plots', blocks: [textBlock('Where markers crowd, only some are drawn.'), ...charts] },
  ];
}

export function limitsSection(table: LimitsTable, series: readonly FlaggedSeries[], rules: RuleSet): Section {
  const used = Object.fromEntries(series.map(({ parameter: { name } }) => [name, table[name] ?? {}]));
  return { heading: 'Limits', blocks: [tableBlock(tableOf(limitsRows(used, series, rules), [0, 1]))] };
}

export function driftSection({ times, tz }: SensorData, series: readonly CorrectedSeries[]): Section {
  const zone = new Zone(tz);
  const corrections = series.flatMap((each) => each.corrections);
  const log = correctionRows(corrections, (time) => formatWallTime(time, zone));
  const charts = series.map((each) => driftChart(times, each, zone));
  return { heading: 'Corrections of drift', blocks: [tableBlock(tableOf(log, [0, 1, 2])), ...charts] };
}
