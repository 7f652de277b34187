// A shard of a scene as a task on the queue, and how a worker runs it. A part appears whole, under a fixed name.

import { join } from 'node:path';
import * as z from 'zod/mini';
import { InputError } from '../../base/errors.js';
import { pathSchema } from '../../distributed/queue/messages.js';
import type { TaskHost, TaskKind, TaskOutcome } from '../../distributed/queue/task-kind.js';
import { MAX_SHARDS } from '../../distributed/shards/shard.js';
import { usingArchives } from '../../formats/archives/unpacked.js';
import { maskPathsOf, SCENE_SHAPES, sceneRequestOf } from '../../raster/recipe/options.js';
import { type Classifier, onSuitableBackend, openClassifier } from './classifier.js';
import { LAYER_NAMES } from './layers.js';
import { planDigest, planScene } from './scene-plan.js';
import { tilesFromPipeline, writeScene } from './write-scene.js';

const classValues = z.union([z.number(), z.array(z.number()), z.record(z.string(), z.number())]);

const classifyTaskSchema = z.strictObject({
  kind: z.literal('classify'),
  version: z.string(),
  /** It has the model, and takes the parts. */
  folder: pathSchema,
  job: z.string(),
  shard: z.strictObject({ index: z.int().check(z.gte(1)), count: z.int().check(z.gte(1), z.lte(MAX_SHARDS)) }),
  layers: z.array(z.enum(LAYER_NAMES)).check(z.maxLength(LAYER_NAMES.length)),
  scaledType: z.optional(z.enum(['uint8', 'uint16'])),
  rasters: z.array(pathSchema).check(z.minLength(1)),
  ...z.partial(z.object(SCENE_SHAPES)).shape,
  /** As text, since JSON has no NaN. */
  nodata: z.optional(z.string()),
  window: z.strictObject({ x: z.int(), y: z.int(), width: z.int(), height: z.int() }),
  reject: z.optional(classValues),
  unclassifiedCode: z.optional(z.number()),
});

export const classifyResultSchema = z.object({
  pixelCounts: z.array(z.number()),
  areas: z.array(z.number()),
  spots: z.optional(z.array(z.number())),
  /** Absent for a model that has no float32 search. */
  float64Count: z.optional(z.number()),
  worker: z.string(),
  backend: z.enum(['cpu', 'gpu']),
  threads: z.int(),
});

export type ClassifyTask = z.infer<typeof classifyTaskSchema>;
export type ClassifyTaskResult = z.infer<typeof classifyResultSchema>;

export function modelIn(folder: string): string {
  return join(folder, 'model.json');
}

/** The task's part of each map. */
export function partsIn(folder: string, index: number, layers: readonly string[]): string[] {
  return ['map', ...layers].map((map) => join(folder, `${map}-${index}.tif`));
}

/** Keeps the last model from task to task. */
class ClassifyRunner {
  private readonly host: TaskHost;
  private last?: { key: string; classifier: Classifier };

  constructor(host: TaskHost) {
    this.host = host;
  }

  run(task: ClassifyTask): Promise<TaskOutcome> {
    return usingArchives(() => this.classify(task));
  }

  private async classify(task: ClassifyTask): Promise<TaskOutcome> {
    const { host } = this;
    const { folder, shard, layers, rasters } = task;
    if (shard.index > shard.count)
      throw new InputError('bad-task', `The task is part ${shard.index} of only ${shard.count}.`);
    const request = sceneRequestOf({ ...task, nodata: task.nodata === undefined ? undefined : Number(task.nodata) });
    // A product or a VRT names further files, which are checked as they are met.
    const checkPath = (path: string): void => host.roots.checkRaster(path);
    for (const path of [...rasters, ...maskPathsOf(request)]) checkPath(path);
    host.roots.checkPartsFolder(folder, [modelIn(folder)]);
    const classifier = await this.classifierFor(task);
    // The submitter has told of all that there is to tell of the scene.
    const plan = await planScene(request, task, classifier, { checkPath });
    if ((await planDigest(plan)) !== task.job)
      throw new InputError(
        'file-changed',
        `${rasters[0]} is not the scene that was submitted. Check that all machines see the same files, and that none is being written.`,
      );
    const pipeline = host.pipeline('classify', onSuitableBackend(host.options, classifier));
    const parts = partsIn(folder, shard.index, layers);
    const { pixelCounts, areas, spots, float64Count, engine } = await writeScene(
      plan,
      parts,
      tilesFromPipeline(plan, pipeline, { shard }),
      {},
      shard,
    );
    const result: ClassifyTaskResult = {
      pixelCounts: [...pixelCounts],
      areas: [...areas],
      spots: [...spots],
      float64Count: Number.isNaN(float64Count) ? undefined : float64Count,
      worker: host.name,
      backend: engine.backend,
      threads: engine.threads,
    };
    return { result, summary: `part ${shard.index} of ${shard.count} of ${rasters[0]}` };
  }

  private async classifierFor({ folder, job, layers, reject, unclassifiedCode }: ClassifyTask): Promise<Classifier> {
    const key = JSON.stringify([folder, job, layers, reject, unclassifiedCode]);
    if (this.last?.key !== key) {
      const request = {
        model: modelIn(folder),
        reject,
        unclassifiedCode,
        extras: layers,
        backend: this.host.options.backend,
        device: this.host.options.device,
        onNotice: this.host.options.onNotice,
      };
      this.last = { key, classifier: await openClassifier(request) };
    }
    return this.last.classifier;
  }
}

export const CLASSIFY_TASKS: TaskKind<ClassifyTask> = {
  name: 'classify',
  schema: classifyTaskSchema,
  runnerOn: (host) => new ClassifyRunner(host),
};
