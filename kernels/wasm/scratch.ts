// One WebAssembly memory per thread, shared by all kernels. Nothing in it outlives a kernel's call: a kernel copies a
// cache-sized chunk in, works on it and copies the result out, so callers deal in ordinary typed arrays.
import { roundUp } from '../../src/math/integers.js';

export const PAGE_BYTES = 65536;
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

/** Growing detaches the old buffer, so this gives the one to use. */
export function growTo(memory: WebAssembly.Memory, byteLength: number): ArrayBuffer {
  const missingBytes = byteLength - memory.buffer.byteLength;
  if (missingBytes > 0) memory.grow(Math.ceil(missingBytes / PAGE_BYTES));
  return memory.buffer;
}

/** Lays out regions of the given byte lengths. A spare line after each lets vector loads and stores overrun. */
export function layOutScratch<Name extends string>(byteLengths: Record<Name, number>): Scratch<Name> {
  const at = { ...byteLengths };
  let end = SINK_ADDRESS + CACHE_LINE_BYTES;
  for (const name in byteLengths) {
    at[name] = end;
    end += roundUp(byteLengths[name], CACHE_LINE_BYTES) + CACHE_LINE_BYTES;
  }
  const buffer = growTo(scratchMemory, end);
  return { buffer, bytes: new Uint8Array(buffer), at };
}
