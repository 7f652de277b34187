import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { evaluator } from '../../src/math/expression.js';
import { parseFormula } from '../../src/raster/formula.js';
import { describeWith, python } from '../support/tools.js';

function resultOf(text, values = { a: 3, b: 2, c: 0 }) {
  const { expression, names } = parseFormula(text);
  const target = new Float64Array(1);
  evaluator(expression)(
    names.map((name) => Float64Array.of(values[name])),
    target,
  );
  return target[0];
}

test.each([
  ['-a^2', -9],
  ['b^a^b', 512],
  ['b ** -b', 0.25],
  ['a - b - 1', 0],
  ['a / b * 4', 6],
  ['1e-1 * a + .5', 0.8],
  ['a > b AND not c', 1],
  ['a < b || c == 0', 1],
  ['where(c, a / c, 7)', 7],
  ['max(a, b) - min(a, b) + abs(-a)', 4],
  ['a / c', Number.NaN],
  ['sqrt(-a) > 0', Number.NaN],
])('%s is %d', (text, expected) => expect(resultOf(text)).toBe(expected));

test.each([
  ['a +', /ends where it needs a band/],
  ['(a', /closing bracket/],
  ['a b', /"b" at character 3/],
  ['0 < a < 1', /three values at once/],
  ['a; process.exit(1)', /";" at character 2/],
  ['constructor(a)', /no function/],
  ['min(a)', /Give it 2/],
  ['1 + 2', /uses no band/],
  [`${'('.repeat(200)}a${')'.repeat(200)}`, /levels of brackets/],
])('%s is refused', (text, message) => expect(() => parseFormula(text)).toThrow(message));

test('any name survives being written into a formula', () => {
  const names = fc.uniqueArray(fc.oneof(fc.string({ minLength: 1 }), fc.constantFrom('and', '8A', 'e5')), {
    minLength: 2,
    maxLength: 2,
  });
  fc.assert(
    fc.property(
      names,
      (pair) => void expect(parseFormula(parseFormula('(a - b) / a').renamed(pair)).names).toEqual(pair),
    ),
  );
});

test('any text is parsed or refused as bad input', () => {
  const pieces = fc.array(fc.constantFrom(...'ab1.e+-*/^()<>=!,"\' ', 'not', 'min', 'é'), { maxLength: 12 });
  fc.assert(
    fc.property(pieces, (list) => {
      try {
        expect(parseFormula(list.join('')).names.length).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { numRuns: 2000 },
  );
});

describeWith(['gdal'], 'beside Python', () => {
  test('random arithmetic has the same precedence', () => {
    const { term } = fc.letrec((tie) => ({
      term: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom('a', 'b', '1.5', 'a**2', '-b**2'),
        fc.tuple(tie('term'), fc.constantFrom('+', '-', '*'), tie('term')).map((parts) => parts.join(' ')),
        tie('term').map((inner) => `(${inner}) / b`),
        tie('term').map((inner) => `-(${inner})`),
      ),
    }));
    const texts = fc.sample(term, 300).map((text) => `${text} + a`);
    const expected = python('result = [eval(text, {"a": 3.0, "b": 2.0}) for text in args]', texts);
    expect(texts.map((text) => resultOf(text) + 0)).toEqual(expected.map((value) => value + 0));
  });
});
