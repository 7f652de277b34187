import { constants, deflateSync, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inflate } from '../../kernels/codecs/inflate.js';
import { decodeLzw } from '../../kernels/codecs/lzw.js';
import { lzw } from '../../src/formats/tiff/codecs/lzw.js';
import { encodeLzw } from '../../src/formats/tiff/codecs/lzw-encode.js';
import { Random } from '../../src/math/random.js';

/** Noise with a skew, which gives long codes, between repeats from near and far. */
const contents = fc
  .record({
    seed: fc.integer(),
    length: fc.oneof(fc.integer({ min: 1, max: 300 }), fc.integer({ min: 1, max: 150_000 })),
    skew: fc.constantFrom(0, 1, 4, 20, 300),
    repeatShare: fc.constantFrom(0, 0.02, 0.4),
    reach: fc.constantFrom(1, 3, 17, 40, 32_768),
    longest: fc.constantFrom(5, 20, 600),
  })
  .map(({ seed, length, skew, repeatShare, reach, longest }) => {
    const random = new Random(seed);
    const bytes = new Uint8Array(length);
    for (let at = 0; at < length; ) {
      const distance = Math.ceil(reach ** random.uniform());
      if (distance > at || random.uniform() >= repeatShare) bytes[at++] = -skew * Math.log(1 - random.uniform());
      else
        for (const end = Math.min(length, at + longest * random.uniform()); at < end; at++)
          bytes[at] = bytes[at - distance];
    }
    return bytes;
  });

const settings = fc.record({
  level: fc.nat(9),
  memLevel: fc.integer({ min: 3, max: 9 }),
  strategy: fc.constantFrom(constants.Z_DEFAULT_STRATEGY, constants.Z_FIXED, constants.Z_RLE, constants.Z_HUFFMAN_ONLY),
});

const damages = fc.record({
  place: fc.oneof(fc.nat(60), fc.nat()),
  flip: fc.nat(255),
  cut: fc.oneof(fc.constant(0), fc.nat(2000)),
});

function damaged(encoded, { place, flip, cut }) {
  const copy = Uint8Array.from(encoded);
  copy[place % copy.length] ^= flip;
  return copy.subarray(0, Math.max(1, copy.length - cut));
}

const isSame = (found, expected) => found !== undefined && Buffer.compare(found, expected) === 0;

test('inflate undoes whatever zlib deflates, and refuses one byte too many', () => {
  fc.assert(
    fc.property(contents, settings, (bytes, options) => {
      const encoded = deflateSync(bytes, options);
      expect(isSame(inflate(encoded, bytes.length), bytes)).toBe(true);
      expect(inflate(encoded, bytes.length - 1)).toBeUndefined();
    }),
    { numRuns: 300 },
  );
});

test('inflate accepts no damaged stream that zlib refuses', () => {
  fc.assert(
    fc.property(contents, settings, damages, (bytes, options, damage) => {
      const encoded = damaged(deflateSync(bytes, options), damage);
      const found = inflate(encoded, bytes.length + 1000);
      expect(found === undefined || isSame(found, inflateSync(encoded))).toBe(true);
    }),
    { numRuns: 400 },
  );
});

test('the quick LZW decoder gives what was encoded, and on damage nothing or what the plain one gives', () => {
  fc.assert(
    fc.property(contents, damages, (bytes, damage) => {
      const encoded = encodeLzw(bytes);
      expect(isSame(decodeLzw(encoded, bytes.length), bytes)).toBe(true);
      const [changed, capacity] = [damaged(encoded, damage), bytes.length + 1000];
      const found = decodeLzw(changed, capacity)?.slice();
      expect(found === undefined || isSame(found, lzw.decode(changed, capacity))).toBe(true);
    }),
    { numRuns: 300 },
  );
});
