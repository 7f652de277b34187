// How a classification's results are shown to people.
import type { ClassifyResult } from '../../jobs/classify/results.js';
import type { Totals } from '../../jobs/classify/totals.js';
import { totalsTable } from '../../jobs/classify/totals.js';
import { describeEngine, formatRate, tableLines } from './terminal.js';

export function totalsLines(totals: Totals, unit: 'pixels' | 'rows'): string[] {
  return totals.classes.length > 0 ? tableLines(totalsTable(totals, unit)) : [];
}

export function classificationLines(result: ClassifyResult): string[] {
  const { output, width, height, seconds, pixelsPerSecond, shard } = result;
  const part = shard ? `part ${shard.index} of ${shard.count} of ` : '';
  return [
    ...totalsLines(result, 'pixels'),
    `Wrote ${output}: ${part}${width} x ${height} pixels in ${seconds.toFixed(2)} s, ${formatRate(pixelsPerSecond)}. Back end: ${describeEngine(result)}.`,
  ];
}
