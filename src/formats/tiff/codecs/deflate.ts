import { pipeline } from 'node:stream';
import { constants, createInflate, inflateSync } from 'node:zlib';
import { type Codec, overflow } from './codec.js';

const STREAM_CHUNK_BYTES = 2 ** 18;

function decode(encoded: Uint8Array, capacity: number): Uint8Array {
  // With one chunk that has a byte to spare, zlib neither joins chunks nor allocates a second one.
  const chunkSize = Math.max(capacity + 1, constants.Z_MIN_CHUNK);
  try {
    return inflateSync(encoded, { chunkSize, maxOutputLength: capacity });
  } catch (error) {
    throw error instanceof RangeError ? overflow() : error;
  }
}

function stream(encoded: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  // Errors reach whoever iterates, so the callback has nothing to do.
  return pipeline(encoded, createInflate({ chunkSize: STREAM_CHUNK_BYTES }), () => {});
}

export const deflate = { name: 'deflate', hasPredictor: true, bestRatio: 1032, decode, stream } satisfies Codec;
