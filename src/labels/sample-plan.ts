// Cuts the sampling of a scene into tasks.
import { sum } from '../math/matrix.js';
import { placesPerTask } from '../pipeline/points-lane.js';
import { planWindows, type WindowWork } from '../pipeline/windows.js';
import { grown, intersection, pixelCountOf, wholeWindow } from '../raster/grid.js';
import type { Scene } from '../raster/scene.js';
import type { IndexedWindow } from '../vector/rasterize.js';
import { indexShapes, isReached } from '../vector/shape-index.js';
import type { LabelRaster } from './label-raster.js';
import type { SampleJob, SampleTask } from './sample-lane.js';
import { partLabelsOf, type ShapeLabels } from './shape-marker.js';
import type { LabelledShape } from './vector-labels.js';

/** Windows share a task only while they have no more labelled pixels than this. */
const SHARED_TASK_PIXELS = 2 ** 14;
/** In pixels. A footprint in another CRS is traced from points, and may bulge between them. */
const FOOTPRINT_MARGIN = 256;

function tasksOf(windows: readonly IndexedWindow[], mostPixels: Float64Array): SampleTask[] {
  const mostWindows = placesPerTask(windows.length);
  const tasks: SampleTask[] = [];
  let pixelCount = 0;
  for (const place of windows) {
    const last = tasks.at(-1);
    pixelCount += mostPixels[place.position];
    if (last && last.windows.length < mostWindows && pixelCount <= SHARED_TASK_PIXELS) {
      last.windows.push(place);
    } else {
      tasks.push({ windows: [place] });
      pixelCount = mostPixels[place.position];
    }
  }
  return tasks;
}

export function planSampling(
  { scene, shapes, labelRaster }: { scene: Scene; shapes: readonly LabelledShape[]; labelRaster?: LabelRaster },
  rules: Pick<ShapeLabels, 'allTouched' | 'countsEveryPoint'>,
): WindowWork<SampleTask> & { job: SampleJob } {
  const { bands, masks, grid } = scene;
  // Label, polygon, place and values, were every pixel labelled.
  const { windows, block, piece, mostWorkers } = planWindows(bands, wholeWindow(grid), 24 + 8 * bands.length);
  const job = { bands, masks, cell: { width: block.width, height: piece.height } };
  const sizeOf = (task: SampleTask): number => sum(task.windows.map(({ window }) => pixelCountOf(window)));
  const places = windows.map((window, position) => ({ window, position }));
  if (labelRaster) {
    const reach = grown(labelRaster.footprint, FOOTPRINT_MARGIN);
    const tasks = places.filter(({ window }) => intersection(window, reach)).map((place) => ({ windows: [place] }));
    return { job: { ...job, labelRaster }, tasks, sizeOf, mostWorkers };
  }

  const geometries = shapes.map(({ geometry }) => geometry);
  const { index, mostPixels } = indexShapes(geometries, windows);
  const reached = places.filter(({ position }) => isReached(index, position));
  const labelled = { index, ...partLabelsOf(shapes), ...rules };
  return { job: { ...job, shapes: labelled }, tasks: tasksOf(reached, mostPixels), sizeOf, mostWorkers };
}
