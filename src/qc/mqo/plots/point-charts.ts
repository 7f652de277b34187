// A point for each site: the long term's scatter plot, and the short term's target plot.
import { range } from '../../../math/integers.js';
import { INK, numberAxis, shortened } from '../../../report/chart-parts.js';
import type { Chart } from '../../../report/report.js';
import type { SiteType } from '../default-parameters.js';
import { pairIndicatorsOf } from '../indicators.js';
import { type LongTermTables, type MqoTables, parametersFor, type ShortTermTables, typesOf } from '../tables.js';
import { ACCEPTED_FILL, greatest, POINT, TYPE_COLORS, typeEncoding, withVerdict } from './style.js';

const SIDE = 460;
const MOST_NAMED = 12;
const CURVE_STEPS = 120;

interface Dot {
  site: string;
  type: SiteType;
  mqi: number;
  x: number;
  y: number;
}

/** The sites that fail are named, the worst first, wherever a name has room. `span` is the length of the axes. */
function dotLayers(tables: MqoTables, all: readonly Dot[], span: number): object[] {
  const dots = all.filter(({ x, y }) => Number.isFinite(x + y));
  const pixelsPerUnit = SIDE / span;
  const named: Dot[] = [];
  for (const dot of dots.filter(({ mqi }) => mqi > 1).sort((a, b) => b.mqi - a.mqi)) {
    const site = shortened(dot.site, 16);
    // In pixels. A letter is about 8 wide, and a name stands 11 above its dot.
    const isNear = (other: Dot, across: number, above: number): boolean =>
      Math.abs(other.x - dot.x) * pixelsPerUnit < across && Math.abs((other.y - dot.y) * pixelsPerUnit - above) < 12;
    const coversName = named.some((other) => isNear(other, 4 * (site.length + other.site.length) + 4, 0));
    const coversDot = dots.some((other) => other !== dot && isNear(other, 4 * site.length + 4, 11));
    if (named.length < MOST_NAMED && !coversName && !coversDot) named.push({ ...dot, site });
  }
  return [
    {
      data: { values: dots },
      mark: { ...POINT, size: dots.length > 100 ? 35 : POINT.size },
      encoding: typeEncoding(tables),
    },
    {
      data: { values: named },
      mark: { type: 'text', dy: -11, fontSize: 11, color: INK },
      encoding: { text: { field: 'site' } },
    },
  ];
}

function square(titles: [x: string, y: string], domain: number[], layer: object[]): object {
  const [x, y] = (['x', 'y'] as const).map((field, axis) => numberAxis(field, titles[axis], { domain, nice: false }));
  return { width: SIDE, height: SIDE, encoding: { x, y }, layer };
}

export function scatterChart(tables: LongTermTables, quantity: string): Chart {
  const dots = tables.bySite.map(({ site, type, mqi, obs, mod }) => ({ site, type, mqi, x: obs, y: mod }));
  const values = dots.flatMap(({ x, y }) => [x, y]);
  const [least, most] = [-1.15 * greatest(values.map((value) => -value)), 1.15 * greatest(values) || 1];
  const xs = range(CURVE_STEPS + 1).map((step) => least + (step * (most - least)) / CURVE_STEPS);
  const bands = typesOf(dots).flatMap((type) => {
    const edges = xs.map((x) => {
      const { ar_low, ar_up } = pairIndicatorsOf(x, x, parametersFor(tables.inputs, type));
      return { x, y: ar_low, high: ar_up };
    });
    const look = { color: TYPE_COLORS[type], clip: true };
    const edge = { type: 'line', strokeWidth: 1.2, strokeDash: type === 'fixed' ? [1, 0] : [6, 4], ...look };
    return [
      { data: { values: edges }, mark: { type: 'area', opacity: 0.1, ...look }, encoding: { y2: { field: 'high' } } },
      { data: { values: edges }, mark: edge },
      { data: { values: edges.map(({ x, high }) => ({ x, y: high })) }, mark: edge },
    ];
  });
  const diagonal = {
    data: { values: [least, most].map((x) => ({ x, y: x })) },
    mark: { type: 'line', color: INK, strokeWidth: 1 },
  };
  const layers = [...bands, diagonal, ...dotLayers(tables, dots, most - least)];
  const spec = square([`Observed ${quantity}`, `Modelled ${quantity}`], [least, most], layers);
  return withVerdict('Modelled against observed values, with the accepted band', tables, spec);
}

export function targetChart(tables: ShortTermTables): Chart {
  const dots = tables.bySite.map(({ site, type, mqi, target_x, ti_bias }) => ({
    site,
    type,
    mqi,
    x: target_x,
    y: ti_bias,
  }));
  const reach = 1.2 * greatest([1, ...dots.flatMap(({ x, y }) => [Math.abs(x), Math.abs(y)])]);
  const circle = range(CURVE_STEPS + 1).map((order) => {
    const angle = (2 * Math.PI * order) / CURVE_STEPS;
    return { order, x: Math.cos(angle), y: Math.sin(angle) };
  });
  const line = (ends: number[][]): object => ({
    data: { values: ends.map(([x, y]) => ({ x, y })) },
    mark: { type: 'line', color: '#8c959f', strokeWidth: 1 },
  });
  const layers = [
    {
      data: { values: circle },
      mark: { type: 'line', color: INK, fill: ACCEPTED_FILL, strokeWidth: 1.3 },
      encoding: { order: { field: 'order', type: 'quantitative' } },
    },
    line([
      [-reach, 0],
      [reach, 0],
    ]),
    line([
      [0, -reach],
      [0, reach],
    ]),
    ...dotLayers(tables, dots, 2 * reach),
  ];
  const spec = square(['correlation  ←  ti_crmse  →  spread', 'ti_bias'], [-reach, reach], layers);
  return withVerdict('Target plot of bias against centred RMSE, with the circle where the MQI is 1', tables, spec);
}
