// Classifies a scene on a queue's workers. A task is a shard, and the submitter copies the parts' tiles.

import { statSync } from 'node:fs';
import { InputError } from '../../base/errors.js';
import { isUrl } from '../../base/url.js';
import { VERSION } from '../../base/version.js';
import { partsFolderOf, removeParts } from '../../distributed/queue/places.js';
import { Submitter } from '../../distributed/queue/submitter.js';
import { digestOf } from '../../distributed/shards/map-part.js';
import { openPart, tileIndices, tilesOf } from '../../distributed/shards/map-parts.js';
import { shareOf } from '../../distributed/shards/shard.js';
import { absolute, isFile, makeFolder } from '../../formats/output-file.js';
import { fileOf } from '../../formats/variable-path.js';
import { clamp, range } from '../../math/integers.js';
import { sum } from '../../math/matrix.js';
import { writeParsedModel } from '../../models/model-file.js';
import type { JobOptions } from '../../pipeline/job.js';
import type { Engine } from '../../pipeline/pipeline.js';
import type { CogOptions } from '../../pipeline/raster-output.js';
import { pixelCountOf } from '../../raster/grid.js';
import { sceneOptionsOf } from '../../raster/recipe/options.js';
import { imagesOf } from '../../raster/scene.js';
import { type ClassifyTask, type ClassifyTaskResult, classifyResultSchema, modelIn, partsIn } from './classify-task.js';
import type { ClassifyPlan } from './plan.js';
import { planDigest, type ScenePlan } from './scene-plan.js';
import { type TileMaker, type Written, writeScene } from './write-scene.js';

/** Enough windows for a worker's cores, and few enough for a lost task to cost little. */
const TASK_WINDOWS = 32;
const [LEAST_TASKS, MOST_TASKS] = [8, 2000];

/** What a worker needs to make the same plan. */
type Request = Pick<ClassifyPlan, 'scene' | 'classifier'>;

function tasksOf(
  { job, windows }: ScenePlan,
  { scene, classifier }: Request,
  digest: string,
  folder: string,
): ClassifyTask[] {
  const count = Math.min(windows.length, clamp(Math.ceil(windows.length / TASK_WINDOWS), LEAST_TASKS, MOST_TASKS));
  const { rasters, nodata, mask, masks } = scene;
  const { reject, unclassifiedCode } = classifier;
  const request = {
    ...sceneOptionsOf(scene),
    rasters: rasters.map(absolute),
    nodata: nodata?.toString(),
    mask: mask && absolute(mask),
    masks: masks?.map((each) => ({ ...each, path: absolute(each.path) })),
    window: job.area,
    reject: reject as ClassifyTask['reject'],
    unclassifiedCode,
  };
  return range(count).map((place) => ({
    kind: 'classify',
    version: VERSION,
    folder,
    job: digest,
    shard: { index: place + 1, count },
    layers: job.layers,
    scaledType: job.scaledType,
    ...request,
  }));
}

function engineOf(results: readonly ClassifyTaskResult[]): Engine {
  const threadsByWorker = new Map<string, number>();
  for (const { worker, threads } of results)
    threadsByWorker.set(worker, Math.max(threads, threadsByWorker.get(worker) ?? 0));
  const backend = results.every((result) => result.backend === 'gpu') ? 'gpu' : 'cpu';
  return { backend, threads: sum([...threadsByWorker.values()]), queueWorkers: threadsByWorker.size };
}

function runTasks(
  plan: ScenePlan,
  tasks: readonly ClassifyTask[],
  run: string,
  submitter: Submitter,
  options: JobOptions,
): Promise<ClassifyTaskResult[]> {
  const { path, windows, job } = plan;
  const progress = { path, done: 0, total: pixelCountOf(job.area) };

  const submit = async (task: ClassifyTask): Promise<ClassifyTaskResult> => {
    const accept = (given: unknown): ClassifyTaskResult | undefined => {
      const { data } = classifyResultSchema.safeParse(given);
      const fits = [data?.pixelCounts, data?.areas].every((list) => list?.length === job.classifier.codes.length);
      return fits && partsIn(task.folder, task.shard.index, task.layers).every(isFile) ? data : undefined;
    };
    const result = await submitter.run({ id: `${run}-${task.shard.index}`, task, accept });
    progress.done += sum(shareOf(windows, task.shard).map(pixelCountOf));
    options.onProgress?.({ ...progress });
    return result;
  };
  options.onProgress?.({ ...progress });
  return Promise.all(tasks.map(submit));
}

function tilesFromParts(
  tasks: readonly ClassifyTask[],
  results: readonly ClassifyTaskResult[],
  signal?: AbortSignal,
): TileMaker {
  const none = {
    pixelCounts: new Float64Array(0),
    areas: new Float64Array(0),
    spots: new Float64Array(0),
    float64Count: 0,
  };
  return async (onResult) => {
    let missingCount = 0;
    for (const [place, task] of tasks.entries()) {
      for (const [map, partPath] of partsIn(task.folder, task.shard.index, task.layers).entries()) {
        const part = await openPart(partPath);
        if (part.job !== task.job || part.index !== task.shard.index)
          throw new InputError('part-mismatch', `${partPath} belongs to another job. Run again.`);
        missingCount += (place === 0 ? part.image.storage.byteOffsets.length : 0) - tileIndices(part).length;
        for await (const [tile] of tilesOf(part))
          onResult({ ...none, tiles: range(map + 1).map((each) => (each === map ? [tile] : [])) });
      }
      onResult({
        tiles: [],
        pixelCounts: Float64Array.from(results[place].pixelCounts),
        areas: Float64Array.from(results[place].areas),
        spots: Float64Array.from(results[place].spots ?? []),
        float64Count: results[place].float64Count ?? Number.NaN,
      });
      await new Promise(setImmediate);
      signal?.throwIfAborted();
    }
    if (missingCount !== 0)
      throw new InputError('part-mismatch', `The parts in ${tasks[0].folder} do not cover the map. Run again.`);
    return engineOf(results);
  };
}

export async function writeSceneOnQueue(
  plan: ScenePlan,
  request: Request,
  outputs: readonly string[],
  url: string,
  options: CogOptions,
): Promise<Written> {
  const digest = await planDigest(plan);
  // The digest only samples the files. Their dates and versions tell of any edit since an earlier run.
  const dates = plan.inputs.map((path) =>
    isUrl(fileOf(path)) || plan.job.classifier.paths.includes(path) ? 0 : statSync(fileOf(path)).mtimeMs,
  );
  const versions = imagesOf(plan.job).map(({ remote }) => remote?.version);
  const run = digestOf([digest, dates, versions, absolute(outputs[0])]);
  const folder = partsFolderOf(outputs[0], run);
  return Submitter.with(url, options, async (submitter) => {
    try {
      makeFolder(folder);
      await writeParsedModel(plan.job.classifier.model, modelIn(folder));
      const tasks = tasksOf(plan, request, digest, folder);
      const results = await runTasks(plan, tasks, run, submitter, options);
      return await writeScene(plan, outputs, tilesFromParts(tasks, results, options.signal), options);
    } catch (error) {
      if (!(error instanceof InputError && error.code === 'not-found' && error.message.includes(folder))) throw error;
      throw new InputError(
        'part-missing',
        `The parts of ${outputs[0]} have gone, as when another run for that map ends. Submit one at a time.`,
      );
    } finally {
      if (!options.signal?.aborted) removeParts(outputs[0]);
    }
  });
}
