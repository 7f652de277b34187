// The size of windows for bands whose blocks do not line up, as Sentinel-2's of 10 and 20 m do not. A block that two
// windows share is decoded for each, so this weighs that waste against having enough windows for all cores.
import { bytesPerSample } from '../../kernels/samples.js';
import { range } from '../math/integers.js';
import { sum } from '../math/matrix.js';
import { type AxisMapping, nearestPixel } from '../raster/alignment.js';
import { pixelCountOf, type Size, type Window } from '../raster/grid.js';
import type { Channel } from '../raster/scene.js';

const MOST_STEPS = 20;
/** The other workers wait for the last window, which costs about as much as this many windows. */
const IDLE_WINDOWS = 2;
/** The waste repeats along an axis, so this many windows tell it. */
const MOST_COUNTED = 40;

/** The pixels of the image that are decoded along one axis, for each pixel of the scene. */
function decodedPerPixel(mapping: AxisMapping, blockSide: number, start: number, length: number, side: number): number {
  const counted = Math.min(length, MOST_COUNTED * side);
  const blockAt = (pixel: number): number => Math.floor(nearestPixel(mapping, start + pixel) / blockSide);
  let blockCount = 0;
  for (let first = 0; first < counted; first += side)
    blockCount += Math.abs(blockAt(Math.min(first + side, counted) - 1) - blockAt(first)) + 1;
  return (blockCount * blockSide) / counted;
}

/** Sides are multiples of `step`. Undefined if no size `fits`. */
export function thriftiestSize(
  bands: readonly Channel[],
  area: Window,
  step: number,
  fits: (size: Size) => boolean,
): Size | undefined {
  const sides = range(MOST_STEPS).map((index) => (index + 1) * step);
  const across = sides.map((side) =>
    bands.map(({ image, alignment }) => decodedPerPixel(alignment.x, image.blockWidth, area.x, area.width, side)),
  );
  const down = sides.map((side) =>
    bands.map(({ image, alignment }) => decodedPerPixel(alignment.y, image.blockHeight, area.y, area.height, side)),
  );
  let best: { size: Size; cost: number } | undefined;
  for (const [column, width] of sides.entries()) {
    for (const [row, height] of sides.entries()) {
      const inside = { width: Math.min(width, area.width), height: Math.min(height, area.height) };
      if (!fits(inside)) continue;
      const bytes = bands.map(
        ({ image }, band) => across[column][band] * down[row][band] * bytesPerSample(image.dataType),
      );
      const cost = sum(bytes) * (1 + (IDLE_WINDOWS * pixelCountOf(inside)) / pixelCountOf(area));
      if (!best || cost < best.cost) best = { size: { width, height }, cost };
    }
  }
  return best?.size;
}
