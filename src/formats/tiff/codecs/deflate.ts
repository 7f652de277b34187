import { pipeline } from 'node:stream';
import { constants, createInflate, inflateSync } from 'node:zlib';
import { inflate } from '../../../../kernels/codecs/inflate.js';
import { type Codec, overflow } from './codec.js';

const STREAM_CHUNK_BYTES = 2 ** 18;
const MOST_SPARE_BYTES = 8;

/** Below this, building the kernel's larger tables costs more than they save. */
const LEAST_QUICK_BYTES = 2 ** 15;

function decodeQuickly(encoded: Uint8Array, capacity: number): Uint8Array | undefined {
  return encoded.length < LEAST_QUICK_BYTES ? undefined : inflate(encoded, capacity);
}

function decode(encoded: Uint8Array, capacity: number): Uint8Array {
  // With one chunk that has a byte to spare, zlib neither joins chunks nor allocates a second one.
  const chunkSize = Math.max(capacity + 1, constants.Z_MIN_CHUNK);
  try {
    // Some writers pad a block with bytes or rows. The checksum shows that those are not damage.
    const decoded = inflateSync(encoded, { chunkSize, maxOutputLength: 2 * capacity });
    return decoded.length <= capacity + MOST_SPARE_BYTES ? decoded.subarray(0, capacity) : decoded;
  } catch (error) {
    throw error instanceof RangeError ? overflow() : error;
  }
}

function stream(encoded: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  // Errors reach whoever iterates, so the callback has nothing to do.
  return pipeline(encoded, createInflate({ chunkSize: STREAM_CHUNK_BYTES }), () => {});
}

export const deflate = {
  name: 'deflate',
  hasPredictor: true,
  bestRatio: 1032,
  decode,
  decodeQuickly,
  stream,
} satisfies Codec;
