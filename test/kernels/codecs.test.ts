import { constants, deflateSync, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { deflateRuns } from '../../kernels/codecs/deflate-runs.js';
import { inflate } from '../../kernels/codecs/inflate.js';
import { decodeLzw } from '../../kernels/codecs/lzw.js';
import { writeCodes } from '../../kernels/codes.js';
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

test('verdicts become codes of any width, and are counted', () => {
  const targets = fc.constantFrom(Uint8Array, Uint16Array, Int32Array);
  fc.assert(
    fc.property(fc.int32Array({ minLength: 1, maxLength: 50 }), fc.nat(40_000), targets, (codes, count, Target) => {
      const verdicts = Uint16Array.from({ length: count }, (_, i) => ((i * i) >> 5) % codes.length);
      const [target, counts] = [new Target(count), new Float64Array(codes.length)];
      writeCodes(verdicts, codes, target, counts);
      expect(target.every((code, i) => code === Target.of(codes[verdicts[i]])[0])).toBe(true);
      expect([...counts]).toEqual(
        [...codes.keys()].map((verdict) => verdicts.filter((each) => each === verdict).length),
      );
    }),
    { numRuns: 20 },
  );
});

test('zlib inflates deflated runs', () => {
  fc.assert(
    fc.property(contents, (given) => {
      const bytes = new Uint8Array(Math.ceil(given.length / 256) * 256);
      bytes.set(given);
      expect(Buffer.compare(inflateSync(deflateRuns(bytes)), bytes)).toBe(0);
    }),
  );
  expect(deflateRuns(new Uint8Array(300))).toBeUndefined();
});

test.each([
  [12, 0.3],
  [12, 0.05],
  [200, 1],
])('a tile of %i values that change with chance %f deflates as well as in zlib', (valueCount, chance) => {
  const random = new Random(1);
  const tile = new Uint8Array(256 * 256);
  for (let i = 1; i < tile.length; i++)
    tile[i] = random.uniform() < chance ? valueCount * random.uniform() ** 3 : tile[i - 1];
  // Runs are cut every 256 bytes, which costs a literal and a match each time.
  const cutBytes = 2 * (tile.length / 256);
  expect(deflateRuns(tile).length).toBeLessThan(deflateSync(tile, { strategy: constants.Z_RLE }).length + cutBytes);
});
