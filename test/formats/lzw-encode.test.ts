import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lzw } from '../../src/formats/tiff/codecs/lzw.js';
import { encodeLzw } from '../../src/formats/tiff/codecs/lzw-encode.js';
import { Random } from '../../src/math/random.js';

function noise(length, levels, seed) {
  const random = new Random(seed);
  return Uint8Array.from({ length }, () => Math.floor(random.uniform() * levels));
}

/** Follows the TIFF 6.0 specification, a bit at a time. Unlike our reader, it insists on the end mark. */
function strictDecode(encoded) {
  const output = [];
  let [table, previous, bit] = [[], undefined, 0];
  for (;;) {
    const width = 32 - Math.clz32(258 + table.length + 1);
    if (width > 12 || bit + width > 8 * encoded.length) throw new Error(`No valid code at bit ${bit}`);
    let code = 0;
    for (const end = bit + width; bit < end; bit++) code = 2 * code + ((encoded[bit >> 3] >> (7 - (bit & 7))) & 1);
    if (code === 257) return { bytes: Buffer.from(output), length: Math.ceil(bit / 8) };
    if (code === 256) {
      [table, previous] = [[], undefined];
      continue;
    }
    const string = code < 256 ? [code] : (table[code - 258] ?? [...previous, previous[0]]);
    if (previous) table.push([...previous, string[0]]);
    output.push(...string);
    previous = string;
  }
}

async function expectRoundTrip(bytes) {
  const encoded = encodeLzw(bytes);
  const strict = strictDecode(encoded);
  expect([strict.bytes.equals(bytes), strict.length]).toEqual([true, encoded.length]);
  expect(Buffer.compare(await lzw.decode(encoded, bytes.length), bytes)).toBe(0);
}

test('runs and noise of any length come back', async () => {
  const inputs = [fc.integer({ min: 1, max: 30_000 }), fc.constantFrom(1, 2, 7, 256), fc.nat()];
  await fc.assert(fc.asyncProperty(...inputs, (length, levels, seed) => expectRoundTrip(noise(length, levels, seed))));
});

test('the end mark is right where codes widen and where the table is cleared', async () => {
  // No pair of neighbours repeats, so each byte takes one code.
  const bytes = Uint8Array.from({ length: 4000 }, (_, i) => i * (2 * (i >> 8) + 1));
  for (const edge of [5, 254, 766, 1790, 3836])
    for (let length = edge - 4; length <= edge + 4; length++) await expectRoundTrip(bytes.subarray(0, length));
});

test('an end code that was not widened ends the block', async () => {
  // After 254 codes the table has 511 entries, so the next code has 10 bits. libtiff once wrote it with 9.
  const values = Array.from({ length: 254 }, (_, value) => value);
  const bits = [256, ...values, 257].map((code) => code.toString(2).padStart(9, '0')).join('');
  const encoded = Uint8Array.from(`${bits}${'0'.repeat(8)}`.match(/.{8}/g), (byte) => Number.parseInt(byte, 2));
  expect([...(await lzw.decode(encoded, 1000, undefined))]).toEqual(values);
});
