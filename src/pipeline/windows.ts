// A window is a worker's task, and is made of whole output tiles. The worker reads it in pieces, which follow the
// input's own blocks. So memory depends on the blocks and the thread count, never on the size of the scene.

import { SHARED_TILE_BYTES } from '../formats/jp2/team.js';
import type { TileShape } from '../formats/tiff/encode-tiles.js';
import { clamp, roundUp } from '../math/integers.js';
import { sum } from '../math/matrix.js';
import { cellsOf, pixelCountOf, type Size, type Window } from '../raster/grid.js';
import { blockChannels, bytesPerPixel, type Channel, imagesOf, isStored } from '../raster/scene.js';
import { thriftiestSize } from './window-size.js';

const TILE_SIDE = 256;
/** TIFF's smallest tile. */
const LEAST_TILE_SIDE = 16;
/** Smaller areas get windows of one tile, so that every core has work. */
const LARGE_AREA_PIXELS = 2 ** 21;
const WINDOW_BYTES = 32 * 2 ** 20;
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

function isStripped({ image }: Channel): boolean {
  return (isStored(image) || image.step === 'warp') && image.blockWidth >= image.width;
}

/** The largest block of the channels, in the scene's pixels. */
function largestBlock(channels: readonly Channel[]): Size {
  const largest = (size: (channel: Channel) => number): number => Math.max(1, ...channels.map(size).map(Math.round));
  return {
    width: largest(({ image, alignment }) => image.blockWidth / Math.abs(alignment.x.scale)),
    height: largest(({ image, alignment }) => image.blockHeight / Math.abs(alignment.y.scale)),
  };
}

/** Whether the area starts on the edge of a block in every band. A step's blocks may lie anywhere. */
function isOnLattice(bands: readonly Channel[], area: Window, axis: 'x' | 'y'): boolean {
  const side = largestBlock(bands)[axis === 'x' ? 'width' : 'height'];
  return bands.every(({ image, alignment }) => {
    const { scale, offset } = alignment[axis];
    return isStored(image) && Math.round(area[axis] + offset / scale) % side === 0;
  });
}

/** Blocks on a window's edge are decoded twice. Where edges cannot follow the blocks, windows are larger to have fewer. */
function windowSide(blockSide: number, startsOnEdge: boolean, least: number): number {
  const side = roundUp(Math.max(blockSide, least), TILE_SIDE);
  const followsBlocks = side % blockSide === 0 && startsOnEdge;
  return followsBlocks ? side : roundUp(Math.max(side, 4 * blockSide), TILE_SIDE);
}

function pieceSize(block: Size, pixelBytes: number): Size {
  const width = roundUp(TILE_SIDE, block.width);
  const mostRows = Math.max(1, Math.floor(Math.min(4 * PIECE_PIXELS, PIECE_BYTES / pixelBytes) / width));
  // A piece that lay across two rows of blocks would keep both.
  if (block.height > mostRows) return { width, height: Math.ceil(block.height / Math.ceil(block.height / mostRows)) };
  const wantedRows = clamp(Math.min(PIECE_PIXELS, CACHED_PIECE_BYTES / pixelBytes) / width, block.height, mostRows);
  return { width, height: Math.floor(wantedRows / block.height) * block.height };
}

/** Windows of a block or a few, cut down until the job can hold one. */
function sizeByBlocks(shaping: readonly Channel[], area: Window, heldBytes: number): Size {
  const block = largestBlock(shaping);
  const leastSide = pixelCountOf(area) < LARGE_AREA_PIXELS ? TILE_SIDE : 2 * TILE_SIDE;
  const hasStrips = shaping.some(isStripped);
  const [fitsAcross, fitsDown] = [isOnLattice(shaping, area, 'x'), isOnLattice(shaping, area, 'y')];
  let width = hasStrips ? roundUp(area.width, TILE_SIDE) : windowSide(block.width, fitsAcross, leastSide);
  let height = windowSide(block.height, fitsDown, hasStrips ? TILE_SIDE : leastSide);
  const bytesAt = (rows: number): number => Math.min(width, area.width) * Math.min(rows, area.height) * heldBytes;
  // A step's inputs have their blocks anywhere, and a square window cuts the fewest.
  const staysSquare = !hasStrips && block.height >= block.width && shaping.some(({ image }) => !isStored(image));
  // Large blocks are worth a larger window, as a low one would decode each of them many times.
  const mostBytes = staysSquare && block.height > 2 * TILE_SIDE ? 2 * WINDOW_BYTES : WINDOW_BYTES;
  while (bytesAt(height) > mostBytes && height > LEAST_TILE_SIDE) {
    if (staysSquare && width > height && width > TILE_SIDE) width = roundUp(width / 2, TILE_SIDE);
    else height = height > TILE_SIDE ? roundUp(height / 2, TILE_SIDE) : height / 2;
  }
  return { width, height };
}

