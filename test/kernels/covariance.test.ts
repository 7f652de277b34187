import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sampleMoments } from '../../kernels/covariance/samples.js';
import { addComoments, emptyComoments, mergeComoments } from '../../kernels/covariance/simd.js';
import { Moments } from '../../src/math/moments.js';
import { Random } from '../../src/math/random.js';
import { CPU_FORMS, inForm } from '../support/forms.js';
import { expectClose } from '../support/tools.js';

test('an offset of 1e12 costs the covariance no digits', () => {
  const [random, count] = [new Random(1), 5000];
  const windows = [0, 0.02, -0.01].map((step) =>
    Float64Array.from({ length: count }, () => 1e12 + step + 0.01 * random.normal()),
  );
  const total = emptyComoments(1);
  for (const plane of windows) {
    const part = emptyComoments(1);
    addComoments(part, { count, bands: [plane] });
    mergeComoments(total, part);
  }
  const deviations = windows.flatMap((plane) => [...plane].map((value) => value - 1e12));
  const mean = deviations.reduce((a, b) => a + b) / deviations.length;
  expectClose(
    total.products[0],
    deviations.reduce((sum, value) => sum + (value - mean) ** 2, 0),
    1e-10,
  );
});

test('samples in batches give the moments of one at a time, and the same bits in every form', () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 17, max: 70 }),
      fc.integer({ min: 1, max: 600 }),
      fc.nat(),
      async (size, count, seed) => {
        const random = new Random(seed);
        // The first band is constant, and the others have an offset and a trend.
        const values = Float64Array.from({ length: size * count }, (_, i) =>
          i % size ? 1e9 + i / size / 100 + random.normal() : 0.1,
        );
        const measure = (moments) => {
          for (let i = 0; i < count; i++) moments.add(values, i * size);
          return [moments.mean(), ...moments.covariance()].flat();
        };
        const found = await inForm('wasm', () => measure(sampleMoments(size)));
        const expected = measure(new Moments(size));
        const isWrong = (value, i) => !(Math.abs(value - expected[i]) <= 1e-12 + 1e-15 * Math.abs(expected[i]));
        expect(found.filter(isWrong)).toEqual([]);
        expect(found.slice(size, 2 * size).every((value) => value === 0)).toBe(true);
        for (const form of CPU_FORMS) expect(await inForm(form, () => measure(sampleMoments(size)))).toEqual(found);
      },
    ),
    { numRuns: 15 },
  ));
