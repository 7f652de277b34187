// The results of training, as the terminal and the reports both show them.

import { counted, formatCount, formatPercent, rounded } from '../../base/wording.js';
import type { TrainingData } from '../../labels/training-data.js';
import { range } from '../../math/integers.js';
import type { Model } from '../../models/model.js';
import { formatSetting } from '../../models/settings.js';
import type { Table } from '../../report/report.js';
import type { Candidate } from './learn.js';
import type { RegressionValidation, Validation } from './validation.js';

export function trainingTable({ algorithm, classes }: Model, unit: TrainingData['unit']): Table {
  const rows = classes.map(({ code, name, pixelCount, prior }) => [
    String(code),
    name,
    formatCount(pixelCount),
    prior.toFixed(4),
  ]);
  const columnCount = algorithm === 'gaussian' || algorithm === 'mahalanobis' ? 4 : 3;
  return {
    rows: [['code', 'class', `${unit}s`, 'prior'], ...rows].map((row) => row.slice(0, columnCount)),
    textColumns: [1],
  };
}

/** None, or one sentence. */
export function describeSettings(model: Model): string[] {
  const settings = Object.entries('settings' in model ? model.settings : {}).map(
    ([name, value]) => `${name}=${formatSetting(value)}`,
  );
  return settings.length > 0 ? [`Settings: ${settings.join(', ')}.`] : [];
}

export function searchTable(search: readonly Candidate[], { classes }: Model): Table {
  const format = (score: number): string => (classes.length > 0 ? formatPercent(score, 2) : rounded(score, 5));
  const names = Object.keys(search[0].settings);
  const rows = search.map(({ settings, score, foldScores }) => [
    ...names.map((name) => formatSetting(settings[name])),
    ...[score, Math.min(...foldScores), Math.max(...foldScores)].map(format),
  ]);
  const header = [...names, classes.length > 0 ? 'accuracy' : 'RMSE', 'lowest fold', 'highest fold'];
  return { rows: [header, ...rows], textColumns: range(names.length) };
}

/** The most important band first. */
export function importanceTable(bands: readonly string[], importances: readonly number[]): Table {
  const order = range(bands.length).sort((a, b) => importances[b] - importances[a]);
  return {
    rows: [['band', 'importance'], ...order.map((band) => [bands[band], formatPercent(importances[band])])],
    textColumns: [0],
  };
}

export function describeFit(validation: RegressionValidation, unit: TrainingData['unit']): string[] {
  const { method, groupCount, foldRmses, r2, rmse, mae, bias, sampleCount } = validation;
  const kind = method === 'holdout' ? 'Hold-out' : `${foldRmses.length}-fold`;
  const errors = `RMSE ${rounded(rmse, 5)}, mean absolute error ${rounded(mae, 5)}, bias ${rounded(bias, 3)}`;
  return [
    `${kind} validation on ${unit === 'row' ? counted(groupCount, 'row') : counted(groupCount, 'place')}.`,
    `R² ${r2?.toFixed(4) ?? 'undefined'}, ${errors}, on ${counted(sampleCount, 'sample')}.`,
  ];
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
