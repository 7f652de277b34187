// How a classification's results are shown to people.
import type { ClassifyResult } from '../classify/classify.js';
import type { Totals } from '../classify/totals.js';
import { formatCount } from '../wording.js';
import { describeEngine, formatRate, formatTable } from './terminal.js';

function formatArea(areaHa: number): string {
  const [whole, decimals] = areaHa.toFixed(areaHa > 0 && areaHa < 1 ? 4 : 2).split('.');
  return `${formatCount(Number(whole))}.${decimals}`;
}

export function totalsLines({ classes, unclassifiedCount, nodataCount }: Totals, unit: 'pixels' | 'rows'): string[] {
  const validCount = classes.reduce((count, { pixelCount }) => count + pixelCount, unclassifiedCount);
  const share = (count: number): string => (validCount > 0 ? `${((100 * count) / validCount).toFixed(1)}%` : '');
  const rows = classes.map(({ code, name, pixelCount, areaHa, rejectedCount }) => {
    const area = areaHa === null ? '' : formatArea(areaHa);
    return [String(code), name, formatCount(pixelCount), share(pixelCount), area, formatCount(rejectedCount)];
  });
  if (unclassifiedCount > 0)
    rows.push(['', 'unclassified', formatCount(unclassifiedCount), share(unclassifiedCount), '', '']);
  if (nodataCount > 0) rows.push(['', 'nodata', formatCount(nodataCount), '', '', '']);

  const header = ['code', 'class', unit, 'share', 'area (ha)', 'rejected'];
  const isShown = [true, true, true, true, classes[0].areaHa !== null, unclassifiedCount > 0];
  return formatTable(
    [header, ...rows].map((row) => row.filter((_, column) => isShown[column])),
    [1],
  );
}

export function classificationLines(result: ClassifyResult): string[] {
  const { output, width, height, seconds, pixelsPerSecond } = result;
  return [
    ...totalsLines(result, 'pixels'),
    `Wrote ${output}: ${width} x ${height} pixels in ${seconds.toFixed(2)} s, ${formatRate(pixelsPerSecond)}. Back end: ${describeEngine(result)}.`,
  ];
}
