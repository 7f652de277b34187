// The decoders' own memory: their tables, a block's encoded bytes, and then its decoded ones. It is apart from the
// scratch memory, so that a kernel can work on the result.
import { roundUp } from '../../src/math/integers.js';

import { growTo, PAGE_BYTES } from '../wasm/scratch.js';

/** Tables lie below this address. */
const TABLE_BYTES = 7 * PAGE_BYTES;
/** Decoders check their bounds once a step, and copy whole vectors. No step overruns by this much. */
const SLACK_BYTES = 8192;
/** The memory never shrinks, so larger blocks are left to other decoders. */
const MOST_BYTES = 2 ** 25;

export const decoderMemory = new WebAssembly.Memory({ initial: TABLE_BYTES / PAGE_BYTES });

/** Where a decoder leaves its results, as 32-bit words. */
export const RESULTS_ADDRESS = 0;

export interface Workspace {
  bytes: Uint8Array;
  words: Int32Array;
  input: number;
  inputEnd: number;
  output: number;
  outputEnd: number;
}

/** Copies a block in. Undefined if it is too large. */
export function loadBlock(encoded: Uint8Array, capacity: number): Workspace | undefined {
  if (Math.max(encoded.length, capacity) > MOST_BYTES) return undefined;
  const inputEnd = TABLE_BYTES + encoded.length;
  const output = roundUp(inputEnd + SLACK_BYTES, 64);
  const buffer = growTo(decoderMemory, output + capacity + SLACK_BYTES);
  const bytes = new Uint8Array(buffer);
  bytes.set(encoded, TABLE_BYTES);
  return { bytes, words: new Int32Array(buffer), input: TABLE_BYTES, inputEnd, output, outputEnd: output + capacity };
}
