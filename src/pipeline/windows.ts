// A window is a worker's task, and is made of whole output tiles. The worker reads it in pieces, which follow the
// input's own blocks. So memory depends on the blocks and the thread count, never on the size of the scene.

import type { Image } from '../formats/raster-file.js';
import type { TileShape } from '../formats/tiff/encode-tiles.js';
import { clamp, roundUp } from '../math/integers.js';
import { cellsOf, pixelCountOf, type Size, type Window } from '../raster/grid.js';
import { blockChannels, bytesPerPixel, type Channel, imagesOf } from '../raster/scene.js';
import { largestBlock, TILE_SIDE, windowSize } from './window-size.js';

const PIECE_BYTES = 24 * 2 ** 20;
const HUGE_BLOCK_BYTES = 32 * 2 ** 20;
const PIECE_PIXELS = 2 ** 18;
/** Where the blocks allow, a piece is small enough to be still in the cache when a kernel gets it. */
const CACHED_PIECE_BYTES = 6 * 2 ** 20;

export interface WindowPlan extends TileShape {
  windows: Window[];
  /** Pieces lie on a lattice of this size, which starts at the scene's corner. */
  piece: Size;
  /** A block of the finest bands. */
  block: Size;
  /** Workers that share a huge block would each decode and hold all of it. */
  mostWorkers: number;
}

function pieceSize(block: Size, pixelBytes: number): Size {
  const width = roundUp(TILE_SIDE, block.width);
  const mostRows = Math.max(1, Math.floor(Math.min(4 * PIECE_PIXELS, PIECE_BYTES / pixelBytes) / width));
  // A piece that lay across two rows of blocks would keep both.
  if (block.height > mostRows) return { width, height: Math.ceil(block.height / Math.ceil(block.height / mostRows)) };
  const wantedRows = clamp(Math.min(PIECE_PIXELS, CACHED_PIECE_BYTES / pixelBytes) / width, block.height, mostRows);
  return { width, height: Math.floor(wantedRows / block.height) * block.height };
}

/** Each worker starts a GDAL of its own. In some formats each must also decode all that the others do. */
function mostGdalWorkers(bands: readonly Channel[]): number {
  const limitOf = ({ storage }: Image): number => (storage.kind !== 'gdal' ? Infinity : storage.decodes ? 4 : 8);
  return imagesOf({ bands, masks: [] }).reduce((least, image) => Math.min(least, limitOf(image)), Infinity);
}

/** Covers `area` with windows, for a job that holds `heldBytes` for each pixel of a window until it is done. */
export function planWindows(channels: readonly Channel[], area: Window, heldBytes: number): WindowPlan {
  const bands = blockChannels(channels);
  // Much coarser bands are cheap to decode twice, so they do not shape the windows.
  const finestScale = Math.max(...bands.map(({ alignment }) => Math.abs(alignment.x.scale)));
  const within = (ratio: number): Channel[] =>
    bands.filter(({ alignment }) => Math.abs(alignment.x.scale) * ratio > finestScale);
  const [finest, shaping] = [within(1.01), within(2.01)];
  const size = windowSize({ all: bands, finest, shaping }, area, heldBytes);
  const block = largestBlock(shaping);
  const blockBytes = pixelCountOf(block) * bytesPerPixel(shaping);
  return {
    windows: cellsOf(area, size, area),
    block: largestBlock(finest),
    piece: pieceSize(largestBlock(finest), Math.max(bytesPerPixel(bands), bytesPerPixel(channels))),
    mostWorkers: Math.min(
      blockBytes > HUGE_BLOCK_BYTES ? cellsOf(area, block).length : Infinity,
      mostGdalWorkers(channels),
    ),
    tileWidth: TILE_SIDE,
    tileHeight: Math.min(size.height, TILE_SIDE),
  };
}

export interface WindowWork<Task> {
  tasks: Task[];
  sizeOf(task: Task): number;
  mostWorkers: number;
}

/** A plan as work for the pipeline: a task for each window, unless the job has made its own of them. */
export function windowWork<Task extends { window: Window } = { window: Window }>(
  { windows, mostWorkers }: Pick<WindowPlan, 'windows' | 'mostWorkers'>,
  tasks: Task[] = windows.map((window) => ({ window }) as Task),
): WindowWork<Task> {
  return { tasks, sizeOf: ({ window }) => pixelCountOf(window), mostWorkers };
}
