// The result of clustering, as the terminal and the report both show it.

import { counted, formatCount, formatPercent, rounded } from '../../base/wording.js';
import type { TrainingData } from '../../labels/training-data.js';
import type { Table } from '../../report/report.js';
import type { ClusterResult } from './result.js';

/** Four digits of the largest value, and as many decimals for the others, so that they line up. */
function formatBand(values: readonly number[]): string[] {
  const largest = Math.max(...values.map(Math.abs)) || 1;
  const decimals = Math.max(0, 3 - Math.floor(Math.log10(largest)));
  return values.map((value) => (decimals > 10 ? value.toExponential(3) : value.toFixed(decimals)));
}

/** With the centres' values in the first `bandCount` bands. */
export function clusterTable(
  { model, clusters }: ClusterResult,
  unit: TrainingData['unit'],
  bandCount = Infinity,
): Table {
  const hasLabels = clusters.some(({ labelledCount }) => labelledCount > 0);
  const bands = model.bands.slice(0, bandCount);
  const centresByBand = bands.map((_, band) => formatBand(clusters.map(({ centre }) => centre[band])));
  const rows = clusters.map(({ code, name, labelledCount, sampleCount, share }, index) => [
    String(code),
    ...(hasLabels ? [labelledCount > 0 ? name : '', formatCount(labelledCount)] : []),
    formatCount(sampleCount),
    formatPercent(share),
    ...centresByBand.map((centres) => centres[index]),
  ]);
  const header = ['code', ...(hasLabels ? ['class', 'labelled'] : []), `${unit}s`, 'share', ...bands];
  return { rows: [header, ...rows], textColumns: hasLabels ? [1] : [] };
}

export function describeClustering(result: ClusterResult, unit: TrainingData['unit']): string {
  const { sampleCount, validCount, inertia, iterations } = result;
  const sample = `${formatCount(sampleCount)} of ${counted(validCount, `valid ${unit}`)}`;
  return `Inertia ${rounded(inertia, 7)} after ${counted(iterations, 'iteration')}, on ${sample}.`;
}
