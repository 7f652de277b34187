// Charts of how many numbers are spread: histograms and clouds of points. Columns have NaN for a missing value.
import { binOf, countBins } from '../../kernels/histogram/bins.js';
import { clamp } from '../math/integers.js';
import { uniformAt } from '../math/random.js';
import { BLUE, type ChartSize, categoryAxis, categoryKeys, INK, numberAxis, type Titles } from './chart-parts.js';
import type { Chart } from './report.js';
import { completeRows, edgesOver, thinnedRows } from './thin-points.js';

/** Dots are made faint by `fillOpacity`. With `opacity`, each would be drawn on a canvas of its own, which takes minutes. */
const DOT = { type: 'circle', opacity: 1 } as const;
const CLASS_PIXELS = 14;
const AGREEMENT_PIXELS = 440;
const AGREEMENT_POINTS = 2000;

/** The square root rule, within what can be told apart. */
function binCountFor(valueCount: number, most: number): number {
  return clamp(Math.ceil(Math.sqrt(valueCount)), 9, most);
}

function endsOf(edges: Float64Array): number[] {
  return [edges[0], edges[edges.length - 1]];
}

export function histogramChart(description: string, titles: Titles, column: Float64Array, size: ChartSize): Chart {
  const finite = column.filter(Number.isFinite);
  const edges = edgesOver([finite], binCountFor(finite.length, 50));
  const counts = new Uint32Array(edges.length - 1);
  countBins(finite, undefined, edges, counts);
  return {
    kind: 'chart',
    description,
    spec: {
      ...size,
      data: { values: Array.from(counts, (count, bin) => ({ from: edges[bin], to: edges[bin + 1], count })) },
      mark: { type: 'rect', color: BLUE },
      encoding: {
        x: numberAxis('from', titles[0], {}, { grid: false }),
        x2: { field: 'to' },
        y: numberAxis('count', titles[1], { zero: true }, { tickMinStep: 1 }),
        y2: { datum: 0 },
      },
    },
  };
}

export interface CloudOptions extends ChartSize {
  /** More are thinned. */
  mostPoints: number;
  /** With these, `ys` are indices of classes, each of which gets a strip. */
  classNames?: readonly string[];
  /** Leave the y axis unlabelled, as it repeats that of a neighbour. */
  isYShared?: boolean;
}

/** A scatter plot of any number of points. Its y axis spans all of `ys`, so that neighbours can share it. */
export function cloudChart(
  description: string,
  titles: Titles,
  [xs, ys]: [Float64Array, Float64Array],
  { width, height, mostPoints, classNames, isYShared }: CloudOptions,
): Chart {
  const rows = thinnedRows(xs, ys, mostPoints);
  const keys = classNames && categoryKeys(classNames);
  const values = rows.map((row) => ({ x: xs[row], y: keys ? keys[ys[row]] : ys[row], jitter: uniformAt(1, row, 0) }));
  const [yTitle, yAxis] = [isYShared ? null : titles[1], { labels: !isYShared }];
  const yEncodings = keys
    ? ({
        y: categoryAxis('y', keys, yTitle, { ...yAxis, grid: true }),
        yOffset: { field: 'jitter', type: 'quantitative', scale: { domainMin: -0.4, domainMax: 1.4 } },
      } as const)
    : { y: numberAxis('y', yTitle, { domain: endsOf(edgesOver([ys], 1)), padding: 6 }, yAxis) };
  const isSparse = rows.length < 100;
  return {
    kind: 'chart',
    description,
    spec: {
      width,
      height: Math.max(height, CLASS_PIXELS * (keys?.length ?? 0)),
      data: { values },
      mark: { ...DOT, color: BLUE, size: isSparse ? 28 : 10, fillOpacity: isSparse ? 0.8 : 0.45 },
      encoding: {
        x: numberAxis('x', titles[0], { domain: endsOf(edgesOver([xs], 1)), padding: 6 }, { tickCount: 4 }),
        ...yEncodings,
      },
    },
  };
}

/** Two measures of one thing: points over a 2D histogram of them all, with the line on which the two agree. */
export function agreementChart(description: string, titles: Titles, xs: Float64Array, ys: Float64Array): Chart {
  const rows = completeRows(xs, ys);
  const side = binCountFor(rows.length, 30);
  const edges = edgesOver([xs, ys], side);
  const counts = new Uint32Array(side * side);
  for (const row of rows) counts[binOf(ys[row], edges) * side + binOf(xs[row], edges)]++;
  const cells = Array.from(counts, (count, cell) => {
    const [column, row] = [cell % side, Math.floor(cell / side)];
    return { x: edges[column], x2: edges[column + 1], y: edges[row], y2: edges[row + 1], count };
  });
  const domain = endsOf(edges);
  const scale = { domain, nice: false, padding: 6 };
  return {
    kind: 'chart',
    description,
    spec: {
      width: AGREEMENT_PIXELS,
      height: AGREEMENT_PIXELS,
      encoding: { x: numberAxis('x', titles[0], scale), y: numberAxis('y', titles[1], scale) },
      layer: [
        {
          data: { values: cells.filter(({ count }) => count > 0) },
          mark: 'rect',
          encoding: {
            x2: { field: 'x2' },
            y2: { field: 'y2' },
            color: {
              field: 'count',
              type: 'quantitative',
              scale: { domain: [0, Math.max(1, ...counts)], range: ['#e3edf8', '#2f7fd0'], interpolate: 'rgb' },
              legend: { title: 'points in a cell', gradientLength: 240, tickMinStep: 1, format: ',d' },
            },
          },
        },
        {
          data: { values: thinnedRows(xs, ys, AGREEMENT_POINTS).map((row) => ({ x: xs[row], y: ys[row] })) },
          mark: { ...DOT, color: INK, size: rows.length < 100 ? 28 : 7, fillOpacity: 0.6 },
        },
        {
          data: { values: domain.map((end) => ({ x: end, y: end })) },
          mark: { type: 'line', color: '#d55e00', strokeWidth: 1.5, strokeDash: [6, 4] },
        },
      ],
    },
  };
}
