// TIFF's LZW: codes of 9 to 12 bits, most significant bit first, which widen one code early.
// Early versions of libtiff wrote the least significant bit first, and widened on time.
// Every string in the table has appeared in the output, so an entry is just a place and a length in it.
import { decodeLzw } from '../../../../kernels/codecs/lzw.js';
import type { Codec } from './codec.js';
import { type Cursor, stepwise } from './stepwise.js';

const CLEAR = 256;
const END = 257;
const FIRST_ENTRY = 258;
const TABLE_SIZE = 4096;
/** Like libtiff, bear with a writer that clears its full table late. */
const MOST_CODES = TABLE_SIZE + 1024;

const starts = new Int32Array(TABLE_SIZE);
const lengths = new Int32Array(TABLE_SIZE);

/** The first code clears the table, and so shows the order of the bits. */
function startsOldStyle(encoded: Uint8Array): boolean {
  return encoded[0] === 0 && (encoded[1] & 1) === 1;
}

/** Decodes up to the next code that clears the table. */
function step(encoded: Uint8Array, output: Uint8Array, cursor: Cursor): void {
  cursor.isOldStyle ??= startsOldStyle(encoded);
  const { isOldStyle } = cursor;
  const capacity = output.length;
  let at = Math.floor(cursor.bit / 8);
  let bitCount = 8 - (cursor.bit % 8);
  let bits = isOldStyle ? encoded[at++] >> (8 - bitCount) : encoded[at++];
  let written = cursor.written;
  let codeBits = 9;
  let nextEntry = FIRST_ENTRY;
  let previousLength = 0;
  let code = END;

  for (let codeCount = 0; ; codeCount++) {
    for (; bitCount < codeBits && at < encoded.length; bitCount += 8)
      bits = isOldStyle ? bits | (encoded[at++] << bitCount) : (bits << 8) | encoded[at++];
    code = bitCount < codeBits ? END : (isOldStyle ? bits : bits >> (bitCount - codeBits)) & ((1 << codeBits) - 1);
    if (isOldStyle) bits >>= codeBits;
    bitCount -= codeBits;
    // Some releases of libtiff did not widen the end code when they should have.
    const isLast = at >= encoded.length && bitCount < 8;
    if (isLast && !isOldStyle && code >> 1 === END && nextEntry === (1 << (codeBits - 1)) - 1) code = END;
    if (code === END || code === CLEAR) break;
    if (codeCount === MOST_CODES) throw new Error('the LZW table is never cleared');

    // The new entry is the previous string and the first byte of this one, which is about to follow it.
    if (previousLength > 0 && nextEntry < TABLE_SIZE) {
      starts[nextEntry] = written - previousLength;
      lengths[nextEntry++] = previousLength + 1;
      if (nextEntry === (1 << codeBits) - (isOldStyle ? 0 : 1) && codeBits < 12) codeBits++;
    }
    if (code < CLEAR) {
      if (written < capacity) output[written] = code;
      previousLength = 1;
    } else if (code < nextEntry) {
      previousLength = lengths[code];
      const end = Math.min(written + previousLength, capacity);
      for (let from = starts[code], to = written; to < end; ) output[to++] = output[from++];
    } else {
      throw new Error(`LZW code ${code} is not in the table`);
    }
    written += previousLength;
  }
  Object.assign(cursor, { bit: 8 * at - bitCount, written, hasEnded: code === END });
}

export const lzw: Codec = {
  name: 'LZW',
  hasPredictor: true,
  bestRatio: 2600,
  decodeQuickly: (encoded, capacity) => (startsOldStyle(encoded) ? undefined : decodeLzw(encoded, capacity)),
  ...stepwise({ step, mostInputBytes: 2 * MOST_CODES, mostOutputBytes: (MOST_CODES * MOST_CODES) / 2 }),
};
