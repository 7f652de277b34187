// LZMA blocks are .xz streams. libtiff puts a delta filter before the compression, which the decoder lacks.
import { crc32 } from '../../crc32.js';
import { type Codec, overflow } from './codec.js';

const SIGNATURE = Buffer.from('\xfd7zXZ\0', 'latin1');
const STREAM_HEADER_BYTES = 12;
/** The start of a block's header, after its size: two filters and no sizes, then the delta filter and its one byte. */
const DELTA_FIRST = Buffer.of(0x01, 0x03, 0x01);

async function load(): Promise<typeof import('xz-decompress')> {
  return (await import('xz-decompress')).default;
}

/** The same stream without its delta filter, and the distance of that filter, or 0. */
function withoutDelta(encoded: Uint8Array): [stream: Buffer, distance: number] {
  const stream = Buffer.from(encoded);
  if (!SIGNATURE.equals(stream.subarray(0, SIGNATURE.length))) throw new Error('it does not start as LZMA data does');
  const header = stream.subarray(STREAM_HEADER_BYTES, STREAM_HEADER_BYTES + 4 * (stream[STREAM_HEADER_BYTES] + 1));
  if (!DELTA_FIRST.equals(header.subarray(1, 4))) return [stream, 0];
  const body = header.subarray(0, -4);
  if (crc32(body) !== header.readUInt32LE(body.length)) throw new Error('its LZMA header fails its checksum');
  const distance = body[4] + 1;
  // The header keeps its length, which the stream's index records.
  body[1] = 0;
  body.copyWithin(2, 5).fill(0, body.length - 3);
  header.writeUInt32LE(crc32(body), body.length);
  return [stream, distance];
}

async function decode(encoded: Uint8Array, capacity: number): Promise<Uint8Array> {
  const { XzReadableStream } = await load();
  const [stream, distance] = withoutDelta(encoded);
  const input = new ReadableStream<Uint8Array>({
    start(controller) {
      controller.enqueue(stream);
      controller.close();
    },
  });
  const decoded = new Uint8Array(capacity);
  let length = 0;
  const reader = new XzReadableStream(input).getReader();
  const next = (): ReturnType<typeof reader.read> =>
    reader.read().catch(() => Promise.reject(new Error('invalid LZMA data')));
  for (let chunk = await next(); !chunk.done; chunk = await next()) {
    if (length + chunk.value.length > capacity) {
      await reader.cancel();
      throw overflow();
    }
    decoded.set(chunk.value, length);
    length += chunk.value.length;
  }
  for (let i = distance; distance > 0 && i < length; i++) decoded[i] += decoded[i - distance];
  return decoded.subarray(0, length);
}

export const lzma: Codec = { name: 'LZMA', hasPredictor: true, bestRatio: 8000, load, decode };
