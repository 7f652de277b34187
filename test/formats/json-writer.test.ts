import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writeJson } from '../../src/formats/json-writer.js';
import { matrixOf } from '../../src/math/matrix.js';

function textOf(value) {
  const chunks = [];
  writeJson(value, (bytes) => chunks.push(Buffer.from(bytes)));
  return Buffer.concat(chunks).toString();
}

const rowText = (row) => `[${row.map((value) => JSON.stringify(value)).join(', ')}]`;
const matrixText = (matrix) => `[\n${matrix.map((row) => `    ${rowText(row)}`).join(',\n')}\n  ]`;

test('matrices have a row on each line, whether they are symmetric or nearly so', () => {
  const longest = fc.constantFrom(-0.0000012345678901234567, -2.2250738585072014e-308, -0);
  const values = fc.array(fc.oneof(fc.double(), fc.integer(), longest), { minLength: 1 });
  fc.assert(
    fc.property(fc.integer({ min: 14, max: 80 }), values, fc.nat(), (size, pool, place) => {
      const [a, b] = [0, 1].map((shift) => matrixOf(size, (i, j) => pool[(i * j + i + j + shift) % pool.length]));
      const c = structuredClone(a);
      c[place % size][Math.floor(place / size) % size] = 0.125;
      expect(textOf({ a, b, c })).toBe(
        `{\n  "a": ${matrixText(a)},\n  "b": ${matrixText(b)},\n  "c": ${matrixText(c)}\n}\n`,
      );
    }),
    { numRuns: 40 },
  );
});

test('a matrix of the longest numbers fits', () => {
  const a = matrixOf(60, () => -0.0000012345678901234567);
  expect(textOf({ a })).toBe(`{\n  "a": ${matrixText(a)}\n}\n`);
});

test('rows and texts may be longer than a chunk', () => {
  const row = Array.from({ length: 100_000 }, (_, i) => i % 10);
  const name = 'Ö森🌲'.repeat(30_000);
  expect(textOf({ row, name })).toBe(`{\n  "row": ${rowText(row)},\n  "name": "${name}"\n}\n`);
});

test('all else is laid out as by JSON.stringify', () => {
  const value = { a: [], b: {}, c: undefined, d: ['x,y', { e: null, f: 1.5 }], g: matrixOf(16, () => 'h') };
  expect(textOf(value)).toBe(`${JSON.stringify(value, null, 2)}\n`);
});
