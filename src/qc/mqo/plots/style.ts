// What the plots share. Colours are Okabe and Ito's, and the types of site also differ in shape.
import type { TopLevelSpec } from 'vega-lite';
import { INK, titled } from '../../../report/chart-parts.js';
import type { Chart } from '../../../report/report.js';
import type { SiteType } from '../default-parameters.js';
import { type MqoTables, typesOf } from '../tables.js';
import { describeVerdict, parameterLines } from '../verdict.js';

export const WIDTH = 800;
export const TYPE_COLORS: Record<SiteType, string> = { fixed: '#0072b2', indicative: '#e69f00' };
const TYPE_SHAPES: Record<SiteType, string> = { fixed: 'circle', indicative: 'triangle-up' };
export const ACCEPTED_FILL = '#e3f2ec';

export const POINT = { type: 'point', filled: true, size: 70, opacity: 0.85, stroke: INK, strokeWidth: 0.5 } as const;
export const LEGEND = { title: null, orient: 'bottom', direction: 'horizontal', labelLimit: 300 } as const;

/** Colour and shape by the field `type`. */
export function typeEncoding({ bySite }: MqoTables) {
  const domain = typesOf(bySite);
  const by = (range: string[]) =>
    ({ field: 'type', type: 'nominal', scale: { domain, range }, legend: LEGEND }) as const;
  return { color: by(domain.map((type) => TYPE_COLORS[type])), shape: by(domain.map((type) => TYPE_SHAPES[type])) };
}

export function chartOf(description: string, spec: object): Chart {
  return { kind: 'chart', description, spec: spec as TopLevelSpec };
}

/** Headed by pass or fail, MQI90 and the parameters, so that it can stand alone. */
export function withVerdict(description: string, tables: MqoTables, spec: object): Chart {
  return titled(chartOf(description, spec), describeVerdict(tables), parameterLines(tables));
}

export function greatest(values: readonly number[]): number {
  return values.reduce((most, value) => (Number.isFinite(value) ? Math.max(most, value) : most), 0);
}
