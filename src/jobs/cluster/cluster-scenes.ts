// Scenes to cluster, with any labels.

import { InputError, type Notify } from '../../base/errors.js';
import { openSceneSamples, type SamplingOptions } from '../../labels/scene-samples.js';
import type { TrainingData } from '../../labels/training-data.js';
import { pairWithLabels, type TrainingScene } from '../../labels/training-scenes.js';
import { hooksOf, notifier } from '../../pipeline/job.js';
import type { CropOptions } from '../../raster/crop.js';
import { intersection } from '../../raster/grid.js';
import { holdsScenes, scenesIn } from '../../raster/recipe/folders.js';
import { type OpenScene, openScene, patternOf } from '../../raster/recipe/open-scene.js';
import { sceneRequestOf } from '../../raster/recipe/options.js';
import { pathsOf } from '../../raster/scene.js';
import type { ClusterSource, LabelledVisitor } from './cluster-source.js';
import { drawPixels, type SceneArea } from './draw-pixels.js';

/** Labelled scenes are opened twice, for the draw and for their labels, and would tell everything twice. */
function withoutRepeats(notify: Notify): Notify {
  const told = new Set<string>();
  return (notice) => {
    if (!told.has(notice.message)) notify(notice);
    told.add(notice.message);
  };
}

function spreadFolders({ rasters }: TrainingScene): TrainingScene[] {
  if (!rasters.every(holdsScenes)) return [{ rasters }];
  return rasters.flatMap(scenesIn).map((raster) => ({ rasters: [raster] }));
}

/** Later scenes get the bands of the first. */
async function openScenes(
  scenes: readonly TrainingScene[],
  options: SamplingOptions & CropOptions,
): Promise<OpenScene[]> {
  const opened: OpenScene[] = [];
  for (const { rasters } of scenes) {
    const needs = { ...hooksOf(options), isForModel: true, like: opened[0] && patternOf(opened[0]) };
    opened.push(await openScene(sceneRequestOf({ ...options, rasters }), needs));
  }
  return opened;
}

function readWithin(data: TrainingData, scenes: readonly SceneArea[], visit: LabelledVisitor): Promise<void> {
  const bandCount = data.bands.length;
  return data.read(({ labels, values, pixels }) => {
    for (let i = 0; pixels && i < labels.length; i++) {
      const [x, y] = [pixels.places[2 * i], pixels.places[2 * i + 1]];
      if (!intersection(scenes[pixels.scene].area, { x, y, width: 1, height: 1 })) continue;
      visit(labels[i], [pixels.scene, y, x], values.subarray(i * bandCount, (i + 1) * bandCount));
    }
  });
}

/** With `field` or any labels, every scene needs labels, which are found as for training. */
export async function openClusterScenes(
  given: readonly TrainingScene[],
  givenOptions: SamplingOptions & CropOptions,
): Promise<ClusterSource> {
  if (given.length === 0 || given.some(({ rasters }) => rasters.length === 0))
    throw new InputError('bad-option', 'There is nothing to cluster. Give rasters, or --table.');
  const options = { ...givenOptions, onNotice: withoutRepeats(notifier(givenOptions)) };
  const hasLabels = options.field !== undefined || given.some(({ labels }) => labels !== undefined);
  const scenes = hasLabels
    ? pairWithLabels(given, options.onNotice, options.mosaic)
    : given.flatMap((scene) => (options.mosaic ? scene : spreadFolders(scene)));
  const opened = await openScenes(scenes, options);
  const data = hasLabels ? await openSceneSamples(scenes, options) : undefined;
  return {
    paths: data?.paths ?? [...scenes.flatMap(({ rasters }) => rasters), ...opened.flatMap(pathsOf)],
    inputs: data?.inputs ?? scenes.flatMap(({ rasters }) => rasters),
    bands: opened[0].bands.map(({ name }) => ({ name })),
    recipe: opened[0].recipe,
    unit: 'pixel',
    draw: (count, seed) => drawPixels(opened, { ...options, count, seed }),
    labelled: data && { labels: data.labels, read: (visit) => readWithin(data, opened, visit) },
  };
}
