import { counted, formatPercent } from '../../base/wording.js';
import type { Accuracy } from '../../math/accuracy.js';
import { accuracyTable, confusionTable, formatKappa } from '../../report/tables.js';
import { tableLines } from './terminal.js';

/** `columnAxis` says what was compared with the reference. */
export function accuracyLines(accuracy: Accuracy, columnAxis: string): string[] {
  const { overallAccuracy, kappa, sampleCount } = accuracy;
  return [
    `Confusion matrix (rows: reference, columns: ${columnAxis})`,
    ...tableLines(confusionTable(accuracy, columnAxis)),
    '',
    ...tableLines(accuracyTable(accuracy)),
    '',
    `Overall accuracy ${formatPercent(overallAccuracy, 2)}, kappa ${formatKappa(kappa)}, on ${counted(sampleCount, 'sample')}.`,
  ];
}
