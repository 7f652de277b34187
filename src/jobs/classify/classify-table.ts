import { setImmediate } from 'node:timers/promises';
import type { Pixels } from '../../../kernels/samples.js';
import { markNodata, REJECTED, VERDICT_SHIFT, verdictOf } from '../../../kernels/verdict.js';
import { InputError, warning } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { counted, listed } from '../../base/wording.js';
import { checkOutputs, writingOutputs } from '../../formats/output-file.js';
import { type TablePixelOptions, tablePixels } from '../../labels/table-pixels.js';
import { range } from '../../math/integers.js';
import { type Estimator, type Model, shapeOf } from '../../models/model.js';
import { createPredictor, regressorOf } from '../../models/predictor.js';
import { type JobOptions, notifier } from '../../pipeline/job.js';
import { StoredView } from '../../raster/fill-values.js';
import { type ReportOptions, ReportWriter } from '../../report/report-writer.js';
import { findColumn } from '../../table/columns.js';
import { commaColumns } from '../../table/decimal-marks.js';
import { parseNumber } from '../../table/numbers.js';
import { readTable, type Table } from '../../table/read-table.js';
import { type Cell, csvLine } from '../../table/write-csv.js';
import { type Classifier, type ClassifierOptions, classifierRequestOf, openClassifier } from './classifier.js';
import { warnOfDoubts } from './doubts/doubts.js';
import { SpotSampler } from './doubts/spot-sample.js';
import type { ClassifyTableResult } from './results.js';
import { float64ShareOf, totalsOf } from './totals.js';

export interface ClassifyTableOptions
  extends ClassifierOptions,
    TablePixelOptions,
    ReportOptions,
    Omit<JobOptions, 'threads'> {
  table: string;
  /** The CSV file to write: the table's columns, then the class. */
  output: string;
  /** The columns that hold the model's bands, in its order. By default they are found by name. */
  columns?: readonly string[];
  /** Add each class's Gaussian density. */
  densities?: boolean;
  /** Add each class's posterior probability. */
  posteriors?: boolean;
  overwrite?: boolean;
}

const ROWS_PER_BATCH = 4096;

function bandColumns(table: Table, { bands }: Model, picked?: readonly string[]): number[] {
  const mismatch = (problem: string): InputError =>
    new InputError(
      'band-count',
      `${problem}, but the model has ${counted(bands.length, 'band')} (${listed(bands)}). Name as many with --columns.`,
    );
  if (picked) {
    if (picked.length !== bands.length) throw mismatch(`--columns names ${picked.length}`);
    return picked.map((name) => findColumn(table, name, '--columns'));
  }
  if (table.hasHeader)
    return bands.map((name) => findColumn(table, name, 'a band of the model; --columns names others'));
  // A signature file has the class in front.
  const leading = table.columns.length - bands.length;
  if (leading !== 0 && leading !== 1)
    throw mismatch(`${table.path} has ${counted(table.columns.length, 'column')} and no header`);
  return range(bands.length).map((band) => leading + band);
}

function classCells(verdict: number, { model, codes }: Classifier, hasUnclassifiedCode: boolean): Cell[] {
  const winner = model.classes[verdict >> VERDICT_SHIFT];
  if (!winner) return ['', ''];
  return verdict & REJECTED ? ['unclassified', hasUnclassifiedCode ? codes[verdict] : ''] : [winner.name, winner.code];
}

/** The added columns' names, each made different from those that the table has. */
function addedNames({ columns }: Table, { classes }: Model, { densities, posteriors }: ClassifyTableOptions): string[] {
  const perClass = (prefix: string, isWanted?: boolean): string[] =>
    isWanted ? classes.map(({ name }) => `${prefix}_${name}`) : [];
  const names = [
    'predicted',
    ...(classes.length > 0 ? ['predicted_code'] : []),
    ...perClass('density', densities),
    ...perClass('posterior', posteriors),
  ];
  let suffix = '';
  for (let attempt = 2; names.some((name) => columns.includes(name + suffix)); attempt++) suffix = `_${attempt}`;
  return names.map((name) => name + suffix);
}

function slice({ bands, valid }: Required<Pixels>, start: number, end: number): Pixels {
  return {
    count: end - start,
    bands: bands.map((band) => band.subarray(start, end)),
    valid: valid.subarray(start, end),
  };
}

interface Batch {
  /** The added cells of one of its rows. */
  addedCells(i: number): Cell[];
  /** NaN for a model that has no float32 search. */
  float64Count: number;
}

/** It fills the batch's verdicts. */
type BatchPredictor = (batch: Pixels, verdicts: Uint16Array) => Promise<Batch>;

