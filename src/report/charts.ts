// The kinds of chart, as Vega-Lite specifications. Data comes under fixed field names, so no user's name is parsed.
import type { Block, KeyEntry } from './report.js';

const WIDTH = 560;
const ROW_HEIGHT = 24;

/** Each datum has its own colour, which a key block explains. */
const OWN_COLOR = { field: 'color', type: 'nominal', scale: null } as const;

export function barChart(
  description: string,
  axisTitle: string,
  bars: readonly (KeyEntry & { value: number; margin?: number })[],
): Block {
  const values = bars.map(({ value, margin = 0, ...bar }) => ({
    ...bar,
    value,
    low: Math.max(value - margin, 0),
    high: value + margin,
  }));
  const x = { type: 'quantitative', title: axisTitle, axis: { tickCount: 6 } } as const;
  return {
    kind: 'chart',
    description,
    spec: {
      data: { values },
      width: WIDTH,
      height: { step: ROW_HEIGHT },
      encoding: {
        y: { field: 'name', type: 'nominal', sort: null, title: null, axis: { ticks: false, labelPadding: 6 } },
      },
      layer: [
        {
          mark: { type: 'bar', stroke: '#0004', strokeWidth: 0.5 },
          encoding: { x: { ...x, field: 'value' }, color: OWN_COLOR },
        },
        { mark: { type: 'rule', strokeWidth: 1.5 }, encoding: { x: { ...x, field: 'low' }, x2: { field: 'high' } } },
      ],
    },
  };
}

export interface Profile extends KeyEntry {
  values: readonly number[];
  /** Half the height of the band around the line. */
  spreads: readonly number[];
}

/** A line for each profile, across named steps. */
export function profileChart(
  description: string,
  steps: readonly string[],
  titles: [x: string, y: string],
  profiles: readonly Profile[],
): Block {
  const values = profiles.flatMap(({ color, values: heights, spreads }, series) =>
    heights.map((value, i) => ({
      series,
      color,
      step: steps[i],
      value,
      low: value - spreads[i],
      high: value + spreads[i],
    })),
  );
  const y = { type: 'quantitative', title: titles[1], scale: { zero: false } } as const;
  const labelAngle = steps.join('').length > 60 ? -40 : 0;
  return {
    kind: 'chart',
    description,
    spec: {
      data: { values },
      width: 1.3 * WIDTH,
      height: 320,
      encoding: {
        x: { field: 'step', type: 'ordinal', sort: null, title: titles[0], axis: { labelAngle, labelOverlap: true } },
        color: OWN_COLOR,
        detail: { field: 'series' },
      },
      layer: [
        {
          mark: steps.length > 1 ? { type: 'area', opacity: 0.15 } : { type: 'rule', opacity: 0.3, strokeWidth: 12 },
          encoding: { y: { ...y, field: 'low' }, y2: { field: 'high' } },
        },
        { mark: { type: 'line', point: steps.length <= 30 }, encoding: { y: { ...y, field: 'value' } } },
      ],
    },
  };
}

export interface Dot {
  x: number;
  y: number;
  color: string;
}

/** `outlines` are drawn as lines, point by point. */
export function scatterChart(
  description: string,
  titles: [x: string, y: string],
  dots: readonly Dot[],
  outlines: readonly Dot[][] = [],
): Block {
  const axis = { type: 'quantitative', scale: { zero: false }, axis: { tickCount: 5 } } as const;
  const vertices = outlines.flatMap((outline, series) => outline.map((dot, order) => ({ ...dot, series, order })));
  return {
    kind: 'chart',
    description,
    spec: {
      width: 235,
      height: 235,
      encoding: {
        x: { ...axis, field: 'x', title: titles[0] },
        y: { ...axis, field: 'y', title: titles[1] },
        color: OWN_COLOR,
      },
      layer: [
        { data: { values: [...dots] }, mark: { type: 'circle', size: 12, opacity: 0.55 } },
        {
          data: { values: vertices },
          mark: { type: 'line', strokeWidth: 1.5 },
          encoding: { detail: { field: 'series' }, order: { field: 'order', type: 'quantitative' } },
        },
      ],
    },
  };
}

export interface Cell {
  row: string;
  column: string;
  /** From 0, white, to 1, dark. */
  shade: number;
  text: string;
}

export function heatMap(
  description: string,
  titles: [columns: string | null, rows: string | null],
  cells: readonly Cell[],
): Block {
  const columns = [...new Set(cells.map(({ column }) => column))];
  const rows = [...new Set(cells.map(({ row }) => row))];
  const step = Math.max(44, 8 * Math.max(...cells.map(({ text }) => text.length)) + 10);
  const labelAngle = columns.some((name) => 7 * name.length > step) ? -40 : 0;
  const axis = { ticks: false, domain: false, labelPadding: 6 };
  return {
    kind: 'chart',
    description,
    spec: {
      data: { values: [...cells] },
      width: { step },
      height: { step: 1.3 * ROW_HEIGHT },
      encoding: {
        x: {
          field: 'column',
          type: 'nominal',
          sort: columns,
          title: titles[0],
          axis: { ...axis, orient: 'top', labelAngle },
        },
        y: { field: 'row', type: 'nominal', sort: rows, title: titles[1], axis },
      },
      layer: [
        {
          mark: { type: 'rect', stroke: '#fff' },
          encoding: {
            color: {
              field: 'shade',
              type: 'quantitative',
              scale: { domain: [0, 1], range: ['#f4f7fb', '#14508c'], interpolate: 'rgb' },
              legend: null,
            },
          },
        },
        {
          mark: { type: 'text', fontSize: 12 },
          encoding: {
            text: { field: 'text' },
            color: { condition: { test: 'datum.shade > 0.6', value: '#fff' }, value: '#1f2328' },
          },
        },
      ],
    },
  };
}
