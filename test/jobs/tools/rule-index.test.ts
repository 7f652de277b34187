import fc from 'fast-check';
import { expect, test } from 'vitest';
import { indexRules, ruleFor } from '../../../src/jobs/tools/rule-index.js';
import { range } from '../../../src/math/integers.js';

test('a value gets the first rule that holds it, however the rules overlap', () => {
  const end = fc.oneof(fc.integer({ min: -5, max: 5 }), fc.constantFrom(-Infinity, Infinity, -0));
  const rule = fc.tuple(end, end).map(([a, b]) => ({ min: Math.min(a, b), max: Math.max(a, b) }));
  const values = range(25).map((i) => i / 2 - 6);
  fc.assert(
    fc.property(fc.array(rule), (rules) => {
      const index = indexRules(rules);
      const expected = values.map((value) => rules.findIndex(({ min, max }) => value >= min && value <= max));
      expect(values.map((value) => ruleFor(index, value))).toEqual(expected);
    }),
  );
});
