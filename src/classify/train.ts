import { InputError, type Notify, note, warning } from '../errors.js';
import { checkOutputs } from '../formats/output-file.js';
import { Reservoir } from '../math/reservoir.js';
import { chooseColors } from '../models/colors.js';
import { GaussianLearner, type GaussianSettings } from '../models/gaussian-learner.js';
import { describeClass, type Model, type TrainingBand } from '../models/model.js';
import { MAX_BANDS, writeModel } from '../models/model-file.js';
import { type Separability, separabilities } from '../models/separability.js';
import { checkOptions } from '../options.js';
import { type ReportOptions, ReportWriter } from '../report/report-writer.js';
import { counted } from '../wording.js';
import type { ClassValues } from './class-values.js';
import { findEmptyClasses, type LeftOutClass } from './empty-classes.js';
import { assignCodes } from './labels.js';
import { type Priors, resolvePriors } from './priors.js';
import { openSceneSamples, type SamplingOptions } from './scene-samples.js';
import type { TableSampleOptions } from './table-samples.js';
import type { SampleBatch, TrainingData } from './training-data.js';
import type { TrainingScene } from './training-scenes.js';
import { checkValidation, type Validation, type ValidationOptions, Validator } from './validation.js';

export interface TrainOptions
  extends SamplingOptions,
    TableSampleOptions,
    GaussianSettings,
    ValidationOptions,
    ReportOptions {
  /** Scenes with their labels. Give these or `tables`. */
  scenes?: readonly TrainingScene[];
  /** Tables with a class column, or without `field` a table for each class. */
  tables?: readonly string[];
  classCodes?: ClassValues;
  /** `equal` by default. */
  priors?: Priors;
  /** Where to save the model, if anywhere. */
  output?: string;
  overwrite?: boolean;
}

export interface TrainResult {
  model: Model;
  leftOut: LeftOutClass[];
  /** Every pair of classes, the least separable first. */
  separability: Separability[];
  /** With `holdout` or `folds`. */
  validation?: Validation;
}

/** Under this Jeffries-Matusita distance, two classes are commonly rated as very poorly separable. */
const POOR_SEPARABILITY = 1;
const MOST_PAIRS_TOLD = 10;
const PLOTTED_PER_CLASS = 150;

async function openTrainingData(options: TrainOptions): Promise<TrainingData> {
  const { scenes = [], tables = [] } = options;
  if (tables.length === 0) return openSceneSamples(scenes, options);
  if (scenes.length > 0) {
    throw new InputError(
      'bad-option',
      'Give rasters or --table, not both. "landsift sample" turns a scene into a table.',
    );
  }
  return (await import('./table-samples.js')).openTableSamples(tables, options);
}

/** Feeds the learner, and returns the bands to fit. */
async function feed(
  data: TrainingData,
  learner: GaussianLearner,
  onBatch: (batch: SampleBatch) => void,
  notify: Notify,
): Promise<TrainingBand[]> {
  const bands = data.bands.map((band, position) => ({ ...band, position, seen: new Set<number>() }));
  const alphas = bands.filter(({ isAlpha }) => isAlpha);
  await data.read((batch) => {
    const { labels, values } = batch;
    onBatch(batch);
    for (let i = 0; i < labels.length; i++) {
      learner.add(labels[i], values, i * bands.length);
      for (const { seen, position } of alphas) if (seen.size < 2) seen.add(values[i * bands.length + position]);
    }
  });
  // GDAL tags the fourth band of any 8-bit file as alpha, near infrared included. Only one that varies is data.
  for (const { name, seen } of alphas) {
    const use = seen.size > 1 ? 'It varies, so it is trained on too; --bands can leave it out' : 'It is not trained on';
    notify(note('alpha-band', `Band ${name} is tagged as alpha, and masks the pixels where it is 0. ${use}.`));
  }
  return bands.filter(({ isAlpha, seen }) => !isAlpha || seen.size > 1);
}

/** Keeps, by label, a few samples for the report's scatter plots. */
function keepForPlots({ labels, values }: SampleBatch, bandCount: number, plotted: Reservoir<Float64Array>[]): void {
  for (let i = 0; i < labels.length; i++) {
    plotted[labels[i]] ??= new Reservoir(PLOTTED_PER_CLASS);
    plotted[labels[i]].offer(() => values.slice(i * bandCount, (i + 1) * bandCount));
  }
}

