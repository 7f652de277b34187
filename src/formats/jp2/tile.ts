// The decoders take only whole images. So each tile is handed to them as an image of its own, which lies where the tile
// does on the reference grid: the wavelet and the code blocks depend on that place.
import { bytesPerSample } from '../../../kernels/samples.js';
import type { ByteSource } from '../byte-source.js';
import { readRange } from '../faults.js';
import type { Image } from '../raster-file.js';
import { type Jp2Storage, SIZES_AT } from './codestream.js';

const END_MARK = Uint8Array.of(0xff, 0xd9);

export interface Tile {
  codestream: Uint8Array;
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

  const header = Buffer.from(mainHeader);
  const left = header.readUInt32BE(SIZES_AT + 8) + x;
  const top = header.readUInt32BE(SIZES_AT + 12) + y;
  const sizes = [left + width, top + height, left, top, width, height, left, top];
  for (const [place, value] of sizes.entries()) header.writeUInt32BE(value, SIZES_AT + 4 * place);
  const parts: Buffer[] = [];
  for (const [byteOffset, byteCount] of tileParts[index])
    parts.push(await readRange(source, byteOffset, byteCount, `tile ${index}`));
  for (const part of parts) part.writeUInt16BE(0, 4);
  const codestream = Buffer.concat([header, ...parts, END_MARK]);
  return { codestream, level: 0, width, height, bytesPerSample: bytesPerSample(image.dataType) };
}
