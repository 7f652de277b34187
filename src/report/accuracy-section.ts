import { formatCount, formatPercent } from '../base/wording.js';
import type { Accuracy } from '../math/accuracy.js';
import { heatMap } from './charts.js';
import { type Block, tableBlock, textBlock } from './report.js';
import { accuracyTable, classLabel, confusionTable, formatKappa } from './tables.js';

/** A larger matrix is only a table. */
export const MOST_CLASSES_DRAWN = 40;

/** `columnAxis` says what was compared with the reference: "map" or "predicted". */
export function accuracyBlocks(accuracy: Accuracy, columnAxis: string): Block[] {
  const { classes, matrix, overallAccuracy, kappa, sampleCount } = accuracy;
  const figures: [string, string][] = [
    ['overall accuracy', formatPercent(overallAccuracy, 2)],
    ['kappa', formatKappa(kappa)],
    ['samples', formatCount(sampleCount)],
  ];
  const drawMatrix = (): Block => {
    const cells = classes.flatMap((reference, i) =>
      classes.map((mapped, j) => ({
        row: classLabel(reference),
        column: classLabel(mapped),
        shade: matrix[i][j] / Math.max(reference.referenceCount, 1),
        text: formatCount(matrix[i][j]),
      })),
    );
    return heatMap('Confusion matrix', [columnAxis, 'reference'], cells);
  };
  return [
    { kind: 'figures', figures },
    classes.length <= MOST_CLASSES_DRAWN ? drawMatrix() : tableBlock(confusionTable(accuracy, columnAxis)),
    textBlock(
      "Rows are the reference, and shading is the share of a row. Producer's accuracy is the share of a row that is right, and user's that of a column.",
    ),
    tableBlock(accuracyTable(accuracy)),
  ];
}
