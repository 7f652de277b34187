// The charts of the report that the shared kinds do not cover.

import { counted } from '../../base/wording.js';
import { finiteRange } from '../../math/columns.js';
import { range } from '../../math/integers.js';
import { loessAt } from '../../math/loess.js';
import type { Line } from '../../math/theil-sen.js';
import { BLUE, categoryAxis, categoryKeys, INK, numberAxis, shortened, titled } from '../../report/chart-parts.js';
import { cloudChart } from '../../report/distribution-charts.js';
import type { Chart } from '../../report/report.js';
import { thinnedRows } from '../../report/thin-points.js';
import { DAY } from '../../table/time-cells.js';
import type { Windows } from './baseline.js';
import type { Location } from './location-statistics.js';
import { type PowerCurve, SURVEY_COUNTS } from './power.js';

const SIZE = { width: 390, height: 190 };
const TITLE_CHARACTERS = 52;
const RED = '#d7191c';
const GREY = '#9aa1a9';
/** Viridis, without its palest part: ordered, and safe for colour-blind readers. */
const REDUCTION_COLORS = ['#440154', '#3b528b', '#21918c', '#5ec962', '#c9b400'];
const MOST_REDUCTIONS = REDUCTION_COLORS.length;

const MOST_DOTS = 1500;
const MOST_WINDOW_DOTS = 800;
const FEWEST_FOR_LINE = 5;
const FEWEST_FOR_LOESS = 25;
const LOESS_STEPS = 60;
/** Shorter periods are labelled with months or days. */
const [DAYS_FOR_YEARS, DAYS_FOR_MONTHS] = [4 * 365, 150];

export interface TrendPlot {
  title: string;
  /** Ascending, unless they are a region's. */
  days: Float64Array;
  counts: Float64Array;
  line: Line;
  isRegional: boolean;
}

interface Point {
  time: number;
  count: number;
}

function headed(chart: Chart, title: string, notes?: string[]): Chart {
  return titled(chart, shortened(title, TITLE_CHARACTERS), notes);
}

export function boxplotChart(locations: readonly Location[]): Chart {
  const keys = categoryKeys(locations.map(({ code }) => code));
  const boxes = locations.map(({ boxplot }, row) => ({ key: keys[row], ...boxplot }));
  const dots = locations.flatMap(({ outliers }, row) =>
    [...new Set(outliers.map(({ total }) => total))].map((total) => ({ key: keys[row], total })),
  );
  const x = (field: string) => numberAxis(field, 'total count', { zero: true });
  return {
    kind: 'chart',
    description: 'Adjusted boxplots of the total count',
    spec: {
      width: 640,
      height: { step: 22 },
      data: { values: boxes },
      encoding: { y: categoryAxis('key', keys, null) },
      layer: [
        { mark: { type: 'rule', color: INK }, encoding: { x: x('ymin'), x2: { field: 'ymax' } } },
        {
          mark: { type: 'bar', size: 14, fill: '#cfe0f3', stroke: INK, strokeWidth: 1 },
          encoding: { x: x('lower'), x2: { field: 'upper' } },
        },
        { mark: { type: 'tick', size: 14, thickness: 2, color: INK, opacity: 1 }, encoding: { x: x('middle') } },
        {
          data: { values: dots },
          mark: { type: 'circle', size: 36, color: RED, opacity: 1 },
          encoding: { x: x('total') },
        },
      ],
    },
  };
}

/** The lines of a trend plot, from the back to the front. */
function curvesOf({ days, counts, line, isRegional }: TrendPlot): { color: string; width: number; points: Point[] }[] {
  if (!isRegional && days.length < FEWEST_FOR_LINE) return [];
  const [first, last] = finiteRange(days);
  const along = (at: number[], countAt: (day: number, index: number) => number): Point[] =>
    at
      .map((day, index) => ({ time: day * DAY, count: countAt(day, index) }))
      .filter(({ count }) => !Number.isNaN(count));
  const trend = { color: RED, width: 2, points: along([first, last], (day) => line.intercept + line.slope * day) };
  if (isRegional) return [trend];
  if (days.length < FEWEST_FOR_LOESS)
    return [{ color: GREY, width: 0.8, points: along([...days], (_, survey) => counts[survey]) }, trend];
  const steps = range(LOESS_STEPS + 1).map((step) => first + ((last - first) * step) / LOESS_STEPS);
  return [{ color: BLUE, width: 2, points: along(steps, (day) => loessAt(days, counts, day)) }, trend];
}

