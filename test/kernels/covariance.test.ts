import { test } from 'vitest';
import { addComoments, emptyComoments, mergeComoments } from '../../kernels/covariance/simd.js';
import { Random } from '../../src/math/random.js';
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
