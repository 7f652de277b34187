import { nodataVerdict, verdictOf } from '../../../kernels/verdict.js';
import { formatArea, formatCount, formatPercent } from '../../base/wording.js';
import { sum } from '../../math/matrix.js';
import type { Model } from '../../models/model.js';
import { SQUARE_METRES_PER_HECTARE } from '../../raster/area.js';
import type { Table } from '../../report/report.js';

export interface ClassTotal {
  code: number;
  name: string;
  /** Without the rejected ones. */
  pixelCount: number;
  /** Null when the size of a pixel is not known. */
  areaHa: number | null;
  /** Pixels that it won, but that lie in its rejected tail. */
  rejectedCount: number;
}

export interface Totals {
  classes: ClassTotal[];
  unclassifiedCount: number;
  unclassifiedAreaHa: number | null;
  nodataCount: number;
}

/** `pixelCounts` and `areas`, in square metres, are by verdict. */
export function totalsOf({ classes }: Model, pixelCounts: Float64Array, areas?: Float64Array): Totals {
  const totals = classes.map(({ code, name }, index) => ({
    code,
    name,
    pixelCount: pixelCounts[verdictOf(index)],
    areaHa: areas ? areas[verdictOf(index)] / SQUARE_METRES_PER_HECTARE : null,
    rejectedCount: pixelCounts[verdictOf(index, true)],
  }));
  return {
    classes: totals,
    unclassifiedCount: sum(totals.map(({ rejectedCount }) => rejectedCount)),
    unclassifiedAreaHa: areas
      ? sum(classes.map((_, index) => areas[verdictOf(index, true)])) / SQUARE_METRES_PER_HECTARE
      : null,
    nodataCount: pixelCounts[nodataVerdict(classes.length)],
  };
}

/** The count is NaN for a model that has no float32 search. */
export function float64ShareOf(float64Count: number, validCount: number): number | null {
  return Number.isNaN(float64Count) || validCount === 0 ? null : float64Count / validCount;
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
