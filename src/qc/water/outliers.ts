// The job: read, analyse, draw and write.

import type { Notify } from '../../base/errors.js';
import { zipOf } from '../../formats/zip.js';
import { type Content, OutputFolder } from '../output-folder.js';
import { type Analysis, analyse } from './analysis.js';
import type { Grouping, WaterBox } from './boxes.js';
import { noticesOf, readWater } from './inputs.js';
import {
  checkOutliersOptions,
  type Format,
  type PlotStyle,
  periodOf,
  styleOf,
  type WaterOutliersOptions,
} from './options.js';
import { boxLines, bundleName, pngNames, valueLines } from './outputs.js';
import type { ParameterValues, WaterValue } from './values.js';
import { type Figure, wordDocument } from './word.js';

export interface WaterParameterOutliers extends ParameterValues {
  boxes: WaterBox[];
  /** In the file's order. */
  outliers: WaterValue[];
}

export interface WaterOutliers {
  group: Grouping;
  /** Alphabetically. */
  parameters: WaterParameterOutliers[];
  /** The files written. */
  outputs: string[];
}

function summaryOf({ parameter, unit, isLog, values, groups }: Analysis): WaterParameterOutliers {
  const outliers = new Set(groups.flatMap((group) => group.outliers));
  const boxes = groups.map(({ box }) => box);
  return { parameter, unit, isLog, values, boxes, outliers: values.filter((value) => outliers.has(value)) };
}

async function drawFigures(
  analyses: readonly Analysis[],
  style: PlotStyle,
  notify: Notify,
  { signal, onProgress }: WaterOutliersOptions,
): Promise<Figure[]> {
  const { drawPlot } = await import('./plot/draw.js');
  const figures: Figure[] = [];
  for (const analysis of analyses) {
    signal?.throwIfAborted();
    const progress = { path: analysis.parameter, total: analyses.length, unit: 'steps' } as const;
    if (figures.length === 0) onProgress?.({ ...progress, done: 0 });
    const description = `${analysis.parameter} by ${analysis.grouping}, with its outliers`;
    figures.push({ description, png: await drawPlot(analysis, style, notify) });
    onProgress?.({ ...progress, done: figures.length });
  }
  return figures;
}

/** The content of the Word or zip file, or of each PNG. */
function packed(format: Format, figures: readonly Figure[], names: readonly string[], style: PlotStyle): Uint8Array[] {
  if (format === 'png') return figures.map(({ png }) => png);

  if (format === 'word') return [wordDocument('Outlier analysis', figures, style.figWidth, style.figHeight)];
  return [zipOf(Object.fromEntries(figures.map(({ png }, index) => [names[index], png])))];
}

/** Finds the outliers of one parameter or of all. With `output`, it writes the tables and the plots there. */
export async function findWaterOutliers(options: WaterOutliersOptions): Promise<WaterOutliers> {
  checkOutliersOptions(options);
  const { param, group, output, yscl: scale = 'auto' } = options;
  const [period, style, notify] = [periodOf(options), styleOf(options), noticesOf(options)];
  const format = options.plots === false ? undefined : (options.format ?? (param === undefined ? 'word' : 'png'));
  const bundle = bundleName(format, options.outputFile);

  const data = await readWater(options);
  const analyses = analyse(data, param, group, { period, scale, notify });
  const parameters = analyses.map(summaryOf);
  if (output === undefined) return { group, parameters, outputs: [] };

  const files: Record<string, Content> = {
    'outliers.csv': valueLines(parameters.flatMap(({ outliers }) => outliers)),
    'values.csv': valueLines(parameters.flatMap(({ values }) => values)),
    'boxes.csv': boxLines(analyses),
  };
  const pictures = format ? pngNames(parameters.map(({ parameter }) => parameter)) : [];
  const plotNames = bundle ? [bundle] : pictures;
  const folder = new OutputFolder({ ...options, output });
  folder.check([...Object.keys(files), ...plotNames], [data.results.path, data.accuracy.path]);
  if (format) {
    const contents = packed(format, await drawFigures(analyses, style, notify, options), pictures, style);
    for (const [index, name] of plotNames.entries()) files[name] = contents[index];
  }
  return { group, parameters, outputs: await folder.write(files) };
}
