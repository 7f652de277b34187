// A table to cluster. With a class column, the rows where it is empty have no label.

import { InputError, warning } from '../../base/errors.js';
import { counted, listed } from '../../base/wording.js';
import { warnOfUnusedLabelNodata } from '../../labels/label-nodata.js';
import { Labels } from '../../labels/labels.js';
import { tablePixels } from '../../labels/table-pixels.js';
import {
  bandColumns,
  labelOfRow,
  namedColumns,
  type TableSampleOptions,
  unlabelledRows,
} from '../../labels/table-samples.js';
import { range } from '../../math/integers.js';
import { notifier } from '../../pipeline/job.js';
import { findColumn } from '../../table/columns.js';
import { readTable } from '../../table/read-table.js';
import { unguardedText } from '../../table/write-csv.js';
import type { ClusterSource, LabelledVisitor } from './cluster-source.js';
import { Lottery, lotsOf } from './lottery.js';

export function openClusterTable(path: string, options: TableSampleOptions): ClusterSource {
  const notify = notifier(options);
  const table = readTable(path, options, namedColumns(options));
  if (table.rows.length === 0) throw new InputError('bad-table', `${path} has a header but no rows. Check the file.`);
  const classIndex = options.field === undefined ? undefined : findColumn(table, options.field, '--field');
  const columns = bandColumns(table, classIndex, options, notify);
  const remedy = 'Mend the cells, or leave columns out with --exclude-columns.';
  const { bands, valid, count: rowCount } = tablePixels(table, columns, options, remedy);
  const valuesOf = (row: number): number[] => bands.map((band) => band[row]);

  const skipped = table.rows.filter((_, row) => !valid[row]).map(({ number }) => number);
  if (skipped.length > 0) {
    const rows = `${counted(skipped.length, 'row')} with a missing value (row ${listed(skipped, 5)})`;
    notify(warning('rows-skipped', `${path}: left out ${rows}.`));
  }

  const labels = new Labels();
  async function read(visit: LabelledVisitor): Promise<void> {
    const unlabelled = unlabelledRows(table, classIndex, labels, options);
    warnOfUnusedLabelNodata(options.labelNodata, labels.hasMetNodata, [path], notify);
    for (const row of range(rowCount)) {
      const name = unlabelled.has(row) ? undefined : labelOfRow(table, classIndex, row);
      if (name === undefined) continue;
      const tally = labels.tallyOf(name, path);
      tally[valid[row] ? 'validCount' : 'invalidCount']++;
      if (valid[row]) visit(tally.label, [0, row, 0], valuesOf(row));
    }
  }

  return {
    paths: [path],
    bands: columns.map((column, band) => ({
      name: table.hasHeader ? unguardedText(table.columns[column]) : `band${band + 1}`,
    })),
    unit: 'row',
    async draw(count, seed) {
      const lottery = new Lottery(count, bands.length);
      const lotAt = lotsOf(seed, 0);
      for (const row of range(rowCount)) if (valid[row]) lottery.enter(lotAt(row, 0), [0, row, 0], valuesOf(row));
      return { ...lottery.winners(), validCount: rowCount - skipped.length };
    },
    labelled: classIndex === undefined ? undefined : { labels, read },
  };
}
