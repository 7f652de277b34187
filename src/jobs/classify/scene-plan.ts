// All that is settled before a scene's first pixel is classified.
import { bytesPerSample } from '../../../kernels/samples.js';
import type { Notify } from '../../base/errors.js';
import { shownPath } from '../../base/url.js';
import { jobDigest } from '../../distributed/shards/map-part.js';
import type { TiffDescription } from '../../formats/tiff/writer.js';
import { sum } from '../../math/matrix.js';
import { matchBands } from '../../models/match-bands.js';
import { planWindows } from '../../pipeline/windows.js';
import { pixelAreas } from '../../raster/area.js';
import { type CropOptions, cropWindow } from '../../raster/crop.js';
import { withGeoKeys } from '../../raster/crs.js';
import { cropGrid, type Window } from '../../raster/grid.js';
import { openBands, pathsOf, type SceneOptions, stackBands } from '../../raster/scene.js';
import type { Classifier } from './classifier.js';
import { type ClassifyJob, type LayerName, layerBandCount } from './classify-lane.js';
import { describeClassMap, describeLayer } from './map-files.js';

export interface SceneRequest extends SceneOptions, CropOptions {
  /** One multi-band file, or a file for each band. */
  rasters: readonly string[];
}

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
  layers: LayerName[],
  classifier: Classifier,
  notify: Notify,
): Promise<ScenePlan> {
  const wanted = { names: classifier.model.bands, owner: 'the model', arePicked: request.bands !== undefined };
  const scene = await stackBands(
    matchBands(await openBands(request.rasters, request.bands), wanted, notify),
    request,
    notify,
  );
  const { bands, masks, grid } = scene;
  const area = cropWindow(scene.reference, request, notify);
  // A float32 layer hardly compresses, so its tiles take as much room again as its planes.
  const heldBytes =
    bytesPerSample(classifier.dataType) + 8 * sum(layers.map((layer) => layerBandCount(layer, classifier)));
  const { windows, mostWorkers, piece, tileWidth, tileHeight } = planWindows(bands, area, heldBytes);
  const areas = await pixelAreas(grid);
  const rowAreas = areas instanceof Float64Array ? areas : undefined;
  const layout = { grid: { ...cropGrid(grid, area), crs: await withGeoKeys(grid.crs) }, tileWidth, tileHeight };
  return {
    path: shownPath(request.rasters[0]),
    job: { bands, masks, classifier, layers, area, piece, tileWidth, tileHeight, rowAreas },
    windows,
    mostWorkers,
    inputs: [...request.rasters, ...pathsOf(scene), ...classifier.paths],
    descriptions: [
      describeClassMap(classifier, layout),
      ...layers.map((layer) => describeLayer(layer, classifier, layout)),
    ],
    pixelArea: typeof areas === 'number' ? areas : undefined,
  };
}

/** The model's file name is left out: its copies may have others. */
export function planDigest({ job, descriptions: [{ grid }] }: ScenePlan): Promise<string> {
  const { bands, masks, layers, area, classifier } = job;
  const { LANDSIFT_MODEL: _name, ...recipe } = classifier.metadata;
  return jobDigest([...bands, ...masks], [recipe, [...classifier.codes], layers, area, grid]);
}
