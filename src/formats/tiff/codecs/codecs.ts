import { constants, inflateSync } from 'node:zlib';
import type { ZSTDDecoder } from 'zstddec';
import { unsupported } from '../faults.js';
import { COMPRESSION } from '../tags.js';
import { decodeLzw } from './lzw.js';
import { decodePackBits } from './packbits.js';

export interface Codec {
  hasPredictor: boolean;
  /** Decodes a block of at most `capacity` bytes, or throws. The result may be shorter. */
  decode(encoded: Uint8Array, capacity: number): Uint8Array | Promise<Uint8Array>;
}

function inflate(encoded: Uint8Array, capacity: number): Uint8Array {
  // With one chunk that has a byte to spare, zlib neither joins chunks nor allocates a second one.
  const chunkSize = Math.max(capacity + 1, constants.Z_MIN_CHUNK);
  try {
    return inflateSync(encoded, { chunkSize, maxOutputLength: capacity });
  } catch (error) {
    throw error instanceof RangeError ? new Error('it holds more data than a block can') : error;
  }
}

let zstdDecoder: Promise<ZSTDDecoder> | undefined;

async function decodeZstd(encoded: Uint8Array, capacity: number): Promise<Uint8Array> {
  zstdDecoder ??= import('zstddec').then(async (library) => {
    const decoder = new library.ZSTDDecoder();
    await decoder.init();
    return decoder;
  });
  const decoded = (await zstdDecoder).decode(encoded, capacity);
  // The library reports every failure as an empty result.
  if (decoded.length === 0) throw new Error('invalid ZSTD data');
  return decoded;
}

const CODECS: Record<number, Codec> = {
  [COMPRESSION.none]: { hasPredictor: false, decode: (encoded) => encoded },
  [COMPRESSION.lzw]: { hasPredictor: true, decode: decodeLzw },
  [COMPRESSION.deflate]: { hasPredictor: true, decode: inflate },
  [COMPRESSION.oldDeflate]: { hasPredictor: true, decode: inflate },
  [COMPRESSION.packBits]: { hasPredictor: false, decode: decodePackBits },
  [COMPRESSION.zstd]: { hasPredictor: true, decode: decodeZstd },
};

const NAMES: Record<number, string> = {
  2: 'CCITT RLE',
  3: 'CCITT Group 3',
  4: 'CCITT Group 4',
  6: 'old-style JPEG',
  7: 'JPEG',
  34712: 'JPEG 2000',
  34887: 'LERC',
  34925: 'LZMA',
  50001: 'WebP',
  50002: 'JPEG XL',
  52546: 'JPEG XL',
};

export function codecFor(path: string, compression: number): Codec {
  if (compression in CODECS) return CODECS[compression];
  throw unsupported(path, `${NAMES[compression] ?? `type ${compression}`} compression`);
}
