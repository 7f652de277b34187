/** PackBits: a signed byte n leads n + 1 literal bytes, or if negative one byte to repeat 1 - n times. */
export function decodePackBits(encoded: Uint8Array, capacity: number): Uint8Array {
  const output = new Uint8Array(capacity);
  let written = 0;
  for (let at = 0; at + 1 < encoded.length && written < capacity; ) {
    const header = (encoded[at++] << 24) >> 24;
    if (header === -128) continue;
    const length = header >= 0 ? Math.min(header + 1, encoded.length - at) : 1 - header;
    if (written + length > capacity) throw new Error('it holds more data than a block can');
    if (header >= 0) for (let i = 0; i < length; i++) output[written + i] = encoded[at++];
    else output.fill(encoded[at++], written, written + length);
    written += length;
  }
  return output.subarray(0, written);
}
