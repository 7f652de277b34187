// Training data from tables: one with a class column, one for each class, or pyeo's headerless signature file.

import { parse } from 'node:path';
import { InputError, type Notify, note, warning } from '../base/errors.js';
import { counted, listed, quoted } from '../base/wording.js';
import { range } from '../math/integers.js';
import { type JobOptions, jobOptionsOf, notifier } from '../pipeline/job.js';
import { describeColumns, findColumn, numericColumns } from '../table/columns.js';
import { isNumeric } from '../table/numbers.js';
import { readTable, type Table } from '../table/read-table.js';
import { labelInCell, unguardedText } from '../table/write-csv.js';
import { isLabelNodata, tellOfUnlabelled, warnOfUnusedLabelNodata } from './label-nodata.js';
import { Labels, type Tally } from './labels.js';
import { type TablePixelOptions, tablePixels } from './table-pixels.js';
import type { SampleBatch, TargetOptions, TrainingData } from './training-data.js';

export interface TableSampleOptions extends TablePixelOptions, TargetOptions, JobOptions {
  field?: string;
  /** A label that means none. */
  labelNodata?: number;
  /** The columns of a table to train on, in order. By default, all but the class. */
  columns?: readonly string[];
  /** Columns of a table to leave out. */
  excludeColumns?: readonly string[];
}

/** The part of a job's options that says how to take labelled rows from tables. */
export function tableSampleOptionsOf(options: TableSampleOptions): TableSampleOptions {
  const { field, columns, excludeColumns, regression, weightField, nodata, decimal, encoding, sheet } = options;
  const reading = { nodata, decimal, encoding, sheet };
  return {
    field,
    columns,
    excludeColumns,
    regression,
    weightField,
    ...reading,
    labelNodata: options.labelNodata,
    ...jobOptionsOf(options),
  };
}

/** Undefined when the whole table is one class, named after its file. */
function classColumn(table: Table, tableCount: number, { field, regression }: TableSampleOptions): number | undefined {
  if (field !== undefined && !table.hasHeader && !table.columns.includes(field)) {
    throw new InputError(
      'no-such-field',
      `${table.path} has no header, so no column ${quoted(field)}. Leave out --field to take its first column as the class.`,
    );
  }
  if (field !== undefined) {
    const column = findColumn(table, field, '--field');
    if (table.rows.some(({ cells }) => cells[column])) return column;
    throw new InputError(
      'no-labels',
      `Column ${quoted(field)} of ${table.path} is empty. Give --field one of: ${describeColumns(table)}.`,
    );
  }
  if (tableCount > 1 && !regression) return undefined;
  if (!table.hasHeader) return 0;
  throw new InputError(
    'no-such-field',
    `--field must say which column of ${table.path} holds the ${regression ? 'values to learn' : 'class'}. It has: ${describeColumns(table)}.`,
  );
}

export function namedColumns({ field, weightField, columns, excludeColumns }: TableSampleOptions): string[] {
  return [field, weightField, columns, excludeColumns].flatMap((names) => names ?? []);
}

export function bandColumns(
  table: Table,
  classIndex: number | undefined,
  options: TableSampleOptions,
  notify: Notify,
): number[] {
  const excluded = (options.excludeColumns ?? []).map((name) => findColumn(table, name, '--exclude-columns'));
  if (options.weightField !== undefined) excluded.push(findColumn(table, options.weightField, '--weight-field'));
  const picked = options.columns?.map((name) => findColumn(table, name, '--columns'));
  const columns = (picked ?? range(table.columns.length)).filter(
    (column) => column !== classIndex && !excluded.includes(column),
  );
  // R and pandas write row numbers in a first column without a name.
  const isBand = (column: number): boolean =>
    picked !== undefined || (table.columns[column] !== '' && table.rows.some(({ cells }) => isNumeric(cells[column])));
  const named = columns.filter(isBand);
  if (named.length === 0) {
    throw new InputError(
      'bad-table',
      `${table.path} has no column of numbers left to train on. Check --field. It has: ${describeColumns(table)}.`,
    );
  }
  for (const column of columns.filter((each) => !named.includes(each))) {
    const name = table.columns[column];
    if (name === '' && !table.rows.some(({ cells }) => cells[column])) continue;
    const which = name === '' ? `${column + 1}, which has no name` : `${quoted(name)}, which holds no numbers`;
    notify(warning('column-skipped', `${table.path}: left out column ${which}.`));
  }
  // Finding them again by name refuses a name that is used twice.
  return named.map((column) => findColumn(table, table.columns[column], '--columns'));
}

export function labelOfRow(table: Table, classIndex: number | undefined, index: number): string | undefined {
  if (classIndex === undefined) return parse(table.path).name;
  const { number, cells } = table.rows[index];
  const cell = cells[classIndex];
  const label = labelInCell(cell);
  if (label === undefined || table.hasHeader || Number.isInteger(Number(cell.replace(',', '.')))) return label;
  throw new InputError(
    'bad-label',
    `${table.path}, row ${number}: without a header the first column is the class, but ${quoted(cell)} is not a whole number. Add a header row.`,
  );
}

