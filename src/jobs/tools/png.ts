// sharp decodes a PNG to colours, but a raster needs the stored values. Grey pixels and palette indices are stored
// alike, so such a PNG is relabelled as plain grey, and its palette and transparent value are read here.
import { crc32 } from '../../formats/crc32.js';
import type { Rgb } from '../../formats/raster-file.js';
import { range } from '../../math/integers.js';

const COLOR_TYPE = { grey: 0, palette: 3 };
/** Byte offsets in the file, whose first chunk is always the header. */
const HEADER = { type: 12, bitDepth: 24, colorType: 25, checksum: 29, end: 33 };
/** A chunk's length, type and checksum. */
const CHUNK_FRAME_BYTES = 12;

export interface OneBandPng {
  /** The same pixels, as a grey PNG without transparency. */
  bytes: Buffer;
  /** The decoder multiplies values of fewer than 8 bits by this, so that they reach 255. */
  scale: number;
  nodata?: number;
  palette?: Rgb[];
}

function chunksBeforePixels(file: Buffer): { chunks: Map<string, Buffer>; pixelsOffset: number } {
  const chunks = new Map<string, Buffer>();
  let offset = HEADER.end;
  while (offset + CHUNK_FRAME_BYTES <= file.length) {
    const [length, type] = [file.readUInt32BE(offset), file.toString('latin1', offset + 4, offset + 8)];
    if (type === 'IDAT') break;
    chunks.set(type, file.subarray(offset + 8, offset + 8 + length));
    offset += CHUNK_FRAME_BYTES + length;
  }
  return { chunks, pixelsOffset: offset };
}

/** Undefined if one band with a nodata value cannot hold the picture. */
export function asOneBand(file: Buffer): OneBandPng | undefined {
  const { chunks, pixelsOffset } = chunksBeforePixels(file);
  const [colors, transparency = Buffer.alloc(0)] = [chunks.get('PLTE'), chunks.get('tRNS')];
  let meaning: Pick<OneBandPng, 'nodata' | 'palette'>;
  if (file[HEADER.colorType] === COLOR_TYPE.grey) {
    meaning = { nodata: transparency.length === 2 ? transparency.readUInt16BE() : undefined };
  } else if (file[HEADER.colorType] === COLOR_TYPE.palette && colors) {
    const seeThrough = range(transparency.length).filter((index) => transparency[index] < 255);
    // A TIFF's colour table has no alpha.
    if (seeThrough.length > 1 || transparency[seeThrough[0]] > 0) return undefined;
    const palette = range(Math.floor(colors.length / 3)).map(
      (i): Rgb => [colors[3 * i], colors[3 * i + 1], colors[3 * i + 2]],
    );
    meaning = { nodata: seeThrough.at(0), palette };
  } else {
    return undefined;
  }
  const bytes = Buffer.concat([file.subarray(0, HEADER.end), file.subarray(pixelsOffset)]);
  bytes[HEADER.colorType] = COLOR_TYPE.grey;
  bytes.writeUInt32BE(crc32(bytes.subarray(HEADER.type, HEADER.checksum)), HEADER.checksum);
  return { ...meaning, bytes, scale: 255 / (2 ** Math.min(file[HEADER.bitDepth], 8) - 1) };
}
