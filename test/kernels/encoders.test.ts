// The kernels that make output tiles. zlib is the judge of every stream.
import { constants, deflateSync, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { deflateRuns } from '../../kernels/codecs/deflate-runs.js';
import { deflateWords } from '../../kernels/codecs/deflate-words.js';
import { inflate } from '../../kernels/codecs/inflate.js';
import { writeCodes } from '../../kernels/output/codes.js';
import { writeSteps } from '../../kernels/output/steps.js';
import { bytesOf, copyRows } from '../../kernels/samples.js';
import { range } from '../../src/math/integers.js';
import { Random } from '../../src/math/random.js';
import { CPU_FORMS, describeForms, inForm } from '../support/forms.js';

const TILE_PIXELS = 256 * 256;

/** Stretches of each kind of word that the encoders tell apart. */
const wordBlocks = fc
  .record({
    seed: fc.integer(),
    length: fc.oneof(fc.integer({ min: 1, max: 200 }), fc.integer({ min: 1, max: 40_000 })),
    longest: fc.constantFrom(2, 10, 70, 3000),
    kinds: fc.subarray(['noise', 'skewed', 'zero', 'same', 'near', 'flipping', 'tiny', 'few', 'far'], { minLength: 1 }),
  })
  .map(({ seed, length, longest, kinds }) => {
    const random = new Random(seed);
    const below = (limit) => Math.floor(limit * random.uniform());
    const words = new Uint32Array(length);
    const makers = {
      noise: () => below(2 ** 32),
      skewed: () => range(4).reduce((word) => (word << 8) | Math.clz32(below(2 ** 32)), 0),
      zero: () => 0,
      same: (at) => words[at - 1],
      near: (at) => words[at - 1] ^ below(256),
      // These take the fewest bits of all, so that several words end in one byte.
      flipping: (at) => 0x01010100 | (at & 1),
      tiny: () => below(2 ** below(25)),
      few: () => 0x3f001234 + 77_777 * below(40),
      far: (at, distance) => words[at - distance] ?? below(2 ** 32),
    };
    for (let at = 0; at < length; ) {
      const make = makers[kinds[below(kinds.length)]];
      const distance = 8190 + below(5);
      for (const end = Math.min(length, at + 1 + below(longest)); at < end; at++) words[at] = make(at, distance);
    }
    return words;
  });

async function expectSoundInAllForms(plain, encode) {
  const streams = [];
  for (const form of CPU_FORMS) streams.push(await inForm(form, () => encode().slice()));
  expect(Buffer.compare(inflateSync(streams[0]), plain)).toBe(0);
  expect(Buffer.compare(inflate(streams[0], plain.length), plain)).toBe(0);
  expect(streams.map((stream) => Buffer.compare(stream, streams[0]))).toEqual(streams.map(() => 0));
}

test('deflated words inflate, and are the same bytes in every form', async () => {
  // Bytes are never searched for repeats.
  const types = fc.constantFrom(Uint8Array, Float32Array);
  await fc.assert(
    fc.asyncProperty(wordBlocks, types, fc.constantFrom(1, 16, 256), (words, Type, width) =>
      expectSoundInAllForms(bytesOf(words), () => deflateWords(new Type(words.buffer), width)),
    ),
    { numRuns: 300 },
  );
  expect(deflateWords(new Uint16Array(3), 3)).toBeUndefined();
});

test('deflated runs inflate, and are the same bytes in every form', async () => {
  await fc.assert(
    fc.asyncProperty(wordBlocks, (words) => {
      const bytes = new Uint8Array(Math.ceil(words.byteLength / 256) * 256);
      bytes.set(bytesOf(words));
      return expectSoundInAllForms(bytes, () => deflateRuns(bytes));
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
  const tile = new Uint8Array(TILE_PIXELS);
  for (let i = 1; i < tile.length; i++)
    tile[i] = random.uniform() < chance ? valueCount * random.uniform() ** 3 : tile[i - 1];
  // Runs are cut every 256 bytes, which costs a literal and a match each time.
  const cutBytes = 2 * (tile.length / 256);
  expect(deflateRuns(tile).length).toBeLessThan(deflateSync(tile, { strategy: constants.Z_RLE }).length + cutBytes);
});

test.each([
  ['posteriors', 1.01, (random, i) => Math.exp(-80 * (1 + Math.sin(i / 40)) * (1 + 0.1 * random.uniform()))],
  ['votes', 1, (random) => Math.floor(100 * random.uniform() ** 12) / 100],
  ['reflectances', 1.05, (random) => Math.round(1500 + 200 * random.normal()) / 10_000],
  ['doubled rows', 1.01, (random, i, tile) => (i & 256 ? tile[i - 256] : random.uniform())],
  ['nodata', 1, () => Number.NaN],
])("a float32 tile of %s takes at most %f of zlib's quickest", (_, share, valueAt) => {
  const random = new Random(1);
  const tile = new Float32Array(TILE_PIXELS);
  for (let i = 0; i < tile.length; i++) tile[i] = valueAt(random, i, tile);
  expect(deflateWords(tile, 256).length).toBeLessThan(share * deflateSync(bytesOf(tile), { level: 1 }).length);
});

test.each([
  [Uint8Array, 254],
  [Uint16Array, 65_534],
])('probabilities become the nearest step, and NaN nodata (%#)', (Type, stepCount) => {
  const random = new Random(1);
  const probabilities = Float32Array.from(range(9001), () => random.uniform());
  probabilities.set([0, 1, Number.NaN, 1e-45, 1 + 2 ** -23]);
  const steps = new Type(probabilities.length);
  writeSteps(probabilities, steps);
  expect([...steps.subarray(0, 5)]).toEqual([0, stepCount, stepCount + 1, 0, stepCount]);
  // The product is rounded to float32 first.
  expect(steps.filter((step, i) => Math.abs(step - probabilities[i] * stepCount) > 0.502)).toHaveLength(0);
});

describeForms('planes', () => {
  test('verdicts become codes of any width, and are counted', () => {
    const targets = fc.constantFrom(Uint8Array, Uint16Array, Int32Array);
    const codeLists = fc.int32Array({ minLength: 1, maxLength: 150, size: 'max' });
    fc.assert(
      fc.property(codeLists, fc.nat(40_000), fc.nat(25), targets, (codes, count, shift, Target) => {
        const verdicts = Uint16Array.from({ length: count }, (_, i) => ((i * i) >> shift) % codes.length);
        const [target, counts] = [new Target(count), new Float64Array(codes.length)];
        writeCodes(verdicts, codes, target, counts);
        expect(Buffer.compare(bytesOf(target), bytesOf(Target.from(verdicts, (each) => codes[each])))).toBe(0);
        for (const verdict of verdicts) counts[verdict]--;
        expect(counts.filter(Boolean)).toHaveLength(0);
      }),
      { numRuns: 30 },
    );
  });

  test('a rectangle is copied, and nothing around it', () => {
    const types = fc.constantFrom(Uint8Array, Int16Array, Float64Array);
    fc.assert(
      fc.property(types, types, fc.nat(9), fc.nat(40), (Source, Target, columns, rows) => {
        const source = Source.from(range(11 * rows), (i) => i % 200);
        const target = new Target(10 * rows).fill(255);
        copyRows(source, 11, target, 10, columns, rows);
        expect(target).toEqual(target.map((_, i) => (i % 10 < columns ? (i + Math.floor(i / 10)) % 200 : 255)));
      }),
    );
  });
});