/** The rows whose label is that of --label-nodata, which are told of. */
export function unlabelledRows(
  table: Table,
  classIndex: number | undefined,
  labels: Labels,
  options: TableSampleOptions,
): Set<number> {
  const { labelNodata } = options;
  if (classIndex === undefined || labelNodata === undefined) return new Set();
  const rows = range(table.rows.length).filter((row) => isLabelNodata(table.rows[row].cells[classIndex], labelNodata));
  labels.hasMetNodata ||= rows.length > 0;
  tellOfUnlabelled(table.path, rows.length, 'row', notifier(options));
  return new Set(rows);
}

function readWeights(table: Table, options: TableSampleOptions): Float64Array | undefined {
  if (options.weightField === undefined) return undefined;
  const column = findColumn(table, options.weightField, '--weight-field');
  const [weights] = numericColumns(table, [column], options, 'Mend the cells, or check --weight-field.');
  const bad = table.rows.find((_, index) => weights[index] < 0);
  if (!bad) return weights;
  throw new InputError(
    'bad-weight',
    `${table.path}, row ${bad.number}: the weight is ${bad.cells[column]}. Give weights of 0 or more.`,
  );
}

function readBatch(
  table: Table,
  classIndex: number | undefined,
  columns: number[],
  labels: Labels,
  options: TableSampleOptions,
): SampleBatch {
  const remedy = 'Mend the cells, or leave columns out with --exclude-columns.';
  const { bands, valid, count } = tablePixels(table, columns, options, remedy);
  const target =
    options.regression && classIndex !== undefined
      ? tablePixels(table, [classIndex], options, 'Mend the cells, or leave out --regression.')
      : undefined;
  const targets = target?.bands[0];
  const weights = readWeights(table, options);
  const unlabelled = unlabelledRows(table, classIndex, labels, options);
  const tallies = new Map<string, Tally | undefined>();
  // Labels repeat, and making one of a cell is slow.
  const tallyOfRow = (index: number): Tally | undefined => {
    const cell = targets || classIndex === undefined ? '' : table.rows[index].cells[classIndex];
    if (!tallies.has(cell)) {
      const label = targets ? (options.field ?? 'value') : labelOfRow(table, classIndex, index);
      tallies.set(cell, label === undefined ? undefined : labels.tallyOf(label, table.path));
    }
    return tallies.get(cell);
  };
  const rowLabels = new Int32Array(count);
  const values = new Float64Array(count * bands.length);
  const leftOut: number[] = [];
  let sample = 0;
  for (let index = 0; index < count; index++) {
    if (unlabelled.has(index)) continue;
    const tally = tallyOfRow(index);
    const isWeightless = weights !== undefined && !(weights[index] > 0);
    if (!tally || !valid[index] || target?.valid[index] === 0 || isWeightless) {
      if (tally) tally[isWeightless ? 'weightlessCount' : 'invalidCount']++;
      if (weights?.[index] !== 0) leftOut.push(table.rows[index].number);
      continue;
    }
    tally.validCount++;
    rowLabels[sample] = tally.label;
    if (targets) targets[sample] = targets[index];
    if (weights) weights[sample] = weights[index];
    for (let band = 0; band < bands.length; band++) values[sample * bands.length + band] = bands[band][index];
    sample++;
  }
  if (leftOut.length > 0) {
    const rows = `${counted(leftOut.length, 'row')} with a missing value (row ${listed(leftOut, 5)})`;
    notifier(options)(warning('rows-skipped', `${table.path}: left out ${rows}.`));
  }
  return { labels: rowLabels.subarray(0, sample), values, targets, weights };
}

export function openTableSamples(paths: readonly string[], options: TableSampleOptions): TrainingData {
  const labels = new Labels();
  const sources = paths.map((path) => {
    const table = readTable(path, options, namedColumns(options));
    if (table.rows.length === 0)
      throw new InputError('bad-table', `${table.path} has a header but no rows. Check the file.`);
    const classIndex = classColumn(table, paths.length, options);
    return { table, classIndex, columns: bandColumns(table, classIndex, options, notifier(options)) };
  });
  const [first] = sources;
  const names = first.columns.map((column) => first.table.columns[column]);
  for (const source of sources.slice(1)) {
    if (source.columns.length !== names.length) {
      throw new InputError(
        'band-count',
        `${source.table.path} has ${counted(source.columns.length, 'column')} to train on, but ${first.table.path} has ${names.length}. ` +
          'Pick the same ones with --columns.',
      );
    }
    source.columns = names.map((name) => findColumn(source.table, name, `as in ${first.table.path}`));
  }
  labels.keepsOrder = first.classIndex === undefined;
  if (labels.keepsOrder) {
    const remedy = `If a column holds the class, pass --field${first.table.hasHeader ? '' : ' column1'}`;
    notifier(options)(
      note('table-per-class', `Each table is one class, and its bands are ${listed(names)}. ${remedy}.`),
    );
  }

  return {
    paths: [...paths],
    bands: names.map((name, band) => ({
      name: first.table.hasHeader ? unguardedText(name) : `band${band + 1}`,
    })),
    labels,
    unit: 'row',
    async read(onBatch) {
      for (const { table, classIndex, columns } of sources) {
        options.signal?.throwIfAborted();
        onBatch(readBatch(table, classIndex, columns, labels, options));
        options.onProgress?.({ path: table.path, done: table.rows.length, total: table.rows.length });
      }
      warnOfUnusedLabelNodata(options.labelNodata, labels.hasMetNodata, paths, notifier(options));
    },
  };
}
