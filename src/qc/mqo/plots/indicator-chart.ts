// A strip for each indicator: temporal ones with a dot for each site, and spatial ones with a dot for each type.
import { INK, numberAxis } from '../../../report/chart-parts.js';
import type { Chart } from '../../../report/report.js';
import type { MqoTables } from '../tables.js';
import { ACCEPTED_FILL, greatest, POINT, typeEncoding, WIDTH, withVerdict } from './style.js';

const TEMPORAL = ['ti_bias', 'ti_cor', 'ti_sd'] as const;
const SPATIAL = ['si_rmse', 'si_bias', 'si_cor', 'si_sd'] as const;
const STRIP_HEIGHT = 46;

interface Mark {
  name: string;
  value: number;
  type?: string;
}

function dotsOf(tables: MqoTables): Mark[] {
  if (tables.term === 'long')
    return SPATIAL.flatMap((name) => tables.byType.map((row) => ({ name, type: row.type, value: row[name] })));
  return TEMPORAL.flatMap((name) => tables.bySite.map((row) => ({ name, type: row.type, value: row[name] })));
}

/** The percentile is of absolute values, so a signed indicator has a tick on each side. */
function ticksOf(tables: MqoTables): Mark[] {
  if (tables.term === 'long') return [];
  return TEMPORAL.flatMap((name) =>
    (name === 'ti_cor' ? [1] : [-1, 1]).map((sign) => ({ name, value: sign * tables.summary[`${name}_90`] })),
  );
}

export function indicatorChart(tables: MqoTables): Chart {
  const isShort = tables.term === 'short';
  const names = isShort ? TEMPORAL : SPATIAL;
  const [dots, ticks] = [dotsOf(tables), ticksOf(tables)].map((marks) =>
    marks.filter(({ value }) => Number.isFinite(value)),
  );
  const reach = 1.15 * greatest([1, ...dots.map(({ value }) => Math.abs(value))]);
  const title = isShort
    ? 'A dot for each site. Ticks mark the 90th percentile of the absolute values.'
    : 'A dot for each type of site';
  const x = numberAxis('value', title, { domain: [-reach, reach], nice: false });
  const y = {
    field: 'name',
    type: 'ordinal',
    title: null,
    scale: { domain: names },
    axis: { ticks: false, labelPadding: 6, grid: true },
  };
  // The two types lie a little apart, so that neither hides the other.
  const dotLayers = (['fixed', 'indicative'] as const).map((type, index) => ({
    data: { values: dots.filter((dot) => dot.type === type) },
    mark: {
      ...POINT,
      size: dots.length > 300 ? 30 : POINT.size,
      yOffset: dots.every((dot) => dot.type === type) ? 0 : 14 * index - 7,
    },
    encoding: { x, y, ...typeEncoding(tables) },
  }));
  return withVerdict('Indicators, with the acceptable range shaded', tables, {
    width: WIDTH - 80,
    height: STRIP_HEIGHT * names.length,
    layer: [
      {
        data: { values: [{ value: -1, end: 1 }] },
        mark: { type: 'rect', color: ACCEPTED_FILL },
        encoding: { x, x2: { field: 'end' } },
      },
      { data: { values: [{ value: 0 }] }, mark: { type: 'rule', color: '#8c959f' }, encoding: { x } },
      ...dotLayers,
      {
        data: { values: ticks },
        mark: { type: 'tick', color: INK, thickness: 2, size: 32, opacity: 1 },
        encoding: { x, y },
      },
    ],
  });
}
