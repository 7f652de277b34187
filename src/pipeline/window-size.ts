// The size of a job's windows, from the blocks of its bands and the memory that a window takes.
import { SHARED_TILE_BYTES } from '../formats/jp2/team.js';
import { COMPRESSION } from '../formats/tiff/tags.js';
import { roundUp } from '../math/integers.js';
import { sum } from '../math/matrix.js';
import { pixelCountOf, type Size, type Window } from '../raster/grid.js';
import { bytesPerPixel, type Channel, imagesOf, isStored } from '../raster/scene.js';
import { thriftiestSize } from './thrifty-size.js';

export const TILE_SIDE = 256;
/** TIFF's smallest tile. */
const LEAST_TILE_SIDE = 16;
/** Smaller areas get windows of one tile, so that every core has work. */
const LARGE_AREA_PIXELS = 2 ** 21;
const WINDOW_BYTES = 32 * 2 ** 20;

function isStripped({ image }: Channel): boolean {
  return (isStored(image) || image.step === 'warp') && image.blockWidth >= image.width;
}

/** The largest block of the channels, in the scene's pixels. */
export function largestBlock(channels: readonly Channel[]): Size {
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

/** A huge compressed tile is read in parts, but always from its top. So a window should take all of it. */
function streamedTileHeight(channel: Channel): number {
  const { image, alignment } = channel;
  if (!isStored(image) || image.storage.kind !== 'tiff' || isStripped(channel)) return 0;
  const { storedHeight, compression } = image.storage;
  return compression === COMPRESSION.none ? 0 : Math.round(storedHeight / Math.abs(alignment.y.scale));
}

/** Windows of a block or a few, cut down until the job can hold one. */
function sizeByBlocks(shaping: readonly Channel[], area: Window, heldBytes: number): Size {
  const block = largestBlock(shaping);
  const leastSide = pixelCountOf(area) < LARGE_AREA_PIXELS ? TILE_SIDE : 2 * TILE_SIDE;
  const hasStrips = shaping.some(isStripped);
  const [fitsAcross, fitsDown] = [isOnLattice(shaping, area, 'x'), isOnLattice(shaping, area, 'y')];
  let width = hasStrips ? roundUp(area.width, TILE_SIDE) : windowSide(block.width, fitsAcross, leastSide);
  let height = windowSide(
    Math.max(block.height, ...shaping.map(streamedTileHeight)),
    fitsDown,
    hasStrips ? TILE_SIDE : leastSide,
  );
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

/** `shaping` are the bands whose blocks the windows should follow. */
export function windowSize(
  { all, finest, shaping }: Record<'all' | 'finest' | 'shaping', readonly Channel[]>,
  area: Window,
  heldBytes: number,
): Size {
  const usual = sizeByBlocks(shaping, area, heldBytes);
  if (!isSlow(all)) return usual;
  const hasSteps = all.some(({ image }) => !isStored(image));
  return (
    (hasSteps ? sizeForSlowSteps(all, usual, heldBytes) : sizeForSlowImages(all, finest, area, heldBytes)) ?? usual
  );
}
