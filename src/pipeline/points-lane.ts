// A worker's part of reading the covariates at points.
import type { Plane } from '../../kernels/samples.js';
import { clamp } from '../math/integers.js';
import { sum } from '../math/matrix.js';
import { extentOf, type Point } from '../raster/grid.js';
import { SceneReader } from '../raster/readers/scene-reader.js';
import type { Channel, Mask } from '../raster/scene.js';
import type { Lane } from './serve.js';
import type { WindowPlan } from './windows.js';

const MOST_PLACES_PER_TASK = 64;
const LEAST_TASK_COUNT = 128;

export interface PointsJob {
  kind: 'points';
  bands: Channel[];
  masks: Mask[];
}

/** The points that lie in one block, with their positions among all points. */
export interface BlockPoints {
  rows: number[];
  cells: Point[];
}

export interface PointsTask {
  blocks: BlockPoints[];
}

export interface PointsResult {
  /** For each band, the values of one block's points after another's. */
  columns: Float64Array[];
}

/** Sending a task costs more than reading a few points, so a task takes several places, as long as every core has work. */
export function placesPerTask(placeCount: number): number {
  return clamp(Math.floor(placeCount / LEAST_TASK_COUNT), 1, MOST_PLACES_PER_TASK);
}

/** Leaves out the points without a cell. */
export function pointsByBlock(cells: readonly (Point | undefined)[], { block, piece }: WindowPlan): BlockPoints[] {
  const blocks = new Map<string, BlockPoints>();
  for (const [row, cell] of cells.entries()) {
    if (!cell) continue;
    const key = `${Math.floor(cell[0] / block.width)} ${Math.floor(cell[1] / Math.min(block.height, piece.height))}`;
    const points = blocks.get(key) ?? { rows: [], cells: [] };
    blocks.set(key, points);
    points.rows.push(row);
    points.cells.push(cell);
  }
  return [...blocks.values()];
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
    async run({ blocks }) {
      const count = sum(blocks.map(({ cells }) => cells.length));
      const columns = bands.map(() => new Float64Array(count));
      let start = 0;
      for (const { cells } of blocks) {
        const [x, y, right, bottom] = extentOf(cells);
        const window = { x, y, width: right - x + 1, height: bottom - y + 1 };
        const pixels = Int32Array.from(cells, ([column, row]) => (row - y) * window.width + column - x);
        reader.moveTo(window);
        const planes = await reader.readPlanes(window);
        for (const [band, plane] of planes.entries())
          columns[band].set(valuesAt(plane, reader.validity(band), pixels), start);
        start += cells.length;
      }
      return { columns };
    },
    close: () => reader.close(),
  };
}
