import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bytesOf, newPlane } from '../../kernels/samples.js';
import { unpackReference } from '../../kernels/unpack/reference.js';
import { unpack } from '../../kernels/unpack/simd.js';
import { range } from '../../src/math/integers.js';
import { Random } from '../../src/math/random.js';
import { describeForms } from '../support/forms.js';
import { countDifferences } from '../support/tools.js';

const TYPES = { 1: 'uint8', 2: 'uint16', 4: 'uint32', 8: 'float64' };

test('undoes byte order and differences, with carries', () => {
  const planes = [new Uint16Array(2), new Uint16Array(2)];
  const packing = { width: 2, samplesPerPixel: 2, bytesPerSample: 2, bigEndian: true, differenced: true };
  unpack(Uint8Array.of(0x01, 0xff, 0x00, 0x05, 0x00, 0x01, 0xff, 0xff), packing, 1, planes);
  expect(planes.map((plane) => [...plane])).toEqual([
    [0x1ff, 0x200],
    [5, 4],
  ]);
});

describeForms('unpacking', () => {
  test('equals the reference', () => {
    const packings = fc.record({
      width: fc.oneof(fc.integer({ min: 1, max: 70 }), fc.constant(1500)),
      samplesPerPixel: fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 20 })),
      bytesPerSample: fc.constantFrom(1, 2, 4, 8),
      bigEndian: fc.boolean(),
      differenced: fc.boolean(),
    });
    fc.assert(
      fc.property(packings, fc.integer({ min: 1, max: 9 }), fc.nat(), (packing, rows, seed) => {
        const random = new Random(seed);
        const { width, samplesPerPixel, bytesPerSample } = packing;
        const bytes = Uint8Array.from(
          { length: rows * width * samplesPerPixel * bytesPerSample },
          () => 256 * random.uniform(),
        );
        // One sample more than is needed shows any write past the end.
        const expected = range(samplesPerPixel).map(() =>
          random.uniform() < 0.7 ? newPlane(TYPES[bytesPerSample], rows * width + 1) : undefined,
        );
        const found = expected.map((plane) => plane?.slice());
        unpackReference(bytes, packing, rows, expected);
        unpack(bytes, packing, rows, found);
        for (const [i, plane] of expected.entries())
          if (plane) expect(countDifferences(bytesOf(found[i]), bytesOf(plane))).toBe(0);
      }),
      { numRuns: 200 },
    );
  });
});
