import { InputError, warning } from '../../base/errors.js';
import { shareOf } from '../../distributed/shards/shard.js';
import { usingArchives } from '../../formats/archives/unpacked.js';
import { checkOutputs } from '../../formats/output-file.js';
import { sum } from '../../math/matrix.js';
import { hooksOf, jobOptionsOf, notifier } from '../../pipeline/job.js';
import { type Pipeline, withPipeline } from '../../pipeline/pipeline.js';
import { isUtm } from '../../raster/crs.js';
import { StoredView } from '../../raster/fill-values.js';
import { pixelCountOf } from '../../raster/grid.js';
import { type Classifier, onSuitableBackend, openClassifier } from './classifier.js';
import { warnOfDoubts } from './doubts/doubts.js';
import { LAYER_NAMES } from './layers.js';
import { type ClassifyOptions, type ClassifyPlan, pathsOfOutputs, planClassify } from './plan.js';
import type { ClassifyResult } from './results.js';
import { planScene } from './scene-plan.js';
import { float64ShareOf, totalsOf } from './totals.js';
import { tilesFromPipeline, writeScene } from './write-scene.js';

/** Classifies one scene, or one shard of it, on a pipeline that may serve several. */
export async function classifyScene(
  request: Omit<ClassifyPlan, 'reporter'>,
  classifier: Classifier,
  pipeline: Pipeline,
): Promise<ClassifyResult> {
  const startTime = performance.now();
  const { scene, outputs, shard, queue, run } = request;
  const notify = notifier(run);
  const layers = outputs.layers.map(({ name }) => name);
  const plan = await planScene(scene, { layers, scaledType: outputs.scaledType }, classifier, hooksOf(run));
  const { path, job, pixelArea } = plan;
  const output = outputs.map;
  const paths = pathsOfOutputs(outputs);
  checkOutputs(paths, plan.inputs, outputs.overwrite, 'GeoTIFF', notify);
  const writing = { ...jobOptionsOf(run), cog: outputs.cog };
  const pixelCount = sum((shard ? shareOf(plan.windows, shard) : plan.windows).map(pixelCountOf));
  if (shard) job.shardPixelCount = pixelCount;
  const { engine, pixelCounts, areas, spots, float64Count } =
    queue === undefined
      ? await writeScene(plan, paths, tilesFromPipeline(plan, pipeline, { shard, cog: outputs.cog }), writing, shard)
      : await (await import('./queue-classify.js')).writeSceneOnQueue(plan, request, paths, queue, writing);

  const totals = totalsOf(
    classifier.model,
    pixelCounts,
    pixelArea === undefined ? job.rowAreas && areas : pixelCounts.map((count) => count * pixelArea),
  );
  // Zones of UTM are nearly true to area, and need not wait for the projection library.
  const { grid } = plan.descriptions[0];
  if (pixelArea !== undefined && totals.classes.length > 0 && !isUtm(grid.crs))
    (await import('../../raster/distortion.js')).warnOfDistortion(output, grid, notify);
  if (!shard && totals.nodataCount === pixelCountOf(job.area))
    notify(warning('all-nodata', `Every pixel of ${path} is nodata or masked, so ${output} is empty.`));
  const source = shard ? `${path}, shard ${shard.index} of ${shard.count}` : path;
  const validCount = pixelCount - totals.nodataCount;
  const stored = new StoredView(job.bands);
  warnOfDoubts({ source, unit: 'pixel', spots, validCount, stored }, classifier.model, notify);
  const seconds = (performance.now() - startTime) / 1000;
  return {
    path,
    output,
    width: job.area.width,
    height: job.area.height,
    nodata: classifier.nodata,
    unclassifiedCode: classifier.rejectLimits ? classifier.unclassifiedCode : null,
    ...totals,
    float64Share: float64ShareOf(float64Count, validCount),
    ...engine,
    seconds,
    pixelsPerSecond: pixelCount / seconds,
    ...(shard && { shard }),
  };
}

/** Classifies a scene into a GeoTIFF. The map is the same on every back end and for any thread count. */
export async function classify(options: ClassifyOptions): Promise<ClassifyResult> {
  const plan = planClassify(options, ['output', ...LAYER_NAMES]);
  const { scene, outputs, shard, run, reporter } = plan;
  if (shard && outputs.cog)
    throw new InputError('bad-option', '--cog needs the whole map. Pass it to "landsift merge" instead.');
  if (shard && reporter.paths.length > 0)
    throw new InputError('bad-option', '--report needs the whole map. Leave it out, or --shard.');
  const classifier = await openClassifier(plan.classifier);
  reporter.check([...scene.rasters, ...classifier.paths], pathsOfOutputs(outputs));
  const result = await withPipeline('classify', onSuitableBackend(run, classifier), (pipeline) =>
    usingArchives(() => classifyScene(plan, classifier, pipeline)),
  );
  await reporter.write(async () =>
    (await import('./classify-report.js')).sceneReport(result, scene.rasters, classifier, run),
  );
  return result;
}
