// All that is settled before a scene's first pixel is classified.

import { bytesPerSample } from '../../../kernels/samples.js';
import { shownPath } from '../../base/url.js';
import { jobDigest } from '../../distributed/shards/map-part.js';
import { inputNames } from '../../formats/input-names.js';
import type { TiffDescription } from '../../formats/tiff/writer.js';
import { sum } from '../../math/matrix.js';
import { planWindows } from '../../pipeline/windows.js';
import { pixelAreas } from '../../raster/area.js';
import { cropGrid, type Window } from '../../raster/grid.js';
import { outputGrid } from '../../raster/output-grid.js';
import { patternOfModel } from '../../raster/recipe/band-recipe.js';
import { openScene, type SceneNeeds } from '../../raster/recipe/open-scene.js';
import { maskPathsOf, type SceneRequest } from '../../raster/recipe/options.js';
import { pathsOf } from '../../raster/scene.js';
import type { Classifier } from './classifier.js';
import type { ClassifyJob } from './classify-lane.js';
import { type LayerChoice, type LayerName, layerBandCount, layerType } from './layers.js';
import { describeClassMap, describeLayer } from './map-files.js';

export interface ScenePlan {
  path: string;
  job: ClassifyJob;
  windows: Window[];
  mostWorkers: number;
  inputs: string[];
  /** The map's, then each layer's. */
  descriptions: TiffDescription[];
  /** In square metres, if it is the same for all pixels. */
  pixelArea?: number;
}

/** Opens the scene, checks it against the model, and plans the work. */
export async function planScene(
  request: SceneRequest,
  choice: LayerChoice,
  classifier: Classifier,
  needs: SceneNeeds,
): Promise<ScenePlan> {
  const scene = await openScene(request, { ...needs, isForModel: true, like: patternOfModel(classifier.model) });
  const { bands, masks, grid, area } = scene;
  const { layers, scaledType } = choice;
  // A layer may hardly compress, so its tiles take as much room again as its planes.
  const layerBytes = (layer: LayerName): number =>
    2 * bytesPerSample(layerType(layer, choice)) * layerBandCount(layer, classifier);
  const heldBytes = bytesPerSample(classifier.dataType) + sum(layers.map(layerBytes));
  const { windows, mostWorkers, piece, tileWidth, tileHeight } = planWindows(bands, area, heldBytes);
  const notify = needs.onNotice ?? (() => {});
  const areas = await pixelAreas(grid, notify);
  const rowAreas = areas instanceof Float64Array ? areas : undefined;
  const layout = { grid: await outputGrid(cropGrid(grid, area), scene.sources, notify), tileWidth, tileHeight };
  const files = [
    describeClassMap(classifier, layout),
    ...layers.map((layer) => describeLayer(layer, layerType(layer, choice), classifier, layout)),
  ];
  const names = inputNames([...request.rasters, ...maskPathsOf(request)]);
  return {
    path: shownPath(request.rasters[0]),
    job: { bands, masks, classifier, layers, scaledType, area, piece, tileWidth, tileHeight, rowAreas },
    windows,
    mostWorkers,
    inputs: [...request.rasters, ...pathsOf(scene), ...classifier.paths],
    descriptions: files.map((each) => ({ ...each, metadata: { ...each.metadata, LANDSIFT_INPUTS: names.join(',') } })),
    pixelArea: typeof areas === 'number' ? areas : undefined,
  };
}

/** The model's file name is left out: its copies may have others. */
export function planDigest({ job, descriptions: [{ grid }] }: ScenePlan): Promise<string> {
  const { bands, masks, layers, scaledType, area, classifier } = job;
  const { LANDSIFT_MODEL: _name, ...recipe } = classifier.metadata;
  const settings = [recipe, [...classifier.codes], layers, area, grid];
  // Float32 adds nothing, so that its parts still join those of the first release.
  return jobDigest([...bands, ...masks], scaledType ? [...settings, scaledType] : settings);
}