function checkSeparability(model: Model, notify: Notify): Separability[] {
  if (model.classes.length === 1) {
    notify(warning('one-class', 'The model has only one class, which every pixel gets unless --reject is used.'));
  }
  const pairs = separabilities(model);
  if (!pairs)
    notify(note('separability-skipped', 'There are too many classes and bands to compare every pair of classes.'));
  const names = new Map(model.classes.map((item) => [item.code, describeClass(item)]));
  const poor = (pairs ?? []).filter(({ jeffriesMatusita }) => jeffriesMatusita < POOR_SEPARABILITY);
  for (const { codes, jeffriesMatusita } of poor.slice(0, MOST_PAIRS_TOLD)) {
    const distance = `their Jeffries-Matusita distance is ${jeffriesMatusita.toFixed(2)} of 2`;
    const pair = codes.map((code) => names.get(code)).join(' and ');
    notify(
      warning(
        'poor-separability',
        `Classes ${pair} hardly separate: ${distance}. Merge them, check their labels, or add bands.`,
      ),
    );
  }
  if (poor.length > MOST_PAIRS_TOLD) {
    notify(
      warning(
        'poor-separability',
        `The same goes for ${counted(poor.length - MOST_PAIRS_TOLD, 'more pair')} of classes.`,
      ),
    );
  }
  return pairs ?? [];
}

/** Trains a Gaussian maximum-likelihood model on labelled scenes or on tables. */
export async function train(given: TrainOptions): Promise<TrainResult> {
  checkOptions(given);
  checkValidation(given);
  const reporter = new ReportWriter(given);
  const options = { ...given, onNotice: reporter.notify };
  const { output, overwrite, strict = false, priors = 'equal' } = options;
  const { notify } = reporter;
  const data = await openTrainingData(options);
  if (output !== undefined) checkOutputs([output], data.paths, overwrite, 'JSON');
  reporter.check(data.paths, [output]);
  if (data.bands.length > MAX_BANDS) {
    throw new InputError(
      'too-large',
      `${data.paths[0]} has ${counted(data.bands.length, 'band')}; the limit is ${MAX_BANDS}. Pick fewer.`,
    );
  }

  const learner = new GaussianLearner(data.bands.length, options, notify);
  const validator = (options.holdout ?? options.folds) === undefined ? undefined : new Validator(data, options);
  const plotted: Reservoir<Float64Array>[] = [];
  const onBatch = (batch: SampleBatch): void => {
    validator?.keep(batch);
    if (options.report !== undefined) keepForPlots(batch, data.bands.length, plotted);
  };
  const bands = await feed(data, learner, onBatch, notify);
  const labelled = assignCodes(data.labels, options.classCodes, notify);
  const leftOut = findEmptyClasses(labelled, data.unit, strict, notify);
  const kept = labelled.filter(({ validCount }) => validCount > 0);
  const colors = chooseColors(kept.map(({ name }) => name));
  const classes = resolvePriors(priors, labelled, notify).map((prior, index) => {
    const { label, code, name, validCount } = kept[index];
    return { label, code, name, color: colors[index], pixelCount: validCount, prior };
  });

  const model = learner.fit(classes, bands);
  const result: TrainResult = { model, leftOut, separability: checkSeparability(model, notify) };
  if (validator) {
    // A fold's singular class is mended without a word: the model's own were told of.
    const createLearner = (): GaussianLearner =>
      new GaussianLearner(data.bands.length, { ridge: options.ridge }, () => {});
    const recipe = { classes, bands, hasTrainingPriors: priors === 'training', createLearner };
    result.validation = await validator.validate(recipe, notify);
  }
  options.signal?.throwIfAborted();
  if (output !== undefined) await writeModel(model, output, { overwrite });
  await reporter.write(async () => {
    const inModel = (sample: Float64Array): number[] => bands.map(({ position }) => sample[position]);
    const samples = new Map(classes.map(({ label, code }) => [code, plotted[label].items.map(inModel)]));
    return (await import('./train-report.js')).trainReport(result, data, samples, output);
  });
  return result;
}
