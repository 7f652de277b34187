// The decoders take only whole images. So each tile is handed to them as an image of its own, which lies where the tile
// does on the reference grid: the wavelet and the code blocks depend on that place.
import { bytesPerSample } from '../../../kernels/samples.js';
import { sum } from '../../math/matrix.js';
import type { ByteSource } from '../byte-source.js';
import { checkRange } from '../faults.js';
import type { Image } from '../raster-file.js';
import { type Jp2Storage, MARKER, SIZES_AT } from './codestream.js';

export interface Tile {
  codestream: Buffer;
  /** How often its sides are halved. */
  level: number;
  /** Both at that level. */
  width: number;
  height: number;
  bytesPerSample: number;
}

export function sideAtLevel(side: number, level: number): number {
  return Math.ceil(side / 2 ** level);
}

/** At full resolution, also if the image is a lower level. */
export async function readTile(source: ByteSource, image: Image<Jp2Storage>, index: number): Promise<Tile> {
  const { mainHeader, tileParts, reduced } = image.storage;
  const full = reduced?.from ?? image;
  const across = Math.ceil(full.width / full.blockWidth);
  const x = (index % across) * full.blockWidth;
  const y = Math.floor(index / across) * full.blockHeight;
  const width = Math.min(full.blockWidth, full.width - x);
  const height = Math.min(full.blockHeight, full.height - y);

  const parts = tileParts[index];
  const partBytes = sum(parts.map(([, byteCount]) => byteCount));
  const codestream = Buffer.alloc(mainHeader.length + partBytes + 2);
  codestream.set(mainHeader);
  const left = codestream.readUInt32BE(SIZES_AT + 8) + x;
  const top = codestream.readUInt32BE(SIZES_AT + 12) + y;
  const sizes = [left + width, top + height, left, top, width, height, left, top];
  for (const [place, value] of sizes.entries()) codestream.writeUInt32BE(value, SIZES_AT + 4 * place);
  let at = mainHeader.length;
  for (const [byteOffset, byteCount] of parts) {
    checkRange(source, byteOffset, byteCount, `tile ${index}`);
    await source.read(byteOffset, codestream.subarray(at, at + byteCount));
    // It is now the first tile.
    codestream.writeUInt16BE(0, at + 4);
    at += byteCount;
  }
  codestream.writeUInt16BE(MARKER.end, at);
  return { codestream, level: 0, width, height, bytesPerSample: bytesPerSample(image.dataType) };
}
