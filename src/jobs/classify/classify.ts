import { InputError, warning } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import {
  checkSplit,
  type Shard,
  type SplitOptions,
  shardOf,
  shareOf,
  withPartPaths,
} from '../../distributed/shards/shard.js';
import { checkOutputs } from '../../formats/output-file.js';
import { sum } from '../../math/matrix.js';
import type { BackendOptions } from '../../pipeline/backend.js';
import { notifier } from '../../pipeline/job.js';
import { type Engine, type Pipeline, withPipeline } from '../../pipeline/pipeline.js';
import { pixelCountOf } from '../../raster/grid.js';
import { type ReportOptions, ReportWriter } from '../../report/report-writer.js';
import { type Classifier, type ClassifierOptions, onSuitableBackend, openClassifier } from './classifier.js';
import { LAYER_NAMES } from './classify-lane.js';
import { planScene, type SceneRequest } from './scene-plan.js';
import { type Totals, totalsOf } from './totals.js';
import { tilesFromPipeline, writeScene } from './write-scene.js';

export interface ClassifyOptions extends ClassifierOptions, SceneRequest, BackendOptions, SplitOptions, ReportOptions {
  /** The class map to write, or for regression the map of values. */
  output: string;
  /** Where to write the winning class's posterior probability. */
  confidence?: string;
  /** Where to write every class's posterior probability, a band each. */
  probabilities?: string;
  /** Where to write the distance to the winning class, in the model's own measure. */
  distance?: string;
  /** For a regression forest: where to write the variance among its trees. */
  variance?: string;
  /** Write cloud-optimised GeoTIFFs, with overviews. */
  cog?: boolean;
  overwrite?: boolean;
}

export interface ClassifyResult extends Totals, Engine {
  /** The scene's first raster. */
  path: string;
  output: string;
  width: number;
  height: number;
  /** The map's nodata value. */
  nodata: number;
  /** The code of rejected pixels, or null if there is no rejection. */
  unclassifiedCode: number | null;
  /** From opening the scene to closing the outputs. */
  seconds: number;
  pixelsPerSecond: number;
  /** Present if the outputs are parts. The counts are then the shard's own. */
  shard?: Shard;
}

/** The class map, then the layers. */
export function outputsOf(options: ClassifyOptions): string[] {
  return [options.output, ...LAYER_NAMES.flatMap((layer) => options[layer] ?? [])];
}

/** Classifies one scene, or one shard of it, on a pipeline that may serve several. */
export async function classifyScene(
  options: ClassifyOptions,
  classifier: Classifier,
  pipeline: Pipeline,
  shard?: Shard,
): Promise<ClassifyResult> {
  const startTime = performance.now();
  const { output, queue } = options;
  const plan = await planScene(
    options,
    LAYER_NAMES.filter((layer) => options[layer] !== undefined),
    classifier,
    notifier(options),
  );
  const { path, job, pixelArea } = plan;
  const outputs = outputsOf(options);
  checkOutputs(outputs, plan.inputs, options.overwrite, 'GeoTIFF');
  const { engine, pixelCounts, areas } =
    queue === undefined
      ? await writeScene(plan, outputs, tilesFromPipeline(plan, pipeline, shard), options, shard)
      : await (await import('./queue-classify.js')).writeSceneOnQueue(plan, outputs, queue, options);

  const totals = totalsOf(
    classifier.model,
    pixelCounts,
    pixelArea === undefined ? job.rowAreas && areas : pixelCounts.map((count) => count * pixelArea),
  );
  if (!shard && totals.nodataCount === pixelCountOf(job.area))
    notifier(options)(warning('all-nodata', `Every pixel of ${path} is nodata or masked, so ${output} is empty.`));
  const seconds = (performance.now() - startTime) / 1000;
  return {
    path,
    output,
    width: job.area.width,
    height: job.area.height,
    nodata: classifier.nodata,
    unclassifiedCode: classifier.rejectLimits ? classifier.unclassifiedCode : null,
    ...totals,
    ...engine,
    seconds,
    pixelsPerSecond: sum((shard ? shareOf(plan.windows, shard) : plan.windows).map(pixelCountOf)) / seconds,
    ...(shard && { shard }),
  };
}

/** Classifies a scene into a GeoTIFF. The map is the same on every back end and for any thread count. */
export async function classify(given: ClassifyOptions): Promise<ClassifyResult> {
  checkOptions(given, ['rasters', 'model', 'output']);
  checkSplit(given);
  const shard = shardOf(given);
  if (shard && given.cog)
    throw new InputError('bad-option', '--cog needs the whole map. Pass it to "landsift merge" instead.');
  if (shard && given.report !== undefined)
    throw new InputError('bad-option', '--report needs the whole map. Leave it out, or --shard.');
  const reporter = new ReportWriter(given);
  const options = { ...withPartPaths(given, ['output', ...LAYER_NAMES]), onNotice: reporter.notify };
  const classifier = await openClassifier(options);
  reporter.check([...options.rasters, ...classifier.paths], outputsOf(options));
  const result = await withPipeline('classify', onSuitableBackend(options, classifier), (pipeline) =>
    classifyScene(options, classifier, pipeline, shard),
  );
  await reporter.write(async () =>
    (await import('./classify-report.js')).sceneReport(result, options.rasters, classifier, options),
  );
  return result;
}
