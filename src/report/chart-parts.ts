// What the kinds of chart share: axes, labels, titles, and the grid that sets several side by side.
import type { TopLevelSpec } from 'vega-lite';
import type { Chart } from './report.js';

export const INK = '#1f2328';
export const BLUE = '#2f6fb7';

export type Titles = [x: string | null, y: string | null];

export interface ChartSize {
  width: number;
  height: number;
}

const LABEL_CHARACTERS = 40;
const KEY_DIGITS = 6;

/** Cuts out the middle, since long names of files tend to differ at their ends. */
export function shortened(name: string, most = LABEL_CHARACTERS): string {
  const characters = [...name];
  if (characters.length <= most) return name;
  const head = Math.floor(most / 2);
  return `${characters.slice(0, head).join('')}…${characters.slice(head + 1 - most).join('')}`;
}

/** Vega fails on a title that every object has as a property, such as "constructor". It does not draw the space. */
function safeTitle(text: string): string {
  return `${text} `;
}

/** The data values for names on a `categoryAxis`. Their positions keep them in order, and apart if they read alike. */
export function categoryKeys(names: readonly string[]): string[] {
  return names.map((name, index) => String(index).padStart(KEY_DIGITS, '0') + shortened(name));
}

export function categoryAxis(field: string, keys: string[], title: string | null, axis: object = {}) {
  return {
    field,
    type: 'ordinal',
    title: title && safeTitle(title),
    scale: { domain: keys },
    axis: { labelExpr: `slice(datum.value, ${KEY_DIGITS})`, ticks: false, labelPadding: 6, maxExtent: 600, ...axis },
  } as const;
}

/** Very large and very small numbers get an exponent. */
export function numberAxis(field: string, title: string | null, scale: object = {}, axis: object = {}) {
  return {
    field,
    type: 'quantitative',
    title: title && safeTitle(title),
    scale: { zero: false, ...scale },
    axis: { tickCount: 5, labelExpr: "format(datum.value, '.8~g')", labelSeparation: 4, labelFlush: false, ...axis },
  } as const;
}

/** Puts a heading above the chart, with lines of small print below it. */
export function titled(chart: Chart, text: string, notes: string[] = []): Chart {
  const smallPrint = notes.length > 0 && { subtitle: notes, subtitleFontSize: 12, subtitleLineHeight: 17 };
  const look = { anchor: 'start', frame: 'group', fontSize: 14, offset: 12 } as const;
  const title = { ...look, text: safeTitle(text), ...smallPrint };
  return { ...chart, spec: { ...chart.spec, title } };
}

/** Small multiples: a grid of charts, each with its own scales and under its description. */
export function smallMultiples(description: string, panels: readonly Chart[], columns: number): Chart {
  const concat = panels.map((panel) => ({
    ...panel.spec,
    title: { text: safeTitle(panel.description), fontSize: 12 },
  }));
  return { kind: 'chart', description, spec: { concat, columns, spacing: 22 } as TopLevelSpec };
}
