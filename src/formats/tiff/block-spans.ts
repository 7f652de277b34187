// Which bytes of the file a block's reader will ask for.
import type { Span } from '../byte-source.js';
import { blockCounts, storedRowBytes, type TiffImage } from './storage.js';
import { COMPRESSION } from './tags.js';

/** No codec makes a block this many times larger, so a longer byte count is not worth the memory. */
const MAX_EXPANSION = 4;

/** Rows of a stored block: all that lie in the image, or for a huge block some of them. */
export interface BlockPart {
  index: number;
  firstRow: number;
  rowCount: number;
  isLast: boolean;
}

/** The part that holds a block of `band`. */
export function partAt(image: TiffImage, blockColumn: number, blockRow: number, band: number): BlockPart {
  const { height, blockHeight } = image;
  const { storedHeight, samplesPerBlock } = image.storage;
  const { across, perPlane } = blockCounts(image);
  const top = blockRow * blockHeight;
  const firstRow = top % storedHeight;
  const rowCount = Math.min(blockHeight, height - top);
  const index = Math.floor(band / samplesPerBlock) * perPlane + Math.floor(top / storedHeight) * across + blockColumn;
  return { index, firstRow, rowCount, isLast: firstRow + rowCount === storedHeight || top + rowCount === height };
}

/** Of uncompressed data the part's own rows, and otherwise the whole block. */
export function spanOfPart(image: TiffImage, { index, firstRow, rowCount }: Omit<BlockPart, 'isLast'>): Span {
  const { byteOffsets, byteCounts, compression, storedHeight } = image.storage;
  const rowBytes = storedRowBytes(image);
  if (compression === COMPRESSION.none)
    return [byteOffsets[index] + firstRow * rowBytes, Math.min(byteCounts[index], rowCount * rowBytes)];
  return [byteOffsets[index], Math.min(byteCounts[index], MAX_EXPANSION * storedHeight * rowBytes + 2 ** 16)];
}
