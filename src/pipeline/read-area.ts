import type { Pixels, Plane } from '../../kernels/samples.js';
import { pixelCountOf, type Window } from '../raster/grid.js';
import { bytesPerPixel, type Scene } from '../raster/scene.js';
import { onCpu } from './backend.js';
import type { JobOptions } from './job.js';
import { withPipeline } from './pipeline.js';
import { planWindows, windowWork } from './windows.js';

/** Fills a plane for each band with a part of a scene, and returns where all of them are valid. */
export async function readArea(
  { bands, masks }: Pick<Scene, 'bands' | 'masks'>,
  area: Window,
  planes: readonly Plane[],
  options: JobOptions,
): Promise<Uint8Array> {
  const valid = new Uint8Array(pixelCountOf(area)).fill(1);
  const onResult = (pixels: Pixels, { window }: { window: Window }): void => {
    for (let row = 0; row < window.height; row++) {
      const [from, to] = [row * window.width, (window.y - area.y + row) * area.width + window.x - area.x];
      for (const [band, plane] of pixels.bands.entries())
        planes[band].set(plane.subarray(from, from + window.width), to);
      if (pixels.valid) valid.set(pixels.valid.subarray(from, from + window.width), to);
    }
  };
  const plan = planWindows(bands, area, 2 * bytesPerPixel(bands));
  const work = { path: bands[0].image.path, job: { bands, masks }, onResult, ...windowWork(plan) };
  await withPipeline('read', onCpu(options), (pipeline) => pipeline.run(work));
  return valid;
}
