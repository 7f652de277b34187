// The figures of an imputation: each point by its method, and the reference as a black line.
import type { TopLevelSpec } from 'vega-lite';
import { InputError } from '../../../base/errors.js';
import { finiteRange } from '../../../math/columns.js';
import { numberAxis, shortened } from '../../../report/chart-parts.js';
import { thinnedRows } from '../../../report/thin-points.js';
import { type Attributes, METHODS, type MetDataset, type MetStation, nameOf, RAW_CODE, unitsOf } from '../dataset.js';
import { checkMetOptions, type StepOptions } from '../options.js';
import { atTimes, columnOf, rowsWhere, spanOf, unionOfTimes, valuesAt } from '../series.js';
import type { Imputation } from '../steps/imputer.js';
import { referenceScale } from '../steps/methods.js';

export interface PlotOptions extends StepOptions {
  /** As `impute` gave them. */
  imputations: Imputation[];
  /** The names that `impute` was given. A column that is among them has a figure of its own. */
  variables?: string[];
}

const [WIDTH, HEIGHT] = [860, 190];
const POINTS_PER_METHOD = 4000;
/** For each QC code. The colours are Okabe and Ito's and Tol's, which the colour-blind can tell apart. */
const COLORS = ['#56b4e9', '#999999', '#d55e00', '#009e73', '#332288', '#cc79a7', '#117733', '#e69f00', '#882255'];
const SHAPES = [
  'circle',
  'stroke',
  'triangle-up',
  'square',
  'triangle-down',
  'triangle-left',
  'triangle-right',
  'diamond',
  'cross',
];

interface Point {
  time: number;
  /** Null breaks a line. */
  value: number | null;
  method?: string;
}

interface Panel {
  station: MetStation;
  variable: Attributes;
  imputation: Imputation;
}

/** Thinned for each method apart, so that a few imputed points are all shown. */
function pointsOf({ data, qc }: MetStation, name: string): Point[] {
  const [values, codes] = [columnOf(data, name), qc?.columns.get(name)];
  return METHODS.flatMap((method, code) => {
    const rows = rowsWhere(values.length, (row) => (codes?.[row] ?? RAW_CODE) === code);
    const [xs, ys] = [valuesAt(data.times, rows), valuesAt(values, rows)];
    return thinnedRows(xs, ys, POINTS_PER_METHOD).map((i) => ({ time: xs[i], value: ys[i], method }));
  });
}

/** A proxy, or a reference in other units, would squash the points. It is drawn through the line that was fitted. */
function rescalingOf({ station, variable, imputation }: Panel): Imputation['line'] {
  if (!station.ref || imputation.method !== 'era5') return undefined;
  const [own, other] = [station.data, station.ref].map((series) => finiteRange(columnOf(series, nameOf(variable))));
  return other[0] > own[1] || other[1] < own[0] ? imputation.line : undefined;
}

/** The least and the greatest of each pixel's width. */
function referenceLine(panel: Panel): Point[] {
  const { station, variable } = panel;
  const own = station.ref?.columns.get(nameOf(variable));
  if (!station.ref || !own) return [];
  const times = unionOfTimes(station.ref.times);
  const values = columnOf(atTimes({ times: station.ref.times, columns: new Map([['', own]]) }, times), '');
  const { intercept = 0, slope = referenceScale(station, variable) } = rescalingOf(panel) ?? {};
  const stride = Math.ceil(times.length / WIDTH);
  const points: Point[] = [];
  for (let start = 0; start < times.length; start += stride) {
    let [low, high] = [start, start];
    for (let row = start; row < Math.min(start + stride, times.length); row++) {
      if (values[row] < values[low] || Number.isNaN(values[low])) low = row;
      if (values[row] > values[high] || Number.isNaN(values[high])) high = row;
    }
    for (const row of new Set([low, high]))
      points.push({ time: times[row], value: Number.isNaN(values[row]) ? null : intercept + slope * values[row] });
  }
  return points;
}

