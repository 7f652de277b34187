// What each diagnostic plot of a workflow shows. Columns have NaN for a missing value.

import { counted, formatCount, rounded } from '../../../base/wording.js';
import { pairwiseCorrelations } from '../../../math/correlation.js';
import { clamp, range } from '../../../math/integers.js';
import { type Matrix, sum } from '../../../math/matrix.js';
import { Random } from '../../../math/random.js';
import { groupedBarChart, lineChart, matrixChart } from '../../../report/category-charts.js';
import { shortened, smallMultiples, titled } from '../../../report/chart-parts.js';
import { agreementChart, cloudChart, histogramChart } from '../../../report/distribution-charts.js';
import type { Chart } from '../../../report/report.js';
import { completeRows } from '../../../report/thin-points.js';

/** By metric: the covariates, worst first, and the score when each is left out. */
export interface FeatureRanks {
  ranks: Record<string, string[]>;
  scores: Record<string, (number | null)[]>;
}

const POINTS_IN_ALL_PANELS = 30_000;
/** Pairs of covariates times rows. More would take seconds, and change no colour that can be seen. */
const MOST_PRODUCTS = 1e8;
const PANEL = { width: 200, height: 150 };
const PANEL_TITLE_CHARACTERS = 28;
const SCORES_PER_LINE = 2;

function headed(chart: Chart, ...notes: string[]): Chart {
  return titled(chart, chart.description, notes);
}

export function correlationChart(names: readonly string[], columns: readonly Float64Array[]): Chart {
  const rowCount = columns[0]?.length ?? 0;
  const mostRows = Math.ceil((2 * MOST_PRODUCTS) / columns.length ** 2);
  const sample = rowCount > mostRows ? new Random(1).shuffled(range(rowCount)).slice(0, mostRows) : undefined;
  const matrix = pairwiseCorrelations(
    sample ? columns.map((column) => new Float64Array(sample.map((row) => column[row]))) : columns,
  );
  const cells = matrix.map((row) => row.map((r) => ({ shade: r, text: r?.toFixed(2).replace('-0.00', '0.00') ?? '' })));
  const notes = matrix.flat().includes(null) ? ['Grey: one of the pair is constant, or they share no targets.'] : [];
  if (sample) notes.push(`From a random ${formatCount(mostRows)} of the ${counted(rowCount, 'target')}.`);
  const shading = { kind: 'signed', title: "Pearson's r" } as const;
  return headed(matrixChart('Correlation between covariates', [null, null], names, cells, shading), ...notes);
}

export function intersectionChart(
  names: readonly string[],
  columns: readonly Float64Array[],
  targets: Float64Array,
  targetName: string,
  classNames?: readonly string[],
): Chart {
  const target = shortened(targetName, PANEL_TITLE_CHARACTERS);
  const across = Math.max(3, Math.ceil(Math.sqrt(names.length)));
  const mostPoints = clamp(Math.floor(POINTS_IN_ALL_PANELS / names.length), 100, 4000);
  const panels = names.map((name, index) => {
    const options = { ...PANEL, mostPoints, classNames, isYShared: index % across > 0 };
    const titles: [null, string | null] = [null, classNames ? null : target];
    return cloudChart(shortened(name, PANEL_TITLE_CHARACTERS), titles, [columns[index], targets], options);
  });
  const thinning = targets.length > mostPoints ? ', thinned to a sample and the outliers' : '';
  const grid = smallMultiples(`${shortened(targetName)} against each covariate`, panels, across);
  return headed(grid, `${counted(targets.length, 'target')}${thinning}`);
}

/** Metrics differ in scale, so each has a panel. The rows follow the first metric's order. */
export function featureRankChart({ ranks, scores }: FeatureRanks): Chart {
  const metrics = Object.keys(ranks);
  const names = ranks[metrics[0]] ?? [];
  const groups = metrics.map((metric) => ({
    name: metric,
    values: names.map((name) => scores[metric][ranks[metric].indexOf(name)] ?? null),
  }));
  const across = names.length > 30 || metrics.length > 8 ? 6 : 3;
  const chart = groupedBarChart('Scores with one covariate left out', names, groups, across);
  return headed(chart, `The worst ${metrics[0]} is first: the model needs that covariate most.`);
}

export function featureRankCurvesChart({ ranks, scores }: FeatureRanks): Chart {
  const panels = Object.entries(ranks).map(([metric, names]) => lineChart(metric, [null, null], names, scores[metric]));
  const chart = smallMultiples(
    'Scores with one covariate left out',
    panels,
    Object.values(ranks)[0]?.length > 30 ? 2 : 3,
  );
  return headed(chart, 'The worst score is first: the model needs that covariate most.');
}

export function realVsPredictedChart(
  truths: Float64Array,
  predictions: Float64Array,
  scores: Record<string, number | null>,
  targetName: string,
): Chart {
  const figures = Object.entries(scores).map(([key, score]) => `${key} ${score === null ? 'none' : rounded(score, 4)}`);
  const lines = [`${counted(completeRows(truths, predictions).length, 'target')}. The dashed line is 1:1.`];
  for (let at = 0; at < figures.length; at += SCORES_PER_LINE)
    lines.push(figures.slice(at, at + SCORES_PER_LINE).join(', '));
  const description = `Real and predicted ${shortened(targetName)}`;
  return headed(agreementChart(description, ['real', 'predicted'], truths, predictions), ...lines);
}

export function residualChart(truths: Float64Array, predictions: Float64Array, targetName: string): Chart {
  const residuals = predictions.map((prediction, row) => prediction - truths[row]);
  const description = `Residuals of ${shortened(targetName)}`;
  return headed(histogramChart(description, ['predicted − real', 'targets'], residuals, { width: 520, height: 300 }));
}

/** Rows are the truth. Entries need not be whole, as in a mean over folds. */
export function confusionChart(classNames: readonly string[], matrix: Matrix): Chart {
  const cells = matrix.map((row) => {
    const total = sum(row);
    const textOf = (count: number): string => (count >= 1000 ? formatCount(Math.round(count)) : rounded(count, 3));
    return row.map((count) => ({ shade: total > 0 ? count / total : 0, text: textOf(count) }));
  });
  const shading = { kind: 'share', title: 'share of the row' } as const;
  return headed(matrixChart('Confusion matrix', ['predicted', 'real'], classNames, cells, shading));
}

export function targetScalingChart(
  original: Float64Array,
  transformed: Float64Array,
  targetName: string,
  transformName: string,
): Chart {
  const size = { width: 340, height: 260 };
  const panels = [
    histogramChart('original', [null, 'targets'], original, size),
    histogramChart(`transformed: ${shortened(transformName)}`, [null, 'targets'], transformed, size),
  ];
  return headed(smallMultiples(`Distribution of ${shortened(targetName)}`, panels, 2));
}
