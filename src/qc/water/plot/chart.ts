// A plot's layout as a Vega-Lite chart. The marks are placed already, so only the axes have scales.
import type { TopLevelSpec } from 'vega-lite';
import { categoryAxis, categoryKeys, INK, numberAxis } from '../../../report/chart-parts.js';
import type { PlotStyle } from '../options.js';
import { type Frame, POINT } from './frame.js';
import { DOT_RADIUS, OUTLIER_RADIUS, type PlotLayout } from './layout.js';

const TOMATO = '#FF6347';
const [LEADER_GREY, TEXT_GREY, GRID_GREY] = ['#8c8c8c', '#4d4d4d', '#e4e4e4'];
const LINE_WIDTH = 0.8 * POINT;

/** `fields` names the field that holds each position. */
function layer(values: readonly object[], mark: object, fields: Record<string, string>, more: object = {}): object {
  const positions = Object.entries(fields).map(([channel, field]) => [
    channel,
    channel.endsWith('2') ? { field } : { field, type: 'quantitative', scale: null, axis: null },
  ]);
  return { data: { values }, mark, encoding: { ...Object.fromEntries(positions), ...more } };
}

function axesLayer({ names, nameSize, nameStep, axis, tickSize, gap }: Frame, isLog: boolean): object {
  const keys = categoryKeys(names);
  const look = {
    domain: false,
    ticks: false,
    labelColor: TEXT_GREY,
    labelOverlap: false,
    labelLimit: 0,
    labelPadding: gap,
  };
  const x = categoryAxis('name', keys, null, {
    ...look,
    values: keys.filter((_, index) => index % nameStep === 0),
    labelAngle: -45,
    labelAlign: 'right',
    labelBaseline: 'middle',
    labelFontSize: nameSize,
    labelPadding: gap + nameSize / 3,
  });
  const scale = {
    type: isLog ? 'log' : 'linear',
    domain: axis.domain,
    nice: false,
    padding: 0,
    zero: isLog ? undefined : false,
  };
  const grid = { values: axis.ticks, tickCount: axis.ticks.length, gridColor: GRID_GREY, gridWidth: LINE_WIDTH };
  const y = numberAxis('value', null, scale, { ...look, ...grid, labelFontSize: tickSize });
  return {
    data: { values: [] },
    mark: 'point',
    encoding: { x: { ...x, scale: { ...x.scale, type: 'band', padding: 0 } }, y },
  };
}

function textLayer(
  values: readonly { x: number; y: number; text: string }[],
  fontSize: number,
  look: object = {},
): object {
  return layer(
    values,
    { type: 'text', fontSize, color: INK, ...look },
    { x: 'x', y: 'y' },
    { text: { field: 'text' } },
  );
}

function titleLayers({ title, unit, height, gap, tickWidth }: Frame): object[] {
  return [
    textLayer([{ x: 0, y: -2 * gap, text: title.text }], title.size, { align: 'left', baseline: 'bottom' }),
    textLayer([{ x: -tickWidth - 3 * gap, y: height / 2, text: unit.text }], unit.size, {
      angle: 270,
      baseline: 'bottom',
    }),
  ];
}

export function outlierChart(layout: PlotLayout, isLog: boolean, { color: fill, opacity }: PlotStyle): TopLevelSpec {
  const { frame, boxes, dots, outliers, labels, fontSize } = layout;
  const line = { type: 'rule', stroke: INK, strokeWidth: LINE_WIDTH };
  const circle = (radius: number): object => ({ type: 'circle', opacity: 1, size: (2 * radius) ** 2 });
  const corners = { x: 'left', x2: 'right', y: 'top', y2: 'bottom' };
  const leaders = labels.flatMap(({ anchor: { x, y }, leaderEnd }) =>
    leaderEnd ? { x, y, x2: leaderEnd.x, y2: leaderEnd.y } : [],
  );
  // Lines fade where they pass under a label that was moved.
  const grounds = labels.flatMap(({ box, leaderEnd }) => (leaderEnd ? { ...box } : []));
  const texts = labels.map(({ anchor: { text }, box }) => ({
    text,
    x: (box.left + box.right) / 2,
    y: (box.top + box.bottom) / 2,
  }));
  const layers = [
    axesLayer(frame, isLog),
    layer(boxes, line, { x: 'x', y: 'whiskerTop', y2: 'top' }),
    layer(boxes, line, { x: 'x', y: 'bottom', y2: 'whiskerBottom' }),
    layer(boxes, { ...line, type: 'rect', fill, fillOpacity: opacity }, corners),
    layer(boxes, { ...line, strokeWidth: 2 * LINE_WIDTH }, { x: 'left', x2: 'right', y: 'median' }),
    layer(dots, { ...circle(DOT_RADIUS), fill: '#000', fillOpacity: 0.5 }, { x: 'x', y: 'y' }),
    layer(leaders, { ...line, stroke: LEADER_GREY, strokeWidth: 0.5 * POINT }, { x: 'x', y: 'y', x2: 'x2', y2: 'y2' }),
    layer(grounds, { type: 'rect', fill: '#fff', fillOpacity: 0.7 }, corners),
    layer(outliers, { ...circle(OUTLIER_RADIUS), fill: TOMATO }, { x: 'x', y: 'y' }),
    textLayer(texts, fontSize, { baseline: 'middle' }),
    ...titleLayers(frame),
  ];
  const { width, height, padding } = frame;
  return { width, height, padding, autosize: 'none', layer: layers } as TopLevelSpec;
}
