import type { Codec } from './codec.js';
import { type Cursor, stepwise } from './stepwise.js';

const RUNS_PER_STEP = 1024;

/** A signed byte n leads n + 1 literal bytes or, if it is negative, one byte to repeat 1 - n times. */
function step(encoded: Uint8Array, output: Uint8Array, cursor: Cursor): void {
  let at = cursor.bit / 8;
  let { written } = cursor;
  for (let run = 0; run < RUNS_PER_STEP && at + 1 < encoded.length; run++) {
    const header = (encoded[at++] << 24) >> 24;
    if (header === -128) continue;
    const length = header >= 0 ? Math.min(header + 1, encoded.length - at) : 1 - header;
    const end = Math.min(written + length, output.length);
    for (let to = written, from = at; to < end; to++) output[to] = encoded[header >= 0 ? from++ : from];
    at += header >= 0 ? length : 1;
    written += length;
  }
  Object.assign(cursor, { bit: 8 * at, written, hasEnded: at + 1 >= encoded.length });
}

export const packBits: Codec = {
  name: 'PackBits',
  bestRatio: 64,
  ...stepwise({ step, mostInputBytes: 130 * RUNS_PER_STEP, mostOutputBytes: 128 * RUNS_PER_STEP }),
};
