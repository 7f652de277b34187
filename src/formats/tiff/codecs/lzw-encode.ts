// The encoder for the format that lzw.ts describes.

const CLEAR = 256;
const END = 257;
const FIRST_ENTRY = 258;
/** Readers widen their codes one entry early, so the table is cleared just before 12 bits run out. */
const LAST_ENTRY = 4094;

/** The code for each known string and the byte after it, or 0. */
const successors = new Uint16Array(4096 * 256);
const filled = new Int32Array(4096);

export function encodeLzw(bytes: Uint8Array): Uint8Array {
  const output = new Uint8Array(2 * bytes.length + 16);
  let [written, bits, bitCount, codeBits, nextEntry] = [0, 0, 0, 9, FIRST_ENTRY];
  const put = (code: number): void => {
    bits = (bits << codeBits) | code;
    for (bitCount += codeBits; bitCount >= 8; bitCount -= 8) output[written++] = bits >> (bitCount - 8);
  };
  const clear = (): void => {
    for (let entry = FIRST_ENTRY; entry < nextEntry; entry++) successors[filled[entry]] = 0;
    [codeBits, nextEntry] = [9, FIRST_ENTRY];
  };
  const countEntry = (): void => {
    if (++nextEntry === LAST_ENTRY) {
      put(CLEAR);
      clear();
    } else if (nextEntry === 1 << codeBits) {
      codeBits++;
    }
  };

  put(CLEAR);
  let string = bytes[0];
  for (let i = 1; i < bytes.length; i++) {
    const key = (string << 8) | bytes[i];
    if (successors[key] !== 0) {
      string = successors[key];
      continue;
    }
    put(string);
    successors[key] = nextEntry;
    filled[nextEntry] = key;
    countEntry();
    string = bytes[i];
  }
  put(string);
  // The reader adds an entry for the last code too, which can widen the end mark.
  countEntry();
  put(END);
  if (bitCount > 0) output[written++] = bits << (8 - bitCount);
  clear();
  return output.subarray(0, written);
}
