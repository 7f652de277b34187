import fc from 'fast-check';
import { expect, test } from 'vitest';
import { newPlane } from '../../kernels/samples.js';
import { markInvalidReference } from '../../kernels/validity/reference.js';
import { markInvalid } from '../../kernels/validity/simd.js';
import { Random } from '../../src/math/random.js';
import { countDifferences } from '../support/tools.js';

const FLOAT32_MAX = 3.4028234663852886e38;

test.each([
  ['nodata', Int16Array.of(-9999, 0), -9999, [0, 1]],
  ['nodata as the type rounds it', Float32Array.of(0.1, 0.2), 0.1, [0, 1]],
  ['NaN and infinities, with no nodata', Float32Array.of(Number.NaN, Infinity, -Infinity, 0), undefined, [0, 0, 0, 1]],
  ['the lowest float32, written with few digits', Float32Array.of(-FLOAT32_MAX, -1e38), -3.40282e38, [0, 1]],
  ['nothing for a value that would wrap round', Uint8Array.of(241, 255), -9999, [1, 1]],
  ['nothing for a fraction in an integer band', Uint8Array.of(0, 1), 0.5, [1, 1]],
  ['nothing for NaN in an integer band', Uint8Array.of(0), Number.NaN, [1]],
])('marks %s', (_, plane, nodata, expected) => {
  const valid = new Uint8Array(plane.length).fill(1);
  markInvalid(plane, nodata, valid);
  expect([...valid]).toEqual(expected);
});

test('the SIMD form equals the reference', () => {
  const values = [0, 1, -1, 255, 65535, -32768, 2 ** 32 - 1, 0.1, Number.NaN, Infinity, FLOAT32_MAX, -FLOAT32_MAX];
  const types = fc.constantFrom('uint8', 'int8', 'uint16', 'int16', 'uint32', 'int32', 'float32');
  fc.assert(
    fc.property(
      types,
      fc.constantFrom(undefined, ...values),
      fc.integer({ min: 1, max: 20_000 }),
      (type, nodata, length) => {
        const random = new Random(length);
        const plane = newPlane(type, length).map(() => values[Math.floor(values.length * random.uniform())]);
        const expected = Uint8Array.from({ length }, () => 1.8 * random.uniform());
        const found = expected.slice();
        markInvalidReference(plane, nodata, expected);
        markInvalid(plane, nodata, found);
        expect(countDifferences(found, expected)).toBe(0);
      },
    ),
  );
});
