// Charts of values that belong to names: bars, lines and matrices. A null value leaves a gap.

import { rounded } from '../base/wording.js';
import { clamp } from '../math/integers.js';
import { BLUE, categoryAxis, categoryKeys, INK, numberAxis, smallMultiples, type Titles } from './chart-parts.js';
import type { Chart } from './report.js';

type Values = readonly (number | null)[];

const STEP = 18;
const SMALL_STEP = 14;
/** A matrix with more rows has no room for numbers in its cells. */
const MOST_NUMBERED = 25;
const MATRIX_PIXELS = 2400;

/** A group of bars for each series, side by side and each on its own scale. A name has one row across the groups. */
export function groupedBarChart(
  description: string,
  names: readonly string[],
  groups: readonly { name: string; values: Values }[],
  columns: number,
): Chart {
  const keys = categoryKeys(names);
  const panels = groups.map((group, index): Chart => {
    const values = group.values.map((value, row) => ({
      key: keys[row],
      value,
      // A number stands to the right of its bar, or of the zero that the bar hangs from.
      end: Math.max(value ?? 0, 0),
      text: value === null ? 'none' : rounded(value, 4),
    }));
    const spec: Chart['spec'] = {
      data: { values },
      width: 170,
      height: { step: STEP },
      encoding: { y: categoryAxis('key', keys, null, { labels: index % columns === 0 }) },
      layer: [
        {
          mark: { type: 'bar', color: BLUE },
          encoding: { x: numberAxis('value', null, { zero: true }, { tickCount: 3 }) },
        },
        {
          mark: { type: 'text', align: 'left', dx: 4, fontSize: 10, color: INK },
          encoding: { x: { field: 'end', type: 'quantitative' }, text: { field: 'text' } },
        },
      ],
    };
    return { kind: 'chart', description: group.name, spec };
  });
  return smallMultiples(description, panels, columns);
}

/** A line through a value for each name. */
export function lineChart(description: string, titles: Titles, names: readonly string[], values: Values): Chart {
  const keys = categoryKeys(names);
  return {
    kind: 'chart',
    description,
    spec: {
      data: { values: values.map((value, index) => ({ key: keys[index], value })) },
      width: Math.max(260, SMALL_STEP * names.length),
      height: 150,
      mark: { type: 'line', color: BLUE, point: { color: BLUE } },
      encoding: {
        x: categoryAxis('key', keys, titles[0], { labelAngle: -60, labelFontSize: 11, ticks: true }),
        y: numberAxis('value', titles[1]),
      },
    },
  };
}

const SHADINGS = {
  /** From -1, blue, to 1, red: ColorBrewer's RdBu, which colour-blind readers can tell apart. */
  signed: { domain: [-1, -0.5, 0, 0.5, 1], range: ['#2166ac', '#92c5de', '#f7f7f7', '#f4a582', '#b2182b'] },
  /** From 0, white, to 1, dark. */
  share: { domain: [0, 1], range: ['#f4f7fb', '#14508c'] },
};

export interface MatrixCell {
  /** Null is grey. */
  shade: number | null;
  text: string;
}

/** A square matrix of any size, with a colour bar. */
export function matrixChart(
  description: string,
  titles: Titles,
  names: readonly string[],
  cells: readonly (readonly MatrixCell[])[],
  shading: { kind: keyof typeof SHADINGS; title: string },
): Chart {
  const keys = categoryKeys(names);
  const values = cells.flatMap((row, i) => row.map((cell, j) => ({ ...cell, row: keys[i], column: keys[j] })));
  const hasNumbers = names.length <= MOST_NUMBERED;
  const longest = values.reduce((most, { text }) => Math.max(most, text.length), 4);
  const step = hasNumbers ? 7 * longest + 12 : clamp(MATRIX_PIXELS / names.length, 1, SMALL_STEP);
  const axis = { domain: false, labelFontSize: 11, labelOverlap: step < SMALL_STEP };
  const color = {
    field: 'shade',
    type: 'quantitative',
    scale: { ...SHADINGS[shading.kind], interpolate: 'rgb' },
    legend: { title: shading.title, gradientLength: clamp(step * names.length - 20, 100, 300) },
  } as const;
  const known = [{ filter: 'datum.shade !== null' }];
  const numbers = {
    mark: { type: 'text', fontSize: 11 },
    encoding: {
      text: { field: 'text' },
      color: { condition: { test: 'abs(datum.shade) > 0.7', value: '#fff' }, value: INK },
    },
  } as const;
  return {
    kind: 'chart',
    description,
    spec: {
      data: { values },
      width: { step },
      height: { step },
      view: { fill: '#c4c8cc' },
      encoding: {
        x: categoryAxis('column', keys, titles[0], { ...axis, labelAngle: -60 }),
        y: categoryAxis('row', keys, titles[1], axis),
      },
      layer: [
        { transform: known, mark: { type: 'rect', stroke: '#fff', strokeWidth: step / 40 }, encoding: { color } },
        ...(hasNumbers ? [numbers] : []),
      ],
    },
  };
}
