import { join, parse, resolve } from 'node:path';
import { InputError } from '../../base/errors.js';
import { shownPath } from '../../base/url.js';
import { shareOf } from '../../distributed/shards/shard.js';
import { usingArchives } from '../../formats/archives/unpacked.js';
import { checkOutputs, isFile, makeFolder } from '../../formats/output-file.js';
import { type Pipeline, withPipeline } from '../../pipeline/pipeline.js';
import { sceneName } from '../../raster/products/find.js';
import { holdsScenesForEach, scenesIn } from '../../raster/recipe/folders.js';
import { openDataset } from '../../raster/recipe/inputs.js';
import { maskPathsOf, type SceneRequest } from '../../raster/recipe/options.js';
import { type Classifier, onSuitableBackend, openClassifier } from './classifier.js';
import { classifyScene } from './classify.js';
import { type ClassifyOptions, type ClassifyPlan, pathsOfOutputs, planClassify } from './plan.js';
import type { SceneOutcome } from './results.js';

/** Here `rasters` are files and folders, and `output` and the layers are folders. */
export interface ClassifyEachOptions extends ClassifyOptions {
  /** Pass over scenes whose outputs all exist. */
  skipExisting?: boolean;
  /** Called as each scene ends. */
  onScene?: (outcome: SceneOutcome) => void;
}

/** pyeo's names for the class map and the probabilities. */
const SUFFIXES = {
  map: '_class',
  probabilities: '_prob',
  confidence: '_confidence',
  distance: '_distance',
  variance: '_variance',
};

/** Faults that every later scene would meet as well. */
const FATAL_CODES = ['bad-option', 'disk-full', 'no-gpu', 'no-queue', 'gpu-failed'];

/** The plan for one scene, whose outputs lie in the plan's folders. */
function planFor(path: string, plan: ClassifyPlan): ClassifyPlan {
  const fileIn = (folder: string, kind: keyof typeof SUFFIXES): string =>
    join(folder, `${sceneName(path)}${SUFFIXES[kind]}.tif`);
  const map = fileIn(plan.outputs.map, 'map');
  const layers = plan.outputs.layers.map(({ name, path: folder }) => ({ name, path: fileIn(folder, name) }));
  // Scenes are shared out whole, so there is nothing to merge.
  return {
    ...plan,
    scene: { ...plan.scene, rasters: [path] },
    outputs: { ...plan.outputs, map, layers },
    shard: undefined,
  };
}

/** A folder's rasters, without the masks and without what an earlier run wrote beside them. */
function scenesInFolder(folder: string, masks: readonly string[]): string[] {
  const paths = scenesIn(folder);
  const derived = new Set(
    paths.flatMap((path) => Object.values(SUFFIXES).map((suffix) => `${sceneName(path)}${suffix}.tif`)),
  );
  return paths.filter(
    (path) => !derived.has(parse(path).base) && !masks.some((mask) => resolve(path) === resolve(mask)),
  );
}

function listScenes(request: SceneRequest): string[] {
  const { rasters } = request;
  if (request.mosaic)
    throw new InputError(
      'bad-option',
      '--mosaic makes one scene of the rasters, and --each a scene of each. Give one of them.',
    );
  if (rasters.length === 0) throw new InputError('bad-option', 'No raster was given. Name files, or a folder of them.');
  const paths = rasters.flatMap((path) =>
    holdsScenesForEach(path) ? scenesInFolder(path, maskPathsOf(request)) : [path],
  );
  const pathsByName = new Map<string, string>();
  for (const path of paths) {
    const name = sceneName(path);
    const other = pathsByName.get(name);
    if (other !== undefined) {
      throw new InputError(
        'output-twice',
        `${other} and ${path} would both be classified to ${name}_class.tif. Run them separately.`,
      );
    }
    pathsByName.set(name, path);
  }
  return paths;
}

/** Refuses, before any work, outputs that exist and outputs that are other scenes. */
function checkSceneOutputs(toDo: readonly ClassifyPlan[], all: readonly ClassifyPlan[], skipsExisting: boolean): void {
  for (const { outputs } of toDo) {
    const existing = outputs.overwrite ? undefined : pathsOfOutputs(outputs).find(isFile);
    if (existing === undefined) continue;
    const remedy = skipsExisting
      ? 'Other outputs of its scene do not: pass --overwrite too'
      : 'Pass --skip-existing or --overwrite';
    throw new InputError('output-exists', `${existing} exists. ${remedy}.`);
  }
  const inputs = new Set(all.map(({ scene }) => resolve(scene.rasters[0])));
  const clashes = all.flatMap(({ outputs }) => pathsOfOutputs(outputs)).filter((output) => inputs.has(resolve(output)));
  checkOutputs(clashes, clashes);
}

async function attempt(plan: ClassifyPlan, classifier: Classifier, pipeline: Pipeline): Promise<SceneOutcome> {
  try {
    return { status: 'done', ...(await usingArchives(() => classifyScene(plan, classifier, pipeline))) };
  } catch (error) {
    if (!(error instanceof InputError) || FATAL_CODES.includes(error.code)) throw error;
    return { status: 'failed', path: shownPath(plan.scene.rasters[0]), code: error.code, message: error.message };
  }
}

/** Classifies each raster as a scene of its own, and carries on past a bad one. */
export async function classifyEach(options: ClassifyEachOptions): Promise<SceneOutcome[]> {
  const plan = planClassify(options, ['report']);
  const { skipExisting = false, onScene } = options;
  const { shard, run, reporter } = plan;
  const classifier = await openClassifier(plan.classifier);
  // A mask that cannot be opened would fail every scene.
  for (const mask of maskPathsOf(plan.scene)) await openDataset(mask);
  const paths = listScenes(plan.scene);
  const scenes = (shard ? shareOf(paths, shard) : paths).map((path) => planFor(path, plan));
  for (const folder of pathsOfOutputs(plan.outputs)) makeFolder(folder);
  const toDo = new Set(scenes.filter(({ outputs }) => !(skipExisting && pathsOfOutputs(outputs).every(isFile))));
  checkSceneOutputs([...toDo], scenes, skipExisting);
  reporter.check(classifier.paths, []);

  const outcomes: SceneOutcome[] = [];
  await withPipeline('classify', onSuitableBackend(run, classifier), async (pipeline) => {
    for (const each of scenes) {
      run.signal?.throwIfAborted();
      const outcome: SceneOutcome = toDo.has(each)
        ? await attempt(each, classifier, pipeline)
        : { status: 'skipped', path: shownPath(each.scene.rasters[0]), output: each.outputs.map };
      outcomes.push(outcome);
      onScene?.(outcome);
    }
  });
  await reporter.write(async () =>
    (await import('./classify-report.js')).scenesReport(outcomes, plan.outputs.map, classifier, run),
  );
  return outcomes;
}
