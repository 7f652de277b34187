// The results of training and classifying, as the terminal and the reports both show them.
import type { Model } from '../models/model.js';
import type { Table } from '../report/report.js';
import { counted, formatArea, formatCount, formatPercent } from '../wording.js';
import type { Totals } from './totals.js';
import type { TrainingData } from './training-data.js';
import type { Validation } from './validation.js';

export function trainingTable({ classes }: Model, unit: TrainingData['unit']): Table {
  const rows = classes.map(({ code, name, pixelCount, prior }) => [
    String(code),
    name,
    formatCount(pixelCount),
    prior.toFixed(4),
  ]);
  return { rows: [['code', 'class', `${unit}s`, 'prior'], ...rows], textColumns: [1] };
}

export function describeValidation(
  { method, groupCount, foldAccuracies }: Validation,
  unit: TrainingData['unit'],
): string {
  const groups = counted(groupCount, unit === 'row' ? 'row' : 'polygon');
  if (method === 'holdout') return `Hold-out validation on ${groups}.`;
  const sorted = foldAccuracies.toSorted((a, b) => a - b);
  const spread = `${formatPercent(sorted[0])} to ${formatPercent(sorted[sorted.length - 1])}`;
  return `${sorted.length}-fold validation on ${groups}. The folds score from ${spread}.`;
}

export function totalsTable(totals: Totals, unit: 'pixels' | 'rows'): Table {
  const { classes, unclassifiedCount, unclassifiedAreaHa, nodataCount } = totals;
  const validCount = classes.reduce((count, { pixelCount }) => count + pixelCount, unclassifiedCount);
  const share = (count: number): string => (validCount > 0 ? formatPercent(count / validCount) : '');
  const rows = classes.map(({ code, name, pixelCount, areaHa, rejectedCount }) => {
    const area = areaHa === null ? '' : formatArea(areaHa);
    return [String(code), name, formatCount(pixelCount), share(pixelCount), area, formatCount(rejectedCount)];
  });
  if (unclassifiedCount > 0)
    rows.push([
      '',
      'unclassified',
      formatCount(unclassifiedCount),
      share(unclassifiedCount),
      formatArea(unclassifiedAreaHa ?? 0),
      '',
    ]);
  if (nodataCount > 0) rows.push(['', 'nodata', formatCount(nodataCount), '', '', '']);

  const header = ['code', 'class', unit, 'share', 'area (ha)', 'rejected'];
  const isShown = [true, true, true, true, classes[0].areaHa !== null, unclassifiedCount > 0];
  return { rows: [header, ...rows].map((row) => row.filter((_, column) => isShown[column])), textColumns: [1] };
}