function classPredictor(classifier: Classifier, options: ClassifyTableOptions): BatchPredictor {
  const { model } = classifier;
  const predictor = createPredictor(model, classifier.rejectLimits);
  const planesIf = (isWanted?: boolean): Float64Array[] | undefined =>
    isWanted ? model.classes.map(() => new Float64Array(ROWS_PER_BATCH)) : undefined;
  const layers = { densities: planesIf(options.densities), probabilities: planesIf(options.posteriors) };
  const planes = [...(layers.densities ?? []), ...(layers.probabilities ?? [])];
  const hasUnclassifiedCode = options.unclassifiedCode !== undefined;
  return async (batch, verdicts) => {
    const float64Count = (await predictor.classify(batch, verdicts, layers)) ?? Number.NaN;
    const addedCells = (i: number): Cell[] => [
      ...classCells(verdicts[i], classifier, hasUnclassifiedCode),
      ...planes.map((plane) => plane[i]),
    ];
    return { addedCells, float64Count };
  };
}

function valuePredictor({ model }: Classifier): BatchPredictor {
  const regressor = regressorOf(model as Estimator, shapeOf(model));
  const values = new Float64Array(ROWS_PER_BATCH);
  return async (batch, verdicts) => {
    regressor.predict(batch, values);
    markNodata(verdicts.fill(verdictOf(1)), batch, 0);
    return { addedCells: (i) => [values[i]], float64Count: Number.NaN };
  };
}

/** The rows are sampled as a scene of one line would be. */
function spotsOf(pixels: Pixels): Float64Array {
  const line = { x: 0, y: 0, width: pixels.count, height: 1 };
  const sampler = new SpotSampler(line, pixels.bands.length);
  sampler.add(pixels, line);
  return sampler.take();
}

/** Classifies the rows of a table, or predicts their values. */
export async function classifyTable(given: ClassifyTableOptions): Promise<ClassifyTableResult> {
  checkOptions(given, ['table', 'model', 'output']);
  const reporter = new ReportWriter(given);
  const options = { ...given, onNotice: reporter.notify };
  const { table: path, output, signal } = options;
  const classifier = await openClassifier(classifierRequestOf(options));
  const { model } = classifier;
  const table = readTable(path, options, options.columns ?? model.bands);
  const columns = bandColumns(table, model, options.columns);
  const pixels = tablePixels(table, columns, options, 'Mend the cells, or leave them empty.');
  checkOutputs([output], [path, ...classifier.paths], options.overwrite, 'CSV', options.onNotice);
  reporter.check([path, ...classifier.paths], [output]);

  const predict = model.classes.length > 0 ? classPredictor(classifier, options) : valuePredictor(classifier);
  const withCommas = commaColumns(table, columns, options);
  const verdicts = new Uint16Array(ROWS_PER_BATCH);
  const rowCounts = new Float64Array(classifier.codes.length + verdictOf(1));
  let float64Count = 0;

  await writingOutputs(async (create) => {
    const file = create(output);
    file.write(csvLine([...table.columns, ...addedNames(table, model, options)]));
    for (let start = 0; start < pixels.count; start += ROWS_PER_BATCH) {
      const end = Math.min(start + ROWS_PER_BATCH, pixels.count);
      const batch = await predict(slice(pixels, start, end), verdicts);
      float64Count += batch.float64Count;
      const lines = table.rows.slice(start, end).map((row, i) => {
        rowCounts[verdicts[i]]++;
        // The output has decimal points, whatever the input had.
        const cells: Cell[] = [...row.cells];
        for (const column of withCommas) cells[column] = parseNumber(row.cells[column], ',') ?? cells[column];
        for (const [band, column] of columns.entries()) cells[column] = pixels.bands[band][start + i];
        return csvLine([...cells, ...batch.addedCells(i)]);
      });
      file.write(lines.join(''));
      options.onProgress?.({ path, done: end, total: pixels.count });
      await setImmediate();
      signal?.throwIfAborted();
    }
  });

  const totals = totalsOf(model, rowCounts);
  const numbers = table.rows.filter((_, index) => !pixels.valid[index]).map(({ number }) => number);
  if (numbers.length > 0) {
    const skipped = `${counted(numbers.length, 'row')} with a missing value (row ${listed(numbers, 5)})`;
    notifier(options)(
      warning('rows-skipped', `${path}: no ${model.classes.length > 0 ? 'class' : 'value'} for ${skipped}.`),
    );
  }
  const rows = {
    spots: spotsOf(pixels),
    validCount: pixels.count - numbers.length,
    stored: new StoredView(columns.length),
  };
  warnOfDoubts({ source: path, unit: 'row', ...rows }, model, notifier(options));
  const float64Share = float64ShareOf(float64Count, pixels.count - totals.nodataCount);
  const result = { path, output, ...totals, float64Share };
  await reporter.write(async () => (await import('./classify-report.js')).tableReport(result, classifier));
  return result;
}
