import { clamp, roundUp } from '../../math/integers.js';

/** Each read costs GDAL a few milliseconds, so a block is many of the file's own. */
const BLOCK_BYTES = 2 ** 22;
const BLOCK_SIDE = { tile: 512, strip: 256 };

type Pair = readonly [number, number];

export function blockSize([width, height]: Pair, [ownWidth, ownHeight]: Pair, pixelBytes: number): Pair {
  const isStripped = ownWidth >= width;
  const widthAt = (side: number): number => (isStripped ? width : Math.min(width, roundUp(side, ownWidth)));
  let side = isStripped ? BLOCK_SIDE.strip : BLOCK_SIDE.tile;
  while (side > 1 && widthAt(side) * side * pixelBytes > BLOCK_BYTES) side /= 2;
  return [widthAt(side), clamp(roundUp(side, ownHeight), 1, height)];
}
