// TIFF's LZW: codes of 9 to 12 bits, most significant bit first, which widen one code early.
// Every string in the table has appeared in the output, so an entry is just a place and a length in it.

const CLEAR = 256;
const END = 257;
const FIRST_ENTRY = 258;
const TABLE_SIZE = 4096;

const starts = new Int32Array(TABLE_SIZE);
const lengths = new Int32Array(TABLE_SIZE);

export function decodeLzw(encoded: Uint8Array, capacity: number): Uint8Array {
  if (encoded[0] !== CLEAR >> 1) throw new Error('it does not start as LZW data does');
  const output = new Uint8Array(capacity);
  const bitCount = encoded.length * 8;
  let written = 0;
  let codeBits = 9;
  let nextEntry = FIRST_ENTRY;
  let previousLength = 0;

  for (let bit = 0; bit + codeBits <= bitCount && written < capacity; ) {
    const at = Math.floor(bit / 8);
    const threeBytes = (encoded[at] << 16) | (encoded[at + 1] << 8) | (at + 2 < encoded.length ? encoded[at + 2] : 0);
    const code = (threeBytes >> (24 - codeBits - (bit & 7))) & ((1 << codeBits) - 1);
    bit += codeBits;
    if (code === END) break;
    if (code === CLEAR) {
      codeBits = 9;
      nextEntry = FIRST_ENTRY;
      previousLength = 0;
      continue;
    }

    // The new entry is the previous string and the first byte of this one, which is about to follow it.
    if (previousLength > 0 && nextEntry < TABLE_SIZE) {
      starts[nextEntry] = written - previousLength;
      lengths[nextEntry++] = previousLength + 1;
      if (nextEntry === (1 << codeBits) - 1 && codeBits < 12) codeBits++;
    }
    if (code < CLEAR) {
      output[written++] = code;
      previousLength = 1;
    } else if (code < nextEntry) {
      previousLength = lengths[code];
      const end = Math.min(written + previousLength, capacity);
      for (let from = starts[code]; written < end; ) output[written++] = output[from++];
    } else {
      throw new Error(`LZW code ${code} is not in the table`);
    }
  }
  return output.subarray(0, written);
}