function isSlow(bands: readonly Channel[]): boolean {
  return !bands.some(isStripped) && imagesOf({ bands, masks: [] }).every(({ storage }) => storage.kind === 'jp2');
}

/** For JPEG 2000 files, which are so slow to decode that larger windows are worth their memory. */
function sizeForSlowImages(
  bands: readonly Channel[],
  finest: readonly Channel[],
  area: Window,
  heldBytes: number,
): Size | undefined {
  // Besides the job's planes, a worker may keep a row of blocks for the pieces below it.
  const keptBytes = sum(
    bands.map((band) => bytesPerPixel([band]) * band.image.blockHeight * Math.abs(band.alignment.x.scale)),
  );
  // Narrow windows keep less. They cost nothing if they cut only coarser blocks, since threads share those.
  const widest = isOnLattice(finest, area, 'x')
    ? windowSide(largestBlock(finest).width, true, 4 * TILE_SIDE)
    : Infinity;
  const fits = (size: Size): boolean =>
    size.width <= widest && Math.max(pixelCountOf(size) * heldBytes, size.width * keptBytes) <= 2 * WINDOW_BYTES;
  return thriftiestSize(bands, area, TILE_SIDE, fits);
}

/**
 * For steps on JPEG 2000, whose blocks may lie anywhere. Windows one block wide share the blocks at their sides, if two
 * columns of those fit the threads' cache. Undefined if that saves nothing beside the `usual` size.
 */
function sizeForSlowSteps(bands: readonly Channel[], usual: Size, heldBytes: number): Size | undefined {
  const block = largestBlock(bands);
  // A step's blocks are capped, and more windows would only decode a huge tile more often.
  if (imagesOf({ bands, masks: [] }).some(({ blockWidth }) => blockWidth > block.width)) return undefined;
  const width = roundUp(block.width, TILE_SIDE);
  const cachedRows = SHARED_TILE_BYTES / (2 * width * bytesPerPixel(bands)) - block.height;
  const mostRows = Math.min(cachedRows, (1.5 * WINDOW_BYTES) / (width * heldBytes), 4 * block.height);
  const height = roundUp(Math.max(1, Math.floor(mostRows / block.height)) * block.height, TILE_SIDE);
  const usualDecodes = (1 + block.width / usual.width) * (1 + block.height / usual.height);
  const fits = width * height * heldBytes <= 2 * WINDOW_BYTES;
  return fits && 1 + block.height / height < usualDecodes ? { width, height } : undefined;
}

/** Covers `area` with windows, for a job that holds `heldBytes` for each pixel of a window until it is done. */
export function planWindows(channels: readonly Channel[], area: Window, heldBytes: number): WindowPlan {
  const bands = blockChannels(channels);
  // Much coarser bands are cheap to decode twice, so they do not shape the windows.
  const finestScale = Math.max(...bands.map(({ alignment }) => Math.abs(alignment.x.scale)));
  const within = (ratio: number): Channel[] =>
    bands.filter(({ alignment }) => Math.abs(alignment.x.scale) * ratio > finestScale);
  const [finest, shaping] = [within(1.01), within(2.01)];
  let size = sizeByBlocks(shaping, area, heldBytes);
  if (isSlow(bands)) {
    const hasSteps = bands.some(({ image }) => !isStored(image));
    size =
      (hasSteps ? sizeForSlowSteps(bands, size, heldBytes) : sizeForSlowImages(bands, finest, area, heldBytes)) ?? size;
  }
  const block = largestBlock(shaping);
  const blockBytes = pixelCountOf(block) * bytesPerPixel(shaping);
  return {
    windows: cellsOf(area, size, area),
    block: largestBlock(finest),
    piece: pieceSize(largestBlock(finest), Math.max(bytesPerPixel(bands), bytesPerPixel(channels))),
    mostWorkers: blockBytes > HUGE_BLOCK_BYTES ? cellsOf(area, block).length : Infinity,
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
