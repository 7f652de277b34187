import { InputError } from '../../base/errors.js';
import { checkLearnerOptions } from '../../base/options.js';
import { counted } from '../../base/wording.js';
import { usingArchives } from '../../formats/archives/unpacked.js';
import { inputNames } from '../../formats/input-names.js';
import { checkOutputs } from '../../formats/output-file.js';
import type { SamplingOptions } from '../../labels/scene-samples.js';
import type { TableSampleOptions } from '../../labels/table-samples.js';
import type { TrainingData } from '../../labels/training-data.js';
import type { TrainingScene } from '../../labels/training-scenes.js';
import { MAX_BANDS, writeModel } from '../../models/model-file.js';
import { withOrigin } from '../../models/origin.js';
import { jobOptionsOf } from '../../pipeline/job.js';
import { ReportWriter } from '../../report/report-writer.js';
import { learn, type TrainResult } from './learn.js';
import { type LearnOptions, planLearning } from './plan.js';

export interface TrainOptions extends SamplingOptions, TableSampleOptions, LearnOptions {
  /** Scenes with their labels. Give these or `tables`. */
  scenes?: readonly TrainingScene[];
  /** Tables with a class column, or without `field` a table for each class. */
  tables?: readonly string[];
  /** Where to save the model, if anywhere. */
  output?: string;
  overwrite?: boolean;
}

async function openTrainingData(options: TrainOptions): Promise<TrainingData> {
  const { scenes = [], tables = [], regression, weightField } = options;
  if (tables.length === 0) {
    const { openSceneSamples, samplingOptionsOf } = await import('../../labels/scene-samples.js');
    return openSceneSamples(scenes, { ...samplingOptionsOf(options), regression, weightField });
  }
  if (scenes.length > 0) {
    throw new InputError(
      'bad-option',
      'Give rasters or --table, not both. "landsift sample" turns a scene into a table.',
    );
  }
  const { openTableSamples, tableSampleOptionsOf } = await import('../../labels/table-samples.js');
  return openTableSamples(tables, tableSampleOptionsOf(options));
}

async function trainAndWrite(given: TrainOptions): Promise<TrainResult> {
  checkLearnerOptions(given);
  const plan = planLearning(given);
  const reporter = new ReportWriter(given);
  const options = { ...given, onNotice: reporter.notify };
  const { output, overwrite } = options;
  const data = await openTrainingData(options);
  if (output !== undefined) checkOutputs([output], data.paths, overwrite, 'JSON', options.onNotice);
  reporter.check(data.paths, [output]);
  if (data.bands.length > MAX_BANDS) {
    throw new InputError(
      'too-large',
      `${data.paths[0]} has ${counted(data.bands.length, 'band')}; the limit is ${MAX_BANDS}. Pick fewer.`,
    );
  }

  const { result, ...plots } = await learn(data, plan, jobOptionsOf(options));
  result.model = withOrigin(result.model, { recipe: data.recipe, inputs: inputNames(data.inputs ?? data.paths) });
  options.signal?.throwIfAborted();
  if (output !== undefined) await writeModel(result.model, output, { overwrite });
  await reporter.write(async () => (await import('./train-report.js')).trainReport(result, data, plots, output));
  return result;
}

/** Trains a model on labelled scenes or on tables. */
export function train(options: TrainOptions): Promise<TrainResult> {
  return usingArchives(() => trainAndWrite(options));
}
