// A crash or a broken download leaves zeros where data should be. Deflate and LERC have checksums, but the other codecs
// can decode such zeros without complaint, and some sound data has long runs of zeros too.
import { type ByteSource, chunksOf, type Span } from '../../formats/byte-source.js';
import { readRange } from '../../formats/faults.js';
import { CODECS } from '../../formats/tiff/codecs/codecs.js';
import { jpegBody } from '../../formats/tiff/codecs/pictures.js';
import { storedRowBytes, type TiffImage } from '../../formats/tiff/storage.js';
import { COMPRESSION } from '../../formats/tiff/tags.js';
import { sum } from '../../math/matrix.js';

export const LEAST_RUN_BYTES = 64;
const ZEROS = Buffer.alloc(LEAST_RUN_BYTES);
/** At a block's end, where the codec shows whether they belong. */
const LEAST_TAIL_BYTES = 8;
const JPEG_HUFFMAN_MARKER = 0xc4;
const ZSTD_BLOCK = { raw: 0, repeated: 1 };
const LZW_END_CODE = 257;
const WEBP_CODED_CHUNKS = ['VP8 ', 'VP8L', 'ALPH'];
/** More than an encoder adds to flush its bits. */
const WEBP_SPARE_BYTES = 6;

/** Where the first long run of zeros in the span starts. */
export async function findZeroRun(source: ByteSource, [byteOffset, byteLength]: Span): Promise<number | undefined> {
  let [carried, position] = [Buffer.alloc(0), byteOffset];
  for await (const chunk of chunksOf(source, byteOffset, byteLength)) {
    const bytes = Buffer.concat([carried, chunk]);
    const found = bytes.indexOf(ZEROS);
    if (found >= 0) return position - carried.length + found;
    [carried, position] = [bytes.subarray(-LEAST_RUN_BYTES), position + chunk.length];
  }
  return undefined;
}

/** The bytes of a compressed ZSTD block that hold its literals (RFC 8878, 3.1.1.3.1). */
function zstdLiteralBytes(head: Buffer): number {
  const [isCoded, isRepeated, format] = [head[0] & 2, (head[0] & 3) === 1, (head[0] >> 2) & 3];
  if (isCoded) {
    const [headBytes, bits] = [
      [3, 10],
      [3, 10],
      [4, 14],
      [5, 18],
    ][format];
    return headBytes + Math.floor(head.readUIntLE(0, headBytes) / 2 ** (4 + bits));
  }
  const headBytes = [1, 2, 1, 3][format];
  return headBytes + (isRepeated ? 1 : head.readUIntLE(0, headBytes) >> (headBytes === 1 ? 3 : 4));
}

/** Only a frame's match sequences can rightly be zeros, and those fail to decode when they are damaged. */
async function findZerosInZstdLiterals(source: ByteSource, [start, length]: Span): Promise<number | undefined> {
  const peek = async (at: number): Promise<Buffer> =>
    Buffer.concat([await readRange(source, at, Math.min(8, source.size - at), 'a block')], 8);
  const descriptor = (await peek(start))[4];
  const isSingleSegment = (descriptor >> 5) & 1;
  let at =
    start + 5 + (1 - isSingleSegment) + [0, 1, 2, 4][descriptor & 3] + [isSingleSegment, 2, 4, 8][descriptor >> 6];
  while (at + 3 <= start + length) {
    const head = await peek(at);
    const [isLast, type, size] = [head[0] & 1, (head[0] >> 1) & 3, head.readUIntLE(0, 3) >> 3];
    if (size === 0 && !isLast) return at;
    const storedBytes = type === ZSTD_BLOCK.repeated ? 1 : size;
    const literalBytes = type > ZSTD_BLOCK.repeated ? zstdLiteralBytes(head.subarray(3)) : storedBytes;
    const found = await findZeroRun(source, [at + 3, Math.min(literalBytes, start + length - at - 3)]);
    if (found !== undefined || isLast) return found;
    at += 3 + storedBytes;
  }
  return undefined;
}

/** Whether a JPEG's first pair of Huffman tables reads zero bits as "no change, and no detail". */
function readsZerosAsFlat(segments: readonly Uint8Array[]): boolean {
  const firstSymbols = new Map<number, number>();
  for (const segment of segments.filter((each) => each[1] === JPEG_HUFFMAN_MARKER)) {
    // A table is its class and number, 16 counts of codes, and then their symbols. The first code is all zeros.
    for (let at = 4; at + 17 < segment.length; at += 17 + sum([...segment.subarray(at + 1, at + 17)])) {
      firstSymbols.set(segment[at], segment[at + 17]);
    }
  }
  return firstSymbols.get(0x00) === 0 && firstSymbols.get(0x10) === 0;
}

