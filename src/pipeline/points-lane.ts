// A worker's part of reading the covariates at points.
import type { Plane } from '../../kernels/samples.js';
import { extentOf, type Point } from '../raster/grid.js';
import { SceneReader } from '../raster/readers/scene-reader.js';
import type { Channel, Mask } from '../raster/scene.js';
import type { Lane } from './serve.js';

export interface PointsJob {
  kind: 'points';
  bands: Channel[];
  masks: Mask[];
}

/** Points in one block. */
export interface PointsTask {
  rows: number[];
  cells: Point[];
}

export interface PointsResult {
  columns: Float64Array[];
}

/** The values of some pixels of a plane, with NaN for the invalid ones. */
export function valuesAt(plane: Plane, valid: Uint8Array | undefined, pixels: Int32Array): Float64Array {
  const values = new Float64Array(pixels.length);
  for (let i = 0; i < pixels.length; i++) values[i] = valid?.[pixels[i]] === 0 ? Number.NaN : plane[pixels[i]];
  return values;
}

export function pointsLane({ bands, masks }: PointsJob): Lane<PointsTask, PointsResult> {
  const reader = new SceneReader(bands, masks);
  return {
    async run({ cells }) {
      const [x, y, right, bottom] = extentOf(cells);
      const window = { x, y, width: right - x + 1, height: bottom - y + 1 };
      const pixels = Int32Array.from(cells, ([column, row]) => (row - y) * window.width + column - x);
      reader.moveTo(window);
      const planes = await reader.readPlanes(window);
      return { columns: planes.map((plane, band) => valuesAt(plane, reader.validity(band), pixels)) };
    },
    close: () => reader.close(),
  };
}
