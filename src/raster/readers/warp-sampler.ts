// What the resampling methods of a warp have in common. Each works on a chunk: a part of the window that is read.

import type { DataType } from '../../../kernels/samples.js';
import { isFloat, type Plane, valueRange } from '../../../kernels/samples.js';
import type { Window } from '../grid.js';
import type { Visit, Visits } from './warp-cells.js';
import type { CellBand } from './warp-source.js';

/** GDAL's allowance for rounding, in pixels. A centre on an edge takes the later pixel. */
export const ROUNDING = 1e-10;

/** One band of a chunk. It starts as background, with nothing filled. */
export interface ChunkBand {
  values: Plane;
  filled: Uint8Array;
  /** For a method that takes weighted means: each pixel's weighted sum, and then its weight. */
  totals: Float64Array;
}

export interface Sampler {
  /** How many source pixels past the ground of a window it may draw on. */
  readonly margin: number;
  /** Its own memory for each pixel of a chunk. */
  readonly bytesPerPixel: number;
  /** Starts a chunk, and tells `visits` which source pixels each of its pixels draws on. */
  plan(chunk: Window, visits: Visits): void;
  /** Takes what one band of a cell has for the chunk. */
  take(visit: Visit, source: CellBand, target: ChunkBand): void;
}

/** The value next to nodata, for a mean that happens to equal it. */
function besideNodata(nodata: number, dataType: DataType): number {
  if (isFloat(dataType)) return nodata === 0 ? 2 ** -126 : nodata * (1 - 2 ** -23);
  return nodata === valueRange(dataType)[0] ? nodata + 1 : nodata - 1;
}

/** Turns the totals of the filled pixels into values. As in GDAL, halves round up. */
export function takeMeans({ values, filled, totals }: ChunkBand, dataType: DataType, nodata = Number.NaN): void {
  const rounds = !isFloat(dataType);
  const stored = dataType === 'float32' ? Math.fround(nodata) : nodata;
  const standIn = besideNodata(stored, dataType);
  for (let i = 0; i < values.length; i++) {
    if (filled[i] === 0) continue;
    const mean = totals[2 * i] / totals[2 * i + 1];
    values[i] = rounds ? Math.floor(mean + 0.5) : mean;
    if (values[i] === stored) values[i] = standIn;
  }
}
