// Scenes to cluster, with any labels.

import { InputError, type Notify } from '../../base/errors.js';
import { isFolder } from '../../formats/output-file.js';
import { openSceneSamples, type SamplingOptions } from '../../labels/scene-samples.js';
import type { TrainingData } from '../../labels/training-data.js';
import { pairWithLabels, rastersIn, type TrainingScene } from '../../labels/training-scenes.js';
import { matchBands } from '../../models/match-bands.js';
import { notifier } from '../../pipeline/job.js';
import { isAlpha } from '../../raster/bands.js';
import { type CropOptions, cropWindow } from '../../raster/crop.js';
import { intersection } from '../../raster/grid.js';
import { openBands, pathsOf, type Scene, stackBands } from '../../raster/scene.js';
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
  if (!rasters.every(isFolder)) return [{ rasters }];
  return rasters.flatMap(rastersIn).map((raster) => ({ rasters: [raster] }));
}

/** Later scenes get the bands of the first. */
async function openScenes(
  scenes: readonly TrainingScene[],
  options: SamplingOptions & CropOptions,
): Promise<{ opened: (Scene & SceneArea)[]; bands: ClusterSource['bands'] }> {
  const notify = notifier(options);
  const arePicked = options.bands !== undefined;
  const firstBands = await openBands(scenes[0].rasters, options.bands);
  const wanted = { names: firstBands.map(({ name }) => name), owner: firstBands[0].file.path, arePicked };
  const opened: (Scene & SceneArea)[] = [];
  for (const [index, { rasters }] of scenes.entries()) {
    options.signal?.throwIfAborted();
    const bands = index === 0 ? firstBands : matchBands(await openBands(rasters, options.bands), wanted, notify);
    const scene = await stackBands(bands, options, notify);
    opened.push({ ...scene, area: cropWindow(scene.reference, options, notify) });
  }
  return { opened, bands: firstBands.map((band) => ({ name: band.name, isAlpha: isAlpha(band) && !arePicked })) };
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
  const scenes = hasLabels ? pairWithLabels(given, options.onNotice) : given.flatMap(spreadFolders);
  const { opened, bands } = await openScenes(scenes, options);
  const data = hasLabels ? await openSceneSamples(scenes, options) : undefined;
  return {
    paths: data?.paths ?? [...scenes.flatMap(({ rasters }) => rasters), ...opened.flatMap(pathsOf)],
    bands,
    unit: 'pixel',
    draw: (count, seed) => drawPixels(opened, { ...options, count, seed }),
    labelled: data && { labels: data.labels, read: (visit) => readWithin(data, opened, visit) },
  };
}
