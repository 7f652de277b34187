// A workflow's diagnostic plots, as PNG. Each takes the arguments of its chart.
import { chartPng } from '../../../report/chart-png.js';
import type { Chart } from '../../../report/report.js';
import * as charts from './plot-charts.js';

export type { FeatureRanks } from './plot-charts.js';

type Plot<Args extends unknown[]> = (...args: Args) => Promise<Uint8Array>;

function asPng<Args extends unknown[]>(chartOf: (...args: Args) => Chart): Plot<Args> {
  return async (...args) => chartPng(chartOf(...args).spec);
}

/** The correlation of each pair of covariates, over the rows that both have. */
export const correlationPlot = asPng(charts.correlationChart);
/** The target against each covariate. With class names, targets are their indices. */
export const intersectionPlot = asPng(charts.intersectionChart);
/** The scores with each covariate left out, as bars. */
export const featureRankPlot = asPng(charts.featureRankChart);
/** The same as a curve for each metric, in its own order. */
export const featureRankCurves = asPng(charts.featureRankCurvesChart);
/** Points over a 2D histogram, with the 1:1 line and the scores. */
export const realVsPredictedPlot = asPng(charts.realVsPredictedChart);
/** A histogram of the predictions less the truths. */
export const residualPlot = asPng(charts.residualChart);
export const confusionPlot = asPng(charts.confusionChart);
/** Histograms of the targets before and after their transform. */
export const targetScalingPlot = asPng(charts.targetScalingChart);
