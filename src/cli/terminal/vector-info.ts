import { counted, formatCount, listed, rounded } from '../../base/wording.js';
import type { FieldInfo, LayerInfo, VectorInfo } from '../../vector/info.js';
import { crsRows, shortened } from './info-facts.js';
import { formatTable } from './terminal.js';

const MOST_VALUES_SHOWN = 20;
/** Of a field that has more values than a legend would. */
const EXAMPLE_COUNT = 3;

function describeValues({ type, values, distinctCount, min, max }: FieldInfo): string {
  const isLegend = type !== 'number' && distinctCount <= MOST_VALUES_SHOWN;
  if (!isLegend && min !== undefined && max !== undefined) return `${rounded(min)} to ${rounded(max)}`;
  const shown = values.slice(0, isLegend ? undefined : EXAMPLE_COUNT);
  const items = shown.map(({ value, count }) => `${shortened(String(value), 40)} (${formatCount(count)})`);
  return items.join(', ') + (isLegend ? '' : ` and ${formatCount(distinctCount - shown.length)} more`);
}

function describeShapes({ featureCount, shapes }: LayerInfo): string {
  const kinds = Object.entries(shapes).filter(([, count]) => count > 0);
  const parts = kinds.map(([kind, count]) => `${formatCount(count)} with ${kind === 'none' ? 'no shape' : kind}`);
  return [counted(featureCount, 'feature'), listed(parts)].filter(Boolean).join(': ');
}

function layerLines(layer: LayerInfo): string[] {
  const [west, south, east, north] = layer.extent?.map((value) => rounded(value, 11)) ?? [];
  const facts = [
    ['layer', layer.name],
    ['format', layer.format],
    ['size', describeShapes(layer)],
    ...crsRows(layer.crs),
    ['extent', layer.extent ? `x ${west} to ${east}, y ${south} to ${north}` : ''],
    ['class field', layer.classField ?? ''],
  ];
  const fields = layer.fields.map((field) => [
    shortened(field.name),
    field.type,
    formatCount(field.emptyCount),
    formatCount(field.distinctCount),
    describeValues(field),
  ]);
  const header = ['field', 'type', 'empty', 'distinct', 'values'];
  return [
    ...formatTable(
      facts.filter(([, value]) => value),
      [0, 1],
    ),
    ...(fields.length > 0 ? ['', ...formatTable([header, ...fields], [0, 1, 4])] : []),
  ];
}

export function vectorInfoLines({ path, layers }: VectorInfo): string[] {
  const details = layers.flatMap((layer, index) => [...(index > 0 ? [''] : []), ...layerLines(layer)]);
  return [path, ...details.map((line) => line && `  ${line}`)];
}
