// A worker's part in shrinking a scene. Each pixel is added to the cell of the thumbnail that holds its centre.

import type { Plane } from '../../../kernels/samples.js';
import type { Lane } from '../../pipeline/serve.js';
import { cellsOf, pixelCountOf, type Size, type Window } from '../../raster/grid.js';
import { SceneReader } from '../../raster/readers/scene-reader.js';
import type { Channel, Mask } from '../../raster/scene.js';
import { nearestPixels } from './frame.js';

export interface ShrinkJob {
  bands: Channel[];
  masks: Mask[];
  /** Of the grid that is read, which is no smaller than the thumbnail. */
  grid: Size;
  thumbnail: Size;
  piece: Size;
  /** A pixel counts if any band is valid. In a picture with nodata 0, pure red is a colour and not a gap. */
  needsOneBand: boolean;
}

export interface CellSums {
  /** The part of the thumbnail that the window touches. */
  cells: Window;
  /** By cell, then by band. */
  sums: Float64Array;
  counts: Uint32Array;
}

function validityOf(reader: SceneReader, { bands, needsOneBand }: ShrinkJob): Uint8Array | undefined {
  if (!needsOneBand) return reader.validity();
  let inAny: Uint8Array | undefined;
  for (const position of bands.keys()) {
    const valid = reader.validity(position);
    if (!valid) return undefined;
    inAny ??= new Uint8Array(valid.length);
    for (let i = 0; i < valid.length; i++) inAny[i] |= valid[i];
  }
  return inAny;
}

/** `columns` and `rows` give the thumbnail's cell for each column and row of the planes. */
function addPixels(
  planes: readonly Plane[],
  valid: Uint8Array | undefined,
  columns: Int32Array,
  rows: Int32Array,
  { cells, sums, counts }: CellSums,
): void {
  const [first, second = first, third = first] = planes;
  const bandCount = planes.length;
  for (let y = 0, i = 0; y < rows.length; y++) {
    const rowStart = (rows[y] - cells.y) * cells.width - cells.x;
    for (let x = 0; x < columns.length; x++, i++) {
      if (valid?.[i] === 0 || !Number.isFinite(first[i] + second[i] + third[i])) continue;
      const cell = rowStart + columns[x];
      counts[cell]++;
      sums[cell * bandCount] += first[i];
      if (bandCount === 1) continue;
      sums[cell * bandCount + 1] += second[i];
      sums[cell * bandCount + 2] += third[i];
    }
  }
}

export function openShrinkLane(job: ShrinkJob): Lane<{ window: Window }, CellSums> {
  const { bands, masks, grid, thumbnail } = job;
  const reader = new SceneReader(bands, masks, { skipsMasked: true });
  const [columns, rows] = [nearestPixels(grid.width, thumbnail.width), nearestPixels(grid.height, thumbnail.height)];
  return {
    async run({ window }) {
      const [left, right] = [columns[window.x], columns[window.x + window.width - 1]];
      const [top, bottom] = [rows[window.y], rows[window.y + window.height - 1]];
      const cells = { x: left, y: top, width: right - left + 1, height: bottom - top + 1 };
      const count = pixelCountOf(cells);
      const result = { cells, sums: new Float64Array(count * bands.length), counts: new Uint32Array(count) };
      reader.moveTo(window);
      for (const piece of cellsOf(window, job.piece)) {
        const { x, y, width, height } = piece;
        const planes = await reader.readPlanes(piece);
        addPixels(
          planes,
          validityOf(reader, job),
          columns.subarray(x, x + width),
          rows.subarray(y, y + height),
          result,
        );
      }
      return result;
    },
    close: () => reader.close(),
  };
}
