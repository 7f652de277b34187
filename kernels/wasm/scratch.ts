// One WebAssembly memory per thread, shared by all kernels. Nothing in it outlives a kernel's call: a kernel copies a
// cache-sized chunk in, works on it and copies the result out, so callers deal in ordinary typed arrays.
import { roundUp } from '../../src/math/integers.js';

const PAGE_BYTES = 65536;
const CACHE_LINE_BYTES = 64;

/** A line that any kernel may write to, and none reads. */
export const SINK_ADDRESS = 0;

export const scratchMemory = new WebAssembly.Memory({ initial: 1 });

interface Scratch<Name extends string> {
  buffer: ArrayBuffer;
  bytes: Uint8Array;
  /** The byte address of each region. */
  at: Record<Name, number>;
}

/** Lays out regions of the given byte lengths. A spare line after each lets vector loads and stores overrun. */
export function layOutScratch<Name extends string>(byteLengths: Record<Name, number>): Scratch<Name> {
  const at = { ...byteLengths };
  let end = SINK_ADDRESS + CACHE_LINE_BYTES;
  for (const name in byteLengths) {
    at[name] = end;
    end += roundUp(byteLengths[name], CACHE_LINE_BYTES) + CACHE_LINE_BYTES;
  }
  const missingBytes = end - scratchMemory.buffer.byteLength;
  if (missingBytes > 0) scratchMemory.grow(Math.ceil(missingBytes / PAGE_BYTES));
  const { buffer } = scratchMemory;
  return { buffer, bytes: new Uint8Array(buffer), at };
}
