// A crash or a broken download leaves zeros where data should be. Deflate and LERC have checksums, but the other codecs
// can decode such zeros without complaint, and some sound data has long runs of zeros too.
import { type ByteSource, chunksOf } from '../formats/byte-source.js';
import { readRange } from '../formats/faults.js';
import { CODECS } from '../formats/tiff/codecs/codecs.js';
import { jpegBody } from '../formats/tiff/codecs/pictures.js';
import { storedRowBytes, type TiffImage } from '../formats/tiff/storage.js';
import { COMPRESSION } from '../formats/tiff/tags.js';
import { sum } from '../math/matrix.js';

const LEAST_RUN_BYTES = 64;
const ZEROS = Buffer.alloc(LEAST_RUN_BYTES);
const JPEG_HUFFMAN_MARKER = 0xc4;
const ZSTD_BLOCK = { raw: 0, repeated: 1 };

type Span = [byteOffset: number, byteLength: number];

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

/** Where zeros have replaced data in a compressed block that decodes without complaint. */
export async function findHiddenZeroFill(
  source: ByteSource,
  image: TiffImage,
  span: Span,
): Promise<number | undefined> {
  const { compression } = image.storage;
  // PackBits stores a row of one zero byte as two zeros.
  const neverHasZeros = [
    COMPRESSION.lzw,
    COMPRESSION.webp,
    ...(storedRowBytes(image) > 1 ? [COMPRESSION.packBits] : []),
  ];
  if (![...neverHasZeros, COMPRESSION.zstd, COMPRESSION.jpeg].includes(compression)) return undefined;
  const found = await findZeroRun(source, span);
  if (found === undefined || neverHasZeros.includes(compression)) return found;
  if (compression === COMPRESSION.zstd) return findZerosInZstdLiterals(source, span);
  return (await areJpegZerosDamage(source, image, span)) ? found : undefined;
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
