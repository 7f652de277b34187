// One site's observed and modelled values through time.
import { INK, numberAxis, shortened, titled } from '../../../report/chart-parts.js';
import type { Chart } from '../../../report/report.js';
import { DAY } from '../../../table/time-cells.js';
import type { PreparedSite } from '../prepare.js';
import { formatMqi } from '../verdict.js';
import { chartOf, LEGEND, TYPE_COLORS, WIDTH } from './style.js';

interface Vertex {
  time: number;
  value: number;
  /** Counts the gaps before it, across which no line is drawn. */
  stretch: number;
}

/** The lowest and highest value under each column of pixels, which draw as all the values would. */
function verticesOf(times: Float64Array, values: Float64Array, step: number): Vertex[] {
  const columnSpan = Math.max(step, (times[times.length - 1] - times[0]) / WIDTH);
  const columns = new Map<number, [low: number, high: number]>();
  for (let i = 0; i < times.length; i++) {
    if (Number.isNaN(values[i])) continue;
    const column = Math.floor((times[i] - times[0]) / columnSpan);
    const [low, high] = columns.get(column) ?? [i, i];
    columns.set(column, [values[i] < values[low] ? i : low, values[i] > values[high] ? i : high]);
  }
  let stretch = 0;
  return [...columns].flatMap(([column, ends]) => {
    if (!columns.has(column - 1)) stretch++;
    return [...new Set(ends)].map((i) => ({ time: times[i], value: values[i], stretch }));
  });
}

export function seriesChart({ site, type, series }: PreparedSite, mqi: number, step: number, quantity: string): Chart {
  const { times } = series;
  const sides = { observed: series.obs, modelled: series.mod };
  const values = Object.entries(sides).flatMap(([side, own]) =>
    verticesOf(times, own, step).map((vertex) => ({ ...vertex, side })),
  );
  const isLone = (index: number): boolean =>
    [values[index - 1], values[index + 1]].every(
      (other) => other?.stretch !== values[index].stretch || other.side !== values[index].side,
    );
  const span = times[times.length - 1] - times[0];
  const format = step < DAY && span < 7 * DAY ? '%d %b %H:%M' : '%Y-%m-%d';
  const tickCount = step === DAY ? Math.min(7, span / DAY) : 7;
  const name = shortened(site);
  const chart = chartOf(`Observed and modelled values at ${name}`, {
    width: WIDTH,
    height: 180,
    encoding: {
      x: {
        field: 'time',
        type: 'temporal',
        title: null,
        scale: { type: 'utc' },
        axis: { format, tickCount, labelSeparation: 8, labelFlush: false },
      },
      y: numberAxis('value', quantity, { zero: true }),
      color: {
        field: 'side',
        type: 'nominal',
        scale: { domain: Object.keys(sides), range: [INK, TYPE_COLORS[type]] },
        legend: LEGEND,
      },
    },
    layer: [
      {
        data: { values },
        mark: { type: 'line', strokeWidth: times.length > 400 ? 1 : 1.6, opacity: 0.8 },
        encoding: { detail: { field: 'stretch' } },
      },
      { data: { values: values.filter((_, index) => isLone(index)) }, mark: { type: 'circle', size: 14, opacity: 1 } },
    ],
  });
  return titled(chart, `${name} (${type}): MQI ${formatMqi(mqi)}`);
}
