// Bars by site: observed beside modelled values, and the MQI.
import { range } from '../../../math/integers.js';
import { categoryAxis, categoryKeys, INK, numberAxis } from '../../../report/chart-parts.js';
import type { Chart } from '../../../report/report.js';
import type { SiteType } from '../default-parameters.js';
import { type MqoTables, typesOf } from '../tables.js';
import { formatMqi } from '../verdict.js';
import { chartOf, greatest, LEGEND, TYPE_COLORS, typeEncoding, WIDTH, withVerdict } from './style.js';

export const MOST_COMPARED = 600;
const SITES_PER_PANEL = 30;
const MOST_LABELLED = 55;
const OBSERVED_COLORS: Record<SiteType, string> = { fixed: '#9aa3ad', indicative: '#d5d9de' };

interface Bar {
  value: number;
  low?: number;
  high?: number;
}

interface Comparison {
  site: string;
  type: SiteType;
  mqi: number;
  bars: [observed: Bar, modelled: Bar];
}

function siteAxis(keys: string[], slotWidth: number, hasLabels = true) {
  // The keys start with six digits that are not shown.
  const fits = keys.every((key) => 8 * (key.length - 6) < slotWidth);
  return categoryAxis('key', keys, hasLabels ? null : 'Sites', { labels: hasLabels, labelAngle: fits ? 0 : -60 });
}

function comparisonsOf(tables: MqoTables): Comparison[] {
  const round = (value: number, margin: number): Bar => ({ value, low: value - margin, high: value + margin });
  if (tables.term === 'short')
    return tables.bySite.map((row) => ({
      ...row,
      bars: [round(row.mean_obs, row.rmsu_star), round(row.mean_mod, row.rmse)],
    }));
  return tables.bySite.map((row) => ({
    ...row,
    bars: [{ value: row.obs, low: row.ar_low, high: row.ar_up }, { value: row.mod }],
  }));
}

/** In panels on one scale, so that every site keeps its label. */
export function comparisonCharts(tables: MqoTables, quantity: string): Chart[] {
  const all = comparisonsOf(tables);
  const sites = all.length > MOST_COMPARED ? all.toSorted((a, b) => b.mqi - a.mqi).slice(0, MOST_COMPARED) : all;
  const ends = sites.flatMap(({ bars }) => bars.flatMap(({ value, low = value, high = value }) => [low, high]));
  const y = numberAxis('value', quantity, {
    domain: [-greatest(ends.map((end) => -end)), greatest(ends) || 1],
    nice: true,
  });
  const types = typesOf(sites);
  const scale = {
    domain: types.flatMap((type) => [`observed, ${type}`, `modelled, ${type}`]),
    range: types.flatMap((type) => [OBSERVED_COLORS[type], TYPE_COLORS[type]]),
  };
  const panelCount = Math.ceil(sites.length / SITES_PER_PANEL);
  const size = Math.ceil(sites.length / panelCount);
  const slotWidth = Math.min(70, WIDTH / size);
  return range(panelCount).map((panel) => {
    const own = sites.slice(panel * size, (panel + 1) * size);
    const keys = categoryKeys(own.map(({ site }) => site));
    const values = own.flatMap(({ type, bars }, index) =>
      bars.map((bar, side) => ({
        ...bar,
        side,
        key: keys[index],
        kind: `${side === 0 ? 'observed' : 'modelled'}, ${type}`,
      })),
    );
    return chartOf('Observed and modelled values by site', {
      data: { values },
      width: slotWidth * own.length,
      height: 220,
      encoding: {
        x: siteAxis(keys, slotWidth),
        xOffset: { field: 'side', type: 'nominal', scale: { domain: [0, 1] } },
      },
      layer: [
        { mark: 'bar', encoding: { y, color: { field: 'kind', type: 'nominal', scale, legend: LEGEND } } },
        {
          mark: { type: 'rule', color: INK, strokeWidth: 1.3 },
          encoding: { y: { ...y, field: 'low' }, y2: { field: 'high' } },
        },
      ],
    });
  });
}

export function mqiChart(tables: MqoTables): Chart {
  const { mqi_90 } = tables.summary;
  const sites = [...tables.bySite].filter(({ mqi }) => Number.isFinite(mqi)).sort((a, b) => a.mqi - b.mqi);
  const keys = categoryKeys(sites.map(({ site }) => site));
  const width = Math.max(300, Math.min(WIDTH - 80, 50 * sites.length));
  const top = 1.08 * greatest([1, ...sites.map(({ mqi }) => mqi)]);
  const y = numberAxis('mqi', 'MQI', { domain: [0, top] });
  // Each label stands on the side of its line that is away from the other line.
  const line = (mqi: number, text: string, isUpper: boolean, strokeDash: number[]): object[] => {
    const data = { values: Number.isFinite(mqi) ? [{ mqi, text }] : [] };
    const label = { type: 'text', align: 'left', dx: 6, dy: isUpper ? -6 : 6, x: width, fontSize: 12, color: INK };
    return [
      { data, mark: { type: 'rule', color: INK, strokeDash, strokeWidth: 1.3 }, encoding: { y } },
      { data, mark: label, encoding: { y, text: { field: 'text' } } },
    ];
  };
  const x = siteAxis(keys, width / sites.length, sites.length <= MOST_LABELLED);
  return withVerdict('The MQI of each site, in ascending order', tables, {
    width,
    height: 260,
    layer: [
      {
        data: { values: sites.map(({ type, mqi }, index) => ({ type, mqi, key: keys[index] })) },
        mark: 'bar',
        encoding: {
          x: { ...x, scale: { ...x.scale, paddingInner: sites.length > 200 ? 0 : 0.15 } },
          y,
          color: typeEncoding(tables).color,
        },
      },
      ...line(1, 'Objective: 1', mqi_90 <= 1, [1, 0]),
      ...line(mqi_90, `MQI90: ${formatMqi(mqi_90)}`, mqi_90 > 1, [6, 4]),
    ],
  });
}
