import { join, parse, resolve } from 'node:path';
import { InputError } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { shownPath } from '../../base/url.js';
import { checkSplit, shardOf, shareOf, withPartPaths } from '../../distributed/shards/shard.js';
import { openRaster } from '../../formats/open-raster.js';
import { checkOutputs, isFile, isFolder, makeFolder } from '../../formats/output-file.js';
import { rastersIn } from '../../labels/training-scenes.js';
import { withPipeline } from '../../pipeline/pipeline.js';
import { ReportWriter } from '../../report/report-writer.js';
import { onSuitableBackend, openClassifier } from './classifier.js';
import { type ClassifyOptions, type ClassifyResult, classifyScene, outputsOf } from './classify.js';

/** Here `rasters` are files and folders, and `output` and the layers are folders. */
export interface ClassifyEachOptions extends ClassifyOptions {
  /** Pass over scenes whose outputs all exist. */
  skipExisting?: boolean;
  /** Called as each scene ends. */
  onScene?: (outcome: SceneOutcome) => void;
}

export type SceneOutcome =
  | ({ status: 'done' } & ClassifyResult)
  | { status: 'skipped'; path: string; output: string }
  | { status: 'failed'; path: string; code: string; message: string };

/** pyeo's names for the class map and the probabilities. */
const SUFFIXES = {
  output: '_class',
  probabilities: '_prob',
  confidence: '_confidence',
  distance: '_distance',
  variance: '_variance',
};
const OUTPUT_KINDS = Object.keys(SUFFIXES) as (keyof typeof SUFFIXES)[];

/** Faults that every later scene would meet as well. */
const FATAL_CODES = ['bad-option', 'disk-full', 'no-gpu', 'no-queue', 'gpu-failed'];

function sceneOptions(path: string, options: ClassifyOptions): ClassifyOptions {
  const scene = { ...options, rasters: [path] };
  for (const kind of OUTPUT_KINDS) {
    const folder = options[kind];
    if (folder !== undefined) scene[kind] = join(folder, `${parse(shownPath(path)).name}${SUFFIXES[kind]}.tif`);
  }
  return scene;
}

/** A folder's rasters, without the mask and without what an earlier run wrote beside them. */
function scenesInFolder(folder: string, mask: string | undefined): string[] {
  const paths = rastersIn(folder);
  const derived = new Set(
    paths.flatMap((path) => Object.values(SUFFIXES).map((suffix) => `${parse(path).name}${suffix}.tif`)),
  );
  return paths.filter(
    (path) => !derived.has(parse(path).base) && (mask === undefined || resolve(path) !== resolve(mask)),
  );
}

function listScenes(options: ClassifyOptions): ClassifyOptions[] {
  if (options.rasters.length === 0)
    throw new InputError('bad-option', 'No raster was given. Name files, or a folder of them.');
  const paths = options.rasters.flatMap((path) => (isFolder(path) ? scenesInFolder(path, options.mask) : [path]));
  const pathsByName = new Map<string, string>();
  for (const path of paths) {
    const { name } = parse(shownPath(path));
    const other = pathsByName.get(name);
    if (other !== undefined) {
      throw new InputError(
        'output-twice',
        `${other} and ${path} would both be classified to ${name}_class.tif. Run them separately.`,
      );
    }
    pathsByName.set(name, path);
  }
  return paths.map((path) => sceneOptions(path, options));
}

/** Classifies each raster as a scene of its own, and carries on past a bad one. */
export async function classifyEach(given: ClassifyEachOptions): Promise<SceneOutcome[]> {
  checkOptions(given, ['rasters', 'model', 'output']);
  checkSplit(given);
  const shard = shardOf(given);
  const reporter = new ReportWriter(withPartPaths(given, ['report']));
  const options = { ...given, onNotice: reporter.notify };
  const classifier = await openClassifier(options);
  // A mask that cannot be opened would fail every scene.
  if (options.mask !== undefined) await openRaster(options.mask);
  // Scenes are shared out whole, so there is nothing to merge.
  const scenes = shard ? shareOf(listScenes(options), shard) : listScenes(options);
  for (const folder of outputsOf(options)) makeFolder(folder);
  const isSkipped = scenes.map((scene) => Boolean(options.skipExisting) && outputsOf(scene).every(isFile));
  for (const [index, scene] of scenes.entries()) {
    const existing = isSkipped[index] || options.overwrite ? undefined : outputsOf(scene).find(isFile);
    if (existing === undefined) continue;
    const remedy = options.skipExisting
      ? 'Other outputs of its scene do not: pass --overwrite too'
      : 'Pass --skip-existing or --overwrite';
    throw new InputError('output-exists', `${existing} exists. ${remedy}.`);
  }
  const inputs = new Set(scenes.map(({ rasters }) => resolve(rasters[0])));
  const clashes = scenes.flatMap(outputsOf).filter((output) => inputs.has(resolve(output)));
  checkOutputs(clashes, clashes);
  reporter.check(classifier.paths, []);

  const outcomes: SceneOutcome[] = [];
  await withPipeline('classify', onSuitableBackend(options, classifier), async (pipeline) => {
    const attempt = async (scene: ClassifyOptions): Promise<SceneOutcome> => {
      try {
        return { status: 'done', ...(await classifyScene(scene, classifier, pipeline)) };
      } catch (error) {
        if (!(error instanceof InputError) || FATAL_CODES.includes(error.code)) throw error;
        return { status: 'failed', path: shownPath(scene.rasters[0]), code: error.code, message: error.message };
      }
    };
    for (const [index, scene] of scenes.entries()) {
      options.signal?.throwIfAborted();
      outcomes.push(
        isSkipped[index]
          ? { status: 'skipped', path: shownPath(scene.rasters[0]), output: scene.output }
          : await attempt(scene),
      );
      options.onScene?.(outcomes[index]);
    }
  });
  await reporter.write(async () =>
    (await import('./classify-report.js')).scenesReport(outcomes, options.output, classifier, options),
  );
  return outcomes;
}
