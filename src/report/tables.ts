// Tables that the terminal and the reports both show.

import { formatArea, formatCount, formatPercent } from '../base/wording.js';
import type { Accuracy, NamedClass } from '../math/accuracy.js';
import type { AreaAdjusted, Estimate } from '../math/area-adjusted.js';
import type { Table } from './report.js';

const UNKNOWN = 'n/a';

function percent(fraction: number | null): string {
  return fraction === null ? UNKNOWN : formatPercent(fraction, 2);
}

export function formatKappa(kappa: number | null): string {
  return kappa?.toFixed(4) ?? UNKNOWN;
}

export function formatEstimate(value: Estimate | null, format: (value: number) => string = percent): string {
  if (!value) return UNKNOWN;
  return `${format(value.estimate)} ± ${value.margin === null ? UNKNOWN : format(value.margin)}`;
}

/** "3 forest", which no other class has. */
export function classLabel({ code, name }: NamedClass): string {
  return name === String(code) ? name : `${code} ${name}`;
}

/** Columns go by code, which keeps them narrow. */
export function confusionTable({ classes, matrix, sampleCount }: Accuracy, columnAxis: string): Table {
  const rows = classes.map((item, i) => [classLabel(item), ...[...matrix[i], item.referenceCount].map(formatCount)]);
  const header = [`reference \\ ${columnAxis}`, ...classes.map(({ code }) => String(code)), 'total'];
  const totals = ['total', ...classes.map(({ mapCount }) => formatCount(mapCount)), formatCount(sampleCount)];
  return { rows: [header, ...rows, totals], textColumns: [0] };
}

export function accuracyTable({ classes }: Accuracy): Table {
  const rows = classes.map((item) => [
    classLabel(item),
    ...[item.usersAccuracy, item.producersAccuracy, item.f1].map(percent),
  ]);
  return { rows: [['class', "user's", "producer's", 'F1'], ...rows], textColumns: [0] };
}

export function adjustedTable({ classes }: AreaAdjusted): Table {
  const unit = classes[0].areaHa ? 'ha' : 'share';
  const rows = classes.map((item) => [
    classLabel(item),
    item.mappedAreaHa === null ? percent(item.mappedShare) : formatArea(item.mappedAreaHa),
    item.areaHa ? formatEstimate(item.areaHa, formatArea) : formatEstimate(item.share),
    formatEstimate(item.usersAccuracy),
    formatEstimate(item.producersAccuracy),
  ]);
  return {
    rows: [['class', `mapped (${unit})`, `estimated (${unit})`, "user's", "producer's"], ...rows],
    textColumns: [0],
  };
}
