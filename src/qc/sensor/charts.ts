// The flag plot and the drift plot. However long a series is, they draw a bounded number of points.
import type { TopLevelSpec } from 'vega-lite';
import { finiteRange } from '../../math/columns.js';
import { outlineRows, rowsWithin } from '../../math/sorted-series.js';
import { numberAxis, shortened, titled } from '../../report/chart-parts.js';
import type { Chart } from '../../report/report.js';
import type { Zone } from '../../table/zone.js';
import type { Line } from '../review/review.js';
import { FLAG_WORDS, type Readings, TEST_LABELS, TESTS, type Test } from './flags.js';
import { MARKER_SIZES } from './review.js';
import type { CorrectedSeries, FlaggedSeries } from './tables.js';

const [WIDTH, HEIGHT] = [720, 220];
const MOST_MARKERS = 300;
const TEST_COLORS: Record<Test, string> = { gross: '#E41A1C', spike: '#FF7F00', roc: '#984EA3', flat: '#377EB8' };
const SHAPES = ['', 'triangle-up', 'M-1-.7L-.7-1L0-.3L.7-1L1-.7L.3 0L1 .7L.7 1L0 .3L-.7 1L-1 .7L-.3 0Z'];
const AREAS = [0, 45, 70];

interface Point {
  time: number;
  value: number;
}

/** Wall times go on a scale in UTC, so the axis shows the zone's clocks wherever it is drawn. */
function timeAxis(zone: Zone) {
  const format = {
    year: '%Y',
    quarter: '%b %Y',
    month: '%b %Y',
    week: '%d %b',
    date: '%d %b',
    hours: '%H:%M',
    minutes: '%H:%M',
  };
  const axis = { format, tickCount: 8, labelFlush: false, labelSeparation: 8 };
  return {
    field: 'time',
    type: 'temporal',
    title: `Time (${zone.name})`,
    scale: { type: 'utc', padding: 6 },
    axis,
  } as const;
}

function outline({ times, values }: Readings, zone: Zone): Point[] {
  // When the clocks go back the line waits, or the two passes would be drawn as one zigzag.
  let time = -Infinity;
  return outlineRows(times, values, WIDTH).map((row) => {
    time = Math.max(time + 1, zone.wallTimeOf(times[row]));
    return { time, value: values[row] };
  });
}

function inPeriod({ times, values }: Readings, from: number, to: number): Readings {
  const rows = rowsWithin(times, from, to);
  return { times: times.subarray(...rows), values: values.subarray(...rows) };
}

/** One in each cell of a grid, which is made coarser until there are few enough. */
function spreadRows(rows: readonly number[], { times, values }: Readings): readonly number[] {
  if (rows.length <= MOST_MARKERS) return rows;
  const [least, most] = finiteRange(values);
  const [xScale, yScale] = [WIDTH / (times[times.length - 1] - times[0] || 1), HEIGHT / (most - least || 1)];
  let kept = rows;
  for (let pixels = 2; kept.length > MOST_MARKERS; pixels *= 1.3) {
    const cellOf = (row: number): number =>
      Math.floor(((times[row] - times[0]) * xScale) / pixels) * HEIGHT +
      Math.floor(((values[row] - least) * yScale) / pixels);
    kept = [...new Map(kept.map((row) => [cellOf(row), row])).values()];
  }
  return kept;
}

function markerLayer(times: Float64Array, { values, flags }: FlaggedSeries, zone: Zone): object[] {
  const kinds = TESTS.flatMap((test) =>
    [1, 2].map((code) => {
      const rows: number[] = [];
      for (let row = 0; row < values.length; row++)
        if (flags[test][row] === code && !Number.isNaN(values[row])) rows.push(row);
      return {
        kind: `${TEST_LABELS[test]}: ${FLAG_WORDS[code]}`,
        test,
        code,
        rows: spreadRows(rows, { times, values }),
      };
    }),
  ).filter(({ rows }) => rows.length > 0);
  if (kinds.length === 0) return [];
  const points = kinds.flatMap(({ kind, test, code, rows }) =>
    rows.map((row) => ({
      time: zone.wallTimeOf(times[row]),
      value: values[row],
      kind,
      size: AREAS[code] * MARKER_SIZES[test] ** 2,
    })),
  );
  const byKind = (range: string[]): object => ({
    field: 'kind',
    scale: { domain: kinds.map(({ kind }) => kind), range },
    legend: { title: null, orient: 'bottom', columns: 4, labelLimit: 0, columnPadding: 0, symbolSize: 90 },
  });
  const encoding = {
    color: byKind(kinds.map(({ test }) => TEST_COLORS[test])),
    shape: byKind(kinds.map(({ code }) => SHAPES[code])),
    size: { field: 'size', type: 'quantitative', scale: null },
  };
  return [{ data: { values: points }, mark: { type: 'point', filled: true, opacity: 0.9 }, encoding }];
}

function lineLayer(points: Point[], color: string): object {
  return { data: { values: points }, mark: { type: 'line', color, strokeWidth: 1, strokeJoin: 'bevel' } };
}

function chartOf(description: string, zone: Zone, layer: object[]): Chart {
  const resolve = { scale: { y: 'independent' } };
  const spec = { width: WIDTH, height: HEIGHT, encoding: { x: timeAxis(zone) }, layer, resolve } as TopLevelSpec;
  return { kind: 'chart', description, spec };
}

function onAxis(title: string, layer: object[], scale: object = {}, axis: object = {}): object {
  return { encoding: { y: numberAxis('value', title, { padding: 8, ...scale }, axis) }, layer };
}

export function flagChart(times: Float64Array, series: FlaggedSeries, zone: Zone, overlay?: Line): Chart {
  const { name, parameter, values } = series;
  const own = [lineLayer(outline({ times, values }, zone), '#999999'), ...markerLayer(times, series, zone)];
  const description = `Flags of ${name}`;
  if (!overlay || overlay.values === values)
    return titled(chartOf(description, zone, [onAxis(parameter.label, own)]), name);
  const second = inPeriod(overlay, times[0], times[times.length - 1]);
  const scale = overlay.id === parameter.name ? { domain: finiteRange(values, second.values) } : {};
  const secondAxis = { orient: 'right', grid: false };
  const layers = [
    onAxis(shortened(overlay.label), [lineLayer(outline(second, zone), '#91bbd6')], scale, secondAxis),
    onAxis(parameter.label, own, scale, { orient: 'left' }),
  ];
  return titled(chartOf(description, zone, layers), name, [`The pale blue line is ${overlay.label}.`]);
}

export function driftChart(times: Float64Array, series: CorrectedSeries, zone: Zone): Chart {
  const { name, parameter, values, original, corrections } = series;
  const before = corrections.map(({ start, end }) => outline(inPeriod({ times, values: original }, start, end), zone));
  const references = corrections.map(({ end, reference }) => ({
    time: zone.wallTimeOf(Math.min(end, times[times.length - 1])),
    value: reference,
  }));
  const layers = [
    ...before.map((points) => lineLayer(points, '#999999')),
    lineLayer(outline({ times, values }, zone), '#1f77b4'),
    { data: { values: references }, mark: { type: 'circle', color: 'red', size: 60, opacity: 1 } },
  ];
  const chart = chartOf(`Drift of ${name}`, zone, [onAxis(parameter.label, layers)]);
  return titled(chart, name, ['Blue: corrected. Grey: as it was in the window. Red dot: the reference.']);
}
