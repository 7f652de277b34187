// What every step of a workflow has at hand, and how it writes its files.
import { dirname } from 'node:path';
import type { Notify } from '../errors.js';
import { checkOutputs, makeFolder, writingOutputs } from '../formats/output-file.js';
import type { JobOptions } from '../pipeline/job.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import type { Shard } from '../pipeline/shard.js';
import type { Layer } from '../vector/features.js';
import { vectorPaths } from '../vector/read-vector.js';
import { writeShapefile } from '../vector/write-shapefile.js';
import type { Config } from './config/config.js';
import type { Covariates } from './covariates.js';
import type { Scores } from './evaluate.js';

export interface Run {
  config: Config;
  options: JobOptions & { overwrite?: boolean };
  pipeline: Pipeline;
  notify: Notify;
  /** Only for predicting. */
  shard?: Shard;
}

/** Each step gives what applies to it. */
export interface WorkflowResult {
  /** The files that were written. */
  outputs: string[];
  /** The targets or pixels that were learnt from, or that were resampled. */
  sampleCount?: number;
  /** By UncoverML's keys: the mean over the folds, and the scores on the targets that were withheld. */
  crossValidation?: Scores;
  outOfSample?: Scores;
  /** The pixels or records that got a prediction. */
  predictedCount?: number;
  /** The best combination of a grid search, with its mean scores. */
  best?: { settings: Record<string, string>; scores: Record<string, number | null> };
  /** The targets that a target search picked. */
  foundCount?: number;
}

/** A file's content, or a layer to be written as a shapefile. */
export type Content = string | Uint8Array | Omit<Layer, 'path'>;

/** Refuses, before the work, outputs that could not be written after it. */
export function prepareOutputs({ config, options }: Run, outputs: readonly string[], covariates?: Covariates): void {
  const { targets, validation, clustering, queryPath, mask } = config;
  const vectors = [targets.path, validation.outOfSample?.path, clustering.labels?.path, queryPath].flatMap((path) =>
    path ? vectorPaths(path) : [],
  );
  for (const folder of new Set(outputs.map((path) => dirname(path)))) makeFolder(folder);
  checkOutputs(
    outputs,
    [config.path, ...vectors, ...(covariates?.paths ?? []), ...(mask ? [mask.path] : [])],
    options.overwrite,
  );
}

/** All appear, or none. Gives their paths. */
export async function writeFiles({ notify, options }: Run, files: ReadonlyMap<string, Content>): Promise<string[]> {
  options.signal?.throwIfAborted();
  await writingOutputs(async (create) => {
    for (const [path, content] of files) {
      if (typeof content === 'string' || content instanceof Uint8Array) create(path).write(content);
      else await writeShapefile(create, { ...content, path }, notify);
    }
  });
  return [...files.keys()];
}

export function formatJson(value: object): string {
  return `${JSON.stringify(value, null, 4)}\n`;
}
