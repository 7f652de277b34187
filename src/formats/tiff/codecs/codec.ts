import type { TiffImage } from '../storage.js';

export interface Codec {
  name: string;
  hasPredictor?: boolean;
  /** For a codec of pictures: how many interleaved uint8 bands it takes. */
  sampleCounts?: number[];
  /** No data expands more than this. */
  bestRatio?: number;
  /** Loads its library. A failure to do so says nothing about the file. */
  load?(): Promise<unknown>;
  /** Decodes a block of at most `capacity` bytes, or throws. The result may be shorter. */
  decode(encoded: Uint8Array, capacity: number, image: TiffImage): Uint8Array | Promise<Uint8Array>;
  /** A faster way for a sound block, whose result the next call overwrites. Undefined leaves the block to `decode`. */
  decodeQuickly?(encoded: Uint8Array, capacity: number): Uint8Array | undefined;
  /** Decodes a block of any size in bounded memory. A chunk is valid until the next is asked for. */
  stream?(encoded: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array>;
}

export function overflow(): Error {
  return new Error('it holds more data than a block can');
}
