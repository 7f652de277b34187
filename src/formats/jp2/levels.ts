// A JPEG 2000 image holds smaller copies of itself, each with half the sides of the last, which decode far sooner.
import type { Plane } from '../../../kernels/samples.js';
import type { Image } from '../raster-file.js';
import { componentsOf, isSubsampled, SIZES_AT } from './codestream.js';
import { sideAtLevel, type Tile } from './tile.js';

/**
 * The image's lower levels, from the largest. They are filtered, so they suit no band of classes or flags.
 * A level blends nodata into its neighbours. Only 0 can be told afterwards, since values are clamped there.
 */
export function levelsOf(image: Image, nodata?: number): Image[] {
  const { storage, width, height, blockWidth, blockHeight } = image;
  const isZeroNodata = nodata === 0 && image.dataType.startsWith('uint');
  if (storage.kind !== 'jp2' || (nodata !== undefined && !isZeroNodata)) return [];
  if (storage.bitAlpha !== undefined || componentsOf(storage.mainHeader).some(isSubsampled)) return [];
  const header = Buffer.from(storage.mainHeader);
  const origin = [header.readUInt32BE(SIZES_AT + 8), header.readUInt32BE(SIZES_AT + 12)];
  const steps = [...origin, blockWidth < width ? blockWidth : 0, blockHeight < height ? blockHeight : 0];
  const from = { width, height, blockWidth, blockHeight };
  const levels: Image[] = [];
  // Unless every tile starts on a pixel of the level, its tiles differ in size.
  for (let level = 1; level <= storage.levelCount && steps.every((step) => step % 2 ** level === 0); level++) {
    levels.push({
      ...image,
      width: sideAtLevel(width, level),
      height: sideAtLevel(height, level),
      blockWidth: sideAtLevel(blockWidth, level),
      blockHeight: sideAtLevel(blockHeight, level),
      storage: { ...storage, reduced: { level, from, isZeroNodata } },
    });
  }
  return levels;
}

export function atLevel(tile: Tile, level: number): Tile {
  return { ...tile, level, width: sideAtLevel(tile.width, level), height: sideAtLevel(tile.height, level) };
}

/** Whether the tile has both pixels of 0 and others. */
export function hasZeroEdge(plane: Plane, { width, height }: Tile): boolean {
  const pixels = plane.subarray(0, width * height);
  return pixels.includes(0) && pixels.some((value) => value !== 0);
}

/** Makes a level from a tile's full pixels, as the means of those with data. */
export function averageDown(source: Plane, full: Tile, target: Plane, level: number, isZeroNodata: boolean): void {
  const { width, height } = atLevel(full, level);
  const sums = new Float64Array(width * height);
  const counts = new Uint32Array(width * height);
  for (let y = 0, from = 0; y < full.height; y++) {
    const rowStart = (y >> level) * width;
    for (let x = 0; x < full.width; x++, from++) {
      if (isZeroNodata && source[from] === 0) continue;
      sums[rowStart + (x >> level)] += source[from];
      counts[rowStart + (x >> level)]++;
    }
  }
  for (let i = 0; i < sums.length; i++) target[i] = counts[i] === 0 ? 0 : Math.round(sums[i] / counts[i]);
}
