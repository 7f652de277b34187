// Streams a scene into a thumbnail, so that memory follows the picture and not the scene.

import { bytesPerSample } from '../../../kernels/samples.js';
import { onCpu } from '../../pipeline/backend.js';
import type { JobOptions } from '../../pipeline/job.js';
import { withPipeline } from '../../pipeline/pipeline.js';
import { planWindows, windowWork } from '../../pipeline/windows.js';
import { pixelCountOf, type Size, wholeWindow } from '../../raster/grid.js';
import { loweredResolution, onLowerLevels } from './levels.js';
import { coarsest, regridded, resolutionOf } from './overviews.js';
import type { CellSums, ShrinkJob } from './shrink-lane.js';
import type { Subject } from './subject.js';

export interface Thumbnail extends Size {
  /** A plane for each band, in the grid's own row order. NaN in all of them where there is no data. */
  planes: (Float32Array | Float64Array)[];
  isFromOverview: boolean;
}

/** Averages the pixels of a scene, and takes the nearest of a class map. The result is no larger than the grid. */
export async function shrink(subject: Subject, picture: Size, options: JobOptions): Promise<Thumbnail> {
  const { scene, kind } = subject;
  const [width, height] = [Math.min(picture.width, scene.grid.width), Math.min(picture.height, scene.grid.height)];
  const thumbnail = { width, height };
  // A level of JPEG 2000 is filtered, and would show classes that are not there.
  const lowered = kind === 'classes' ? scene.bands : onLowerLevels(scene, thumbnail);
  const sources = lowered.map((band) => coarsest(band, subject, thumbnail));
  const resolutions = sources.map((band, i) =>
    lowered[i] === scene.bands[i] ? resolutionOf(band, scene.grid) : loweredResolution(band, scene.grid),
  );
  const averaged = kind === 'classes' ? [] : resolutions;
  const grid = {
    width: Math.max(width, ...averaged.map((size) => size.width)),
    height: Math.max(height, ...averaged.map((size) => size.height)),
  };
  const bands = sources.map((band) => regridded(band, scene.grid, grid));
  const masks = scene.masks.map((mask) => regridded(coarsest(mask, subject, thumbnail), scene.grid, grid));

  const count = pixelCountOf(thumbnail);
  const needsFloat64 = bands.some(({ image }) => bytesPerSample(image.dataType) > 2);
  const planes = bands.map(() => (needsFloat64 ? new Float64Array(count) : new Float32Array(count)));
  const counts = new Uint32Array(count);
  const onResult = ({ cells, sums, counts: added }: CellSums): void => {
    for (let i = 0; i < added.length; i++) {
      const cell = (cells.y + Math.floor(i / cells.width)) * width + cells.x + (i % cells.width);
      counts[cell] += added[i];
      for (let band = 0; band < planes.length; band++) planes[band][cell] += sums[i * planes.length + band];
    }
  };

  const heldBytes = ((8 * bands.length + 4) * count) / pixelCountOf(grid);
  const plan = planWindows(bands, wholeWindow(grid), heldBytes);
  const job: ShrinkJob = { bands, masks, grid, thumbnail, piece: plan.piece, needsOneBand: subject.isPicture };
  await withPipeline('shrink', onCpu(options), (pipeline) =>
    pipeline.run({ path: scene.reference.path, job, onResult, ...windowWork(plan) }),
  );
  // An empty cell is 0 / 0, which is NaN.
  for (const plane of planes) for (let cell = 0; cell < count; cell++) plane[cell] /= counts[cell];
  return { width, height, planes, isFromOverview: sources.some(({ image }, i) => image !== scene.bands[i].image) };
}