function figureOf(title: string, members: readonly Panel[]): TopLevelSpec {
  const points = members.map(({ station, variable }) => pointsOf(station, nameOf(variable)));
  const shown = METHODS.filter((method) => points.some((own) => own.some((point) => point.method === method)));
  const look = (range: string[]) =>
    ({
      field: 'method',
      type: 'nominal',
      title: 'Method',
      scale: { domain: shown, range: shown.map((method) => range[METHODS.indexOf(method)]) },
      legend: { symbolSize: 90, symbolOpacity: 1 },
    }) as const;
  const ends = members.flatMap(({ station }) => spanOf(station.data.times));
  const domain = [Math.min(...ends), Math.max(...ends)];
  const labelExpr = "utcFormat(datum.value, utcFormat(datum.value, '%H%M') == '0000' ? '%Y-%m-%d' : '%H:%M')";
  const x = {
    field: 'time',
    type: 'temporal',
    title: 'Time (UTC)',
    scale: { type: 'utc', domain },
    axis: { labelExpr, tickCount: 7, labelFlush: false, labelSeparation: 10 },
  } as const;
  const lines = members.map(referenceLine);
  const panels = members.map(({ station, variable }, index) => {
    const y = numberAxis('value', shortened(unitsOf(variable), 28) || null, { padding: 6 });
    const dots = (isRaw: boolean) => ({
      data: { values: points[index].filter(({ method }) => (method === 'raw') === isRaw) },
      mark: { type: 'point', filled: true, size: isRaw ? 16 : 34, opacity: 0.9 },
      encoding: { x, y, color: look(COLORS), shape: look(SHAPES) },
    });
    const line = {
      data: { values: lines[index] },
      mark: { type: 'line', color: '#000', strokeWidth: 0.8, clip: true },
      encoding: { x, y },
    };
    const heading = {
      text: `${shortened(station.id)}: ${shortened(nameOf(variable))}${rescalingOf(members[index]) ? ', with the reference rescaled by the fit' : ''}`,
      fontSize: 12,
      anchor: 'start',
      frame: 'group',
    };
    // A line that fills its band would hide the points.
    const isDense = lines[index].length > WIDTH;
    const layer = isDense ? [line, dots(true), dots(false)] : [dots(true), line, dots(false)];
    return { title: heading, width: WIDTH, height: HEIGHT, layer };
  });
  const subtitle = lines.some(({ length }) => length > 0) ? 'The black line is the reference.' : undefined;
  return {
    title: { text: title, subtitle, anchor: 'start', fontSize: 14, offset: 12 },
    vconcat: panels,
  } as TopLevelSpec;
}

function panelOf({ stations }: MetDataset, imputation: Imputation): Panel {
  const station = stations.find(({ id }) => id === imputation.site);
  const variable = station?.meta.find((row) => nameOf(row) === imputation.variable);
  if (station && variable) return { station, variable, imputation };
  throw new InputError(
    'bad-option',
    `The dataset has no ${imputation.variable} at ${imputation.site}. Give the one that came with the imputations.`,
  );
}

/** A PNG for each variable and method, with a panel for each site and replicate. The keys are names for their files. */
export async function plot(options: PlotOptions): Promise<Record<string, Uint8Array>> {
  checkMetOptions(options, ['dataset', 'imputations']);
  const { dataset, imputations, variables = [] } = options;
  const figures = new Map<string, { title: string; members: Panel[] }>();
  for (const imputation of imputations.filter(({ skipped }) => !skipped)) {
    const { variable, method } = imputation;
    const panel = panelOf(dataset, imputation);
    const name = variables.includes(variable) ? variable : panel.variable.name_icos || variable;
    const fileName = `plot_${name.replace(/[^\p{L}\p{N}().-]+/gu, '_').slice(0, 60)}_${method}.png`;
    const members = [...(figures.get(fileName)?.members ?? []), panel];
    figures.set(fileName, { title: `${shortened(name)}, imputed by ${method}`, members });
  }
  const { chartPng } = await import('../../../report/chart-png.js');
  const files: Record<string, Uint8Array> = {};
  for (const [fileName, { title, members }] of figures) files[fileName] = await chartPng(figureOf(title, members));
  return files;
}