/** Flat ground can be zeros in a sound JPEG. Zeros that replace data complete such a picture before its data ends. */
async function areJpegZerosDamage(source: ByteSource, image: TiffImage, [start, length]: Span): Promise<boolean> {
  const encoded = await readRange(source, start, length, 'a block');
  const tables = image.storage.jpeg?.tables;
  if (!readsZerosAsFlat([...(tables ? jpegBody(tables) : []), ...jpegBody(encoded)])) return true;
  const decode = async (): Promise<Uint8Array | undefined> => CODECS[COMPRESSION.jpeg]?.decode(encoded, 0, image);
  const end = encoded.lastIndexOf(Buffer.of(0xff, 0xd9));
  const sound = await decode();
  if (end < LEAST_RUN_BYTES || !sound) return true;
  encoded.set([0xff, 0xd9], end - 8);
  return decode().then(
    (cut) => cut !== undefined && Buffer.compare(cut, sound) === 0,
    () => false,
  );
}

/** The WebP file with the last bytes of the chunk at `at` left out. */
function withShorterChunk(webp: Buffer, at: number): Buffer {
  const length = webp.readUInt32LE(at + 4);
  const end = at + 8 + length;
  const shorter = Buffer.concat([webp.subarray(0, end - WEBP_SPARE_BYTES), webp.subarray(end)]);
  shorter.writeUInt32LE(length - WEBP_SPARE_BYTES, at + 4);
  shorter.writeUInt32LE(webp.readUInt32LE(4) - WEBP_SPARE_BYTES, 4);
  return shorter;
}

/** Flat ground is zeros in a sound WebP too. But a sound picture needs all its data, and a damaged one ends early. */
async function areWebpZerosDamage(source: ByteSource, image: TiffImage, [start, length]: Span): Promise<boolean> {
  const webp = await readRange(source, start, length, 'a block');
  const end = Math.min(length, 8 + webp.readUInt32LE(4));
  for (let at = 12; at + 8 <= end; ) {
    const chunkBytes = webp.readUInt32LE(at + 4);
    if (WEBP_CODED_CHUNKS.includes(webp.toString('latin1', at, at + 4)) && chunkBytes > WEBP_SPARE_BYTES) {
      try {
        await CODECS[COMPRESSION.webp]?.decode(withShorterChunk(webp, at), 0, image);
        return true;
      } catch {
        // It needs its last bytes, as it should.
      }
    }
    at += 8 + chunkBytes + (chunkBytes % 2);
  }
  return false;
}

/** Whether the last bits that are set before `end` are LZW's end code, after which zeros are only padding. */
async function followsLzwEndCode(source: ByteSource, end: number): Promise<boolean> {
  const bits = (await readRange(source, end - 2, 2, 'a block')).readUInt16BE();
  return (bits / (bits & -bits)) % 512 === LZW_END_CODE;
}

async function findZeroTail(source: ByteSource, span: Span): Promise<number | undefined> {
  const start = await startOfZeroTail(source, span);
  return span[0] + span[1] - start >= LEAST_TAIL_BYTES ? start : undefined;
}

/** Where zeros have replaced data in a compressed block that decodes without complaint. */
export async function findHiddenZeroFill(
  source: ByteSource,
  image: TiffImage,
  span: Span,
): Promise<number | undefined> {
  switch (image.storage.compression) {
    case COMPRESSION.lzw: {
      const found = await findZeroRun(source, span);
      const tail = found === undefined ? await findZeroTail(source, span) : undefined;
      return tail === undefined || (await followsLzwEndCode(source, tail)) ? found : tail;
    }
    case COMPRESSION.packBits:
      // A row of one zero byte is stored as two zeros.
      return storedRowBytes(image) > 1 ? findZeroRun(source, span) : undefined;
    case COMPRESSION.zstd:
      return (await findZeroRun(source, span)) && findZerosInZstdLiterals(source, span);
    case COMPRESSION.jpeg: {
      const found = await findZeroRun(source, span);
      return found !== undefined && (await areJpegZerosDamage(source, image, span)) ? found : undefined;
    }
    case COMPRESSION.webp: {
      const found = (await findZeroRun(source, span)) ?? (await findZeroTail(source, span));
      return found !== undefined && (await areWebpZerosDamage(source, image, span)) ? found : undefined;
    }
    default:
      return undefined;
  }
}

/** Where the zeros start with which the span ends. At its end, if there are none. */
export async function startOfZeroTail(source: ByteSource, [byteOffset, byteLength]: Span): Promise<number> {
  for (let end = byteOffset + byteLength, step = 512; end > byteOffset; step = Math.min(4 * step, 2 ** 20)) {
    const start = Math.max(byteOffset, end - step);
    const bytes = await readRange(source, start, end - start, 'the pixels');
    if (!bytes.equals(Buffer.alloc(bytes.length))) return start + bytes.findLastIndex(Boolean) + 1;
    end = start;
  }
  return byteOffset;
}
