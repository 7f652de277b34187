import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cholesky, invertLower, multiplyLower } from '../../kernels/triangular/simd.js';
import { dot, matrixOf } from '../../src/math/matrix.js';
import { Random } from '../../src/math/random.js';
import * as reference from '../../src/math/triangular.js';

/** Singular if there are fewer samples than bands. */
function products(size, sampleCount, seed) {
  const random = new Random(seed);
  const bands = Array.from({ length: size }, (_, band) =>
    Array.from({ length: sampleCount }, () => random.normal() * 10 ** (band % 7)),
  );
  return matrixOf(size, (row, column) => dot(bands[row], bands[column]));
}

const plain = (lower) => lower.map((row) => [...row]);

test('factors, inverses and products have the bits of the reference', () =>
  fc.assert(
    fc.property(fc.integer({ min: 28, max: 90 }), fc.nat(), (size, seed) => {
      const matrix = products(size, size + 5, seed);
      const expected = reference.cholesky(matrix);
      const factor = cholesky(matrix);
      const inverse = invertLower(factor);
      const ofLower = cholesky(reference.lowerOf(size, (row, column) => matrix[row][column]));
      expect(plain(factor)).toEqual(plain(expected));
      expect(plain(ofLower)).toEqual(plain(expected));
      expect(plain(inverse)).toEqual(plain(reference.invertLower(expected)));
      expect(plain(multiplyLower(inverse, factor))).toEqual(plain(reference.multiplyLower(inverse, factor)));
    }),
    { numRuns: 25 },
  ));

test('pivots are mended as in the reference, with the same rows to go by', () => {
  const matrix = products(50, 40, 1);
  const mend = (factorize) => {
    const seen = [];
    const factor = factorize(matrix, (pivot, row, rows) => {
      seen.push([pivot, ...rows[row].slice(0, row), ...(rows[row - 1] ?? [])]);
      return row < 40 ? pivot : matrix[row][row];
    });
    return [seen, plain(factor)];
  };
  expect(mend(cholesky)).toEqual(mend(reference.cholesky));
});

test.each([-1, Number.NaN, Infinity])('a variance of %s gives no factor', (variance) => {
  const matrix = products(40, 60, 2);
  matrix[39][39] = variance;
  expect(cholesky(matrix)).toBeUndefined();
});
