import { join, parse } from 'node:path';
import { InputError } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { quoted } from '../../base/wording.js';
import { type ShardOptions, shardOf } from '../../distributed/shards/shard.js';
import { onCpu } from '../../pipeline/backend.js';
import { type JobOptions, jobOptionsOf, notifier } from '../../pipeline/job.js';
import { withPipeline } from '../../pipeline/pipeline.js';
import { shapefilePaths } from '../../vector/write-shapefile.js';
import { readConfig, WORKFLOW_STEPS, type WorkflowStep } from './config/config.js';
import { findField, isSameValue, readShapes } from './covariates/fields.js';
import { prepareOutputs, type Run, type WorkflowResult, writeFiles } from './run.js';
import { cluster } from './steps/cluster.js';
import { gridSearch } from './steps/grid-search.js';
import { learn } from './steps/learn.js';
import { predict } from './steps/predict.js';
import { resampleLayer } from './steps/resample.js';
import { shiftMap } from './steps/shift-map.js';
import { targetSearch } from './steps/target-search.js';

export interface WorkflowOptions extends JobOptions, ShardOptions {
  step: WorkflowStep;
  /** The path of an UncoverML config. */
  config: string;
  /** A folder to use in place of the config's, also for the model. */
  output?: string;
  overwrite?: boolean;
}

async function resample(run: Run): Promise<WorkflowResult> {
  const { targets, folder, resampling, validation } = run.config;
  const name = `${parse(targets.path).name}_resampled`;
  const path = join(folder, name, `${name}.shp`);
  prepareOutputs(run, shapefilePaths(path));
  const layer = await readShapes(targets, run.notify);
  const field = findField(layer, targets.field);
  const features = layer.features.filter(
    ({ values }) => !targets.dropped?.some((text) => isSameValue(values[field], text)),
  );
  const resampled = resampleLayer({ ...layer, features }, field, resampling, validation.seed, run.notify);
  return { outputs: await writeFiles(run, new Map([[path, resampled]])), sampleCount: resampled.features.length };
}

const STEPS: Record<WorkflowStep, (run: Run) => Promise<WorkflowResult>> = {
  learn,
  predict,
  cluster,
  gridsearch: gridSearch,
  shiftmap: shiftMap,
  targetsearch: targetSearch,
  resample,
};

/** Runs one step of an UncoverML config, on the CPU. */
export async function workflow(options: WorkflowOptions): Promise<WorkflowResult> {
  checkOptions(options, ['step', 'config']);
  const { step } = options;
  if (!WORKFLOW_STEPS.includes(step))
    throw new InputError('bad-option', `The step is ${quoted(step)}. Give one of ${WORKFLOW_STEPS.join(', ')}.`);
  const shard = shardOf(options);
  if (shard && step !== 'predict')
    throw new InputError('bad-option', `--shard is for predict, not ${step}. Leave it out.`);
  const notify = notifier(options);
  const config = readConfig(options.config, step, options.output, notify);
  const own = { ...jobOptionsOf(options), overwrite: options.overwrite };
  return withPipeline('workflow', onCpu(options), (pipeline) =>
    STEPS[step]({ config, options: own, pipeline, notify, shard }),
  );
}
