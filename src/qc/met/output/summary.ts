import { rounded } from '../../../base/wording.js';
import { meanOf } from '../../../math/columns.js';
import { quantileOfSorted, sortedValues } from '../../../math/quantiles.js';
import { formatTime } from '../../../table/time-cells.js';
import {
  type Attributes,
  METHODS,
  type MetDataset,
  type Method,
  type MetStation,
  nameOf,
  unitsOf,
  variablesOf,
} from '../dataset.js';
import { checkMetOptions, type StepOptions } from '../options.js';
import { columnOf, rowsWhere } from '../series.js';
import { LAYERS } from '../stored-form.js';
import { attributeCells } from './tables.js';

/** The statistics are NaN for a variable without values. */
export interface VariableSummary {
  site: string;
  variable: string;
  units: string;
  count: number;
  missingCount: number;
  min: number;
  lowerQuartile: number;
  median: number;
  mean: number;
  upperQuartile: number;
  max: number;
  /** The points with each QC code. */
  methodCounts: Partial<Record<Method, number>>;
}

function summariseVariable({ id, data, qc }: MetStation, row: Attributes): VariableSummary {
  const sorted = sortedValues(columnOf(data, nameOf(row)));
  const [min, lowerQuartile, median, upperQuartile, max] = [0, 0.25, 0.5, 0.75, 1].map((share) =>
    quantileOfSorted(sorted, share),
  );
  const codes = qc?.columns.get(nameOf(row)) ?? [];
  const counts = METHODS.map(
    (method, code) => [method, rowsWhere(codes.length, (i) => codes[i] === code).length] as const,
  );
  return {
    site: id,
    variable: nameOf(row),
    units: unitsOf(row),
    count: sorted.length,
    missingCount: data.times.length - sorted.length,
    min,
    lowerQuartile,
    median,
    mean: meanOf(sorted),
    upperQuartile,
    max,
    methodCounts: Object.fromEntries(counts.filter(([, count]) => count > 0)),
  };
}

export function summarise(options: StepOptions): VariableSummary[] {
  checkMetOptions(options);
  return options.dataset.stations.flatMap((station) =>
    variablesOf(station).map((row) => summariseVariable(station, row)),
  );
}

export function formatValue(value: number): string {
  return Number.isNaN(value) ? 'NA' : rounded(value, 6);
}

const HEAD_ROWS = 6;
const HEAD_METADATA = ['name_dt', 'type', 'range_min', 'range_max', 'imputation_method'];

/** The first rows of each table, site by site, below their header. */
export function headsOf({ timeName, stations }: MetDataset): { title: string; rowCount: number; rows: string[][] }[] {
  const siteHead = { title: 'site', rowCount: stations.length, rows: attributeCells(stations.map(({ site }) => site)) };
  const heads = stations.flatMap((station) => {
    const { id, meta } = station;
    const metaRows = meta
      .slice(0, HEAD_ROWS)
      .map((row) => [...HEAD_METADATA.map((name) => row[name] ?? ''), unitsOf(row)]);
    const layers = LAYERS.flatMap((layer) => {
      const series = station[layer];
      if (!series) return [];
      const rows = Array.from(series.times.subarray(0, HEAD_ROWS), (time, row) => [
        formatTime(time),
        ...[...series.columns.values()].map((values) => formatValue(values[row])),
        ...(layer === 'qc' ? [station.qc?.validators[row] ?? ''] : []),
      ]);
      const header = [timeName, ...series.columns.keys(), ...(layer === 'qc' ? ['validator'] : [])];
      return { title: `${layer} of ${id}`, rowCount: series.times.length, rows: [header, ...rows] };
    });
    return [
      { title: `meta of ${id}`, rowCount: meta.length, rows: [[...HEAD_METADATA, 'units'], ...metaRows] },
      ...layers,
    ];
  });
  return [siteHead, ...heads];
}
