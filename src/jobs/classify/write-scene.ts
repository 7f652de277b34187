// Writes a scene's maps, or one shard's parts of them, from tiles that the pipeline or a queue makes.

import { stopwatch } from '../../base/stopwatch.js';
import { asPart } from '../../distributed/shards/map-part.js';
import { type Shard, shareOf } from '../../distributed/shards/shard.js';
import { writingOutputs } from '../../formats/output-file.js';
import { concatenated } from '../../math/columns.js';
import { loadOf } from '../../pipeline/load.js';
import type { Engine, Pipeline } from '../../pipeline/pipeline.js';
import { type CogOptions, RasterOutput } from '../../pipeline/raster-output.js';
import { windowWork } from '../../pipeline/windows.js';
import type { ClassifiedWindow } from './classify-lane.js';
import { categoriesOf } from './map-files.js';
import { packJob } from './packed-job.js';
import { planDigest, type ScenePlan } from './scene-plan.js';

/** Hands over tiles in the order of the windows. */
export type TileMaker = (onResult: (result: ClassifiedWindow) => void) => Promise<Engine>;

export interface Written extends Omit<ClassifiedWindow, 'tiles'> {
  engine: Engine;
}

export function tilesFromPipeline(
  { path, job, windows, mostWorkers }: ScenePlan,
  pipeline: Pipeline,
  { shard, cog }: { shard?: Shard; cog?: boolean },
): TileMaker {
  const work = windowWork({ windows: shard ? shareOf(windows, shard) : windows, mostWorkers });
  const { gpuCost } = job.classifier;
  const load = gpuCost && loadOf(gpuCost, job.bands);
  return async (onResult) => {
    const engine = await pipeline.run({ path, job: packJob(job), onResult, load, ...work });
    // The overviews of a band for each class need the memory that these workers hold.
    if (cog && job.layers.includes('probabilities')) await pipeline.close();
    return engine;
  };
}

async function partDescriptions(plan: ScenePlan, shard: Shard): Promise<ScenePlan['descriptions']> {
  const job = await planDigest(plan);
  const maps = ['map', ...plan.job.layers];
  const categories = categoriesOf(plan.job.classifier);
  return plan.descriptions.map((each, index) =>
    asPart(each, { ...shard, job, map: maps[index], ...(index === 0 && { categories }) }),
  );
}

export async function writeScene(
  plan: ScenePlan,
  outputs: readonly string[],
  makeTiles: TileMaker,
  options: CogOptions,
  shard?: Shard,
): Promise<Written> {
  const { classifier } = plan.job;
  const descriptions = shard ? await partDescriptions(plan, shard) : plan.descriptions;
  const pixelCounts = new Float64Array(classifier.codes.length);
  const areas = pixelCounts.slice();
  const spots: Float64Array[] = [];
  let float64Count = 0;
  return writingOutputs(async (create) => {
    const writers = descriptions.map(
      (description, index) => new RasterOutput(create, outputs[index], description, options),
    );
    const engine = await makeTiles((result) => {
      const writeTime = performance.now();
      for (const [index, tiles] of result.tiles.entries()) for (const tile of tiles) writers[index].add(tile);
      stopwatch.add('write', writeTime);
      spots.push(result.spots);
      float64Count += result.float64Count;
      for (let verdict = 0; verdict < result.pixelCounts.length; verdict++) {
        pixelCounts[verdict] += result.pixelCounts[verdict];
        areas[verdict] += result.areas[verdict];
      }
    });
    for (const [index, writer] of writers.entries())
      await writer.finish(plan.inputs, index === 0 && !shard ? categoriesOf(classifier, pixelCounts) : []);
    return { engine, pixelCounts, areas, float64Count, spots: concatenated(spots) };
  });
}
