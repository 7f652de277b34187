// Runs whole jobs in a process of its own, so that its peak memory is theirs.

import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stopwatch, type Usage } from '../../base/stopwatch.js';
import { usingArchives } from '../../formats/archives/unpacked.js';
import type { Model } from '../../models/model.js';
import type { Device } from '../../pipeline/devices.js';
import { withPipeline } from '../../pipeline/pipeline.js';
import { serve } from '../../pipeline/serve.js';
import type { Window } from '../../raster/grid.js';
import type { SceneOptions } from '../../raster/recipe/options.js';
import { openClassifier } from '../classify/classifier.js';
import { classifyScene } from '../classify/classify.js';
import { planClassify } from '../classify/plan.js';
import { sceneStats } from '../stats/statistics.js';
import type { Output } from './results.js';

export interface FileJob extends SceneOptions {
  rasters: readonly string[];
  window: Window;
  /** Without one, statistics are computed. */
  model?: Model;
  output: string;
  threads: number;
  device?: Device;
}

export interface FileResult {
  seconds: number;
  usage: Usage;
  output: Output;
}

async function digestOf(path: string): Promise<Output> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return [...hash.digest()];
}

/** From starting the workers to closing the output. */
async function run({ model, device, ...job }: FileJob): Promise<FileResult> {
  const options = { ...job, backend: device ? ('gpu' as const) : ('cpu' as const), overwrite: true };
  stopwatch.isOn = true;
  const startTime = performance.now();
  const stop = (): Omit<FileResult, 'output'> => ({
    seconds: (performance.now() - startTime) / 1000,
    usage: stopwatch.take(),
  });
  if (model) {
    const plan = planClassify({ ...options, model }, []);
    const classifier = await openClassifier(plan.classifier);
    await withPipeline(
      'classify',
      plan.run,
      (pipeline) => usingArchives(() => classifyScene(plan, classifier, pipeline)),
      device,
    );
    return { ...stop(), output: await digestOf(job.output) };
  }
  const { bands } = await withPipeline('statistics', options, (pipeline) => sceneStats(options, pipeline), device);
  const figures = bands.flatMap(({ count, min, max, mean, stddev }) => [count, min, max, mean, stddev]);
  return { ...stop(), output: figures.map((figure) => figure ?? Number.NaN) };
}

serve((job: FileJob) => ({ run: () => run(job), close() {} }));