function dateAxis([firstDay, lastDay]: readonly number[]) {
  const length = lastDay - firstDay;
  const margin = Math.max(0, 3 - length / 2);
  const shortFormat = length < DAYS_FOR_MONTHS ? '%Y-%m-%d' : '%Y-%m';
  const ticks = length < DAYS_FOR_YEARS ? { format: shortFormat, tickCount: 4 } : { format: '%Y', tickCount: 5 };
  return {
    field: 'time',
    type: 'temporal',
    title: null,
    scale: { type: 'utc', domain: [(firstDay - margin) * DAY, (lastDay + margin) * DAY] as number[], padding: 6 },
    axis: { ...ticks, labelFlush: false, labelSeparation: 6 },
  } as const;
}

/** The count axis ends at `cutoffPercentage` of the largest count. */
export function trendChart(plot: TrendPlot, period: readonly number[], cutoffPercentage: number): Chart {
  const { title, days, counts } = plot;
  const largest = finiteRange(counts)[1];
  const top = cutoffPercentage < 100 ? (largest * cutoffPercentage) / 100 : largest;
  const shown = counts.map((count) => (count > top ? Number.NaN : count));
  const hiddenCount = shown.filter(Number.isNaN).length;
  const dots = thinnedRows(days, shown, MOST_DOTS).map((row) => ({ time: days[row] * DAY, count: counts[row] }));
  const notes = cutoffPercentage < 100 ? [`${counted(hiddenCount, 'point')} hidden above the axis`] : [];
  if (dots.length + hiddenCount < days.length)
    notes.push(`${counted(days.length, 'survey')}, thinned to ${dots.length}`);
  const lines = curvesOf(plot).map(({ color, width, points }) => ({
    data: { values: points },
    mark: { type: 'line', color, strokeWidth: width, clip: true } as const,
  }));
  const dotMark = {
    type: 'circle',
    color: INK,
    size: dots.length > 100 ? 12 : 26,
    opacity: 1,
    fillOpacity: 0.7,
  } as const;
  const spec: Chart['spec'] = {
    ...SIZE,
    encoding: { x: dateAxis(period), y: numberAxis('count', 'count', { domain: [0, top || 1], nice: false }) },
    layer: [{ data: { values: dots }, mark: dotMark }, ...lines],
  };
  return headed({ kind: 'chart', description: `Trend of ${title}`, spec }, title, notes);
}

export function baselineChart(title: string, { spans, mean }: Windows): Chart {
  const options = { ...SIZE, mostPoints: MOST_WINDOW_DOTS };
  return headed(cloudChart(`Baseline of ${title}`, ['span (years)', 'mean count'], [spans, mean], options), title);
}

export function powerChart(title: string, curves: readonly PowerCurve[]): Chart {
  const shown = curves.slice(0, MOST_REDUCTIONS);
  const labels = shown.map(({ reduction }) => `${reduction}%`);
  const values = shown.flatMap(({ powers }, curve) =>
    powers.map((power, index) => ({ reduction: labels[curve], n: SURVEY_COUNTS[index], power })),
  );
  const spec: Chart['spec'] = {
    ...SIZE,
    width: 290,
    data: { values },
    mark: { type: 'line', point: true },
    encoding: {
      x: numberAxis('n', 'number of surveys', { nice: false, padding: 8 }, { values: SURVEY_COUNTS }),
      y: numberAxis('power', 'power', { domain: [0, 1] }),
      color: { field: 'reduction', type: 'ordinal', scale: { domain: labels, range: REDUCTION_COLORS } },
    },
  };
  return headed({ kind: 'chart', description: `Power for ${title}`, spec }, title);
}
