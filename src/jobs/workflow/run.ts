// What every step of a workflow has at hand, and how it writes its files.
import { readdirSync, statSync } from 'node:fs';
import { dirname, join, parse } from 'node:path';
import { type Notify, warning } from '../../base/errors.js';
import { listed } from '../../base/wording.js';
import type { Shard } from '../../distributed/shards/shard.js';
import { checkOutputs, isFile, makeFolder, writingOutputs } from '../../formats/output-file.js';
import type { JobOptions } from '../../pipeline/job.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import type { Layer } from '../../vector/features.js';
import { vectorPaths } from '../../vector/read-vector.js';
import { writeShapefile } from '../../vector/write-shapefile.js';
import type { Config } from './config/config.js';
import type { Covariates } from './covariates/covariates.js';
import type { Scores } from './model/evaluate.js';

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

/** Warns of an earlier model's files that this run did not replace. `suffixes` matches those that the step can write. */
export function tellOfLeftovers({ config, notify }: Run, suffixes: RegExp, written: readonly string[]): void {
  const { folder, name, modelPath } = config;
  const stems = new Set(written.map((path) => parse(path).name));
  const isOwn = (file: string): boolean => file.startsWith(`${name}_`) && suffixes.test(file.slice(name.length + 1));
  const isOlder = (path: string): boolean => isFile(path) && statSync(path).mtimeMs < statSync(modelPath).mtimeMs;
  const leftovers = readdirSync(folder).filter(
    (file) => isOwn(file) && !stems.has(parse(file).name) && isOlder(join(folder, file)),
  );
  if (leftovers.length > 0)
    notify(
      warning(
        'outputs-outdated',
        `${folder} still has files of an earlier model: ${listed(leftovers, 8)}. Delete them, or move them away.`,
      ),
    );
}

export function formatJson(value: object): string {
  return `${JSON.stringify(value, null, 4)}\n`;
}
