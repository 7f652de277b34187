import fc from 'fast-check';
import { expect, test } from 'vitest';
import { majorityFilter } from '../../kernels/majority/majority.js';
import { range } from '../../src/math/integers.js';

function naiveMajority({ values, valid, width, settings: { radius, undecidedCode, isolatedThreshold } }, x, y) {
  const stride = width + 2 * radius;
  const centre = (y + radius) * stride + x + radius;
  const own = values[centre];
  const voters = values.filter((_, i) => {
    const squaredDistance = ((i % stride) - x - radius) ** 2 + (Math.floor(i / stride) - y - radius) ** 2;
    return valid?.[i] !== 0 && squaredDistance <= radius * (radius + 1);
  });
  const votesFor = (code) => voters.filter((value) => value === code).length;
  if (valid?.[centre] === 0 || votesFor(own) > isolatedThreshold) return own;
  const codes = [...new Set(voters)];
  const winners = codes.filter((code) => codes.every((other) => votesFor(other) <= votesFor(code)));
  return winners.length === 1 ? winners[0] : (undecidedCode ?? own);
}

const upTo = (max) => fc.integer({ min: 1, max });
const orNone = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });

const maps = fc.tuple(upTo(6), upTo(6), upTo(4), upTo(9)).chain(([width, height, radius, spread]) => {
  const length = (width + 2 * radius) * (height + 2 * radius);
  const plane = (item) => fc.array(item, { minLength: length, maxLength: length });
  return fc.record({
    width: fc.constant(width),
    height: fc.constant(height),
    values: plane(fc.integer({ min: -2, max: spread - 2 })),
    valid: orNone(plane(fc.constantFrom(1, 1, 0)).map((flags) => Uint8Array.from(flags))),
    settings: fc.record({
      radius: fc.constant(radius),
      undecidedCode: orNone(fc.constant(99)),
      isolatedThreshold: orNone(upTo(6)),
    }),
  });
});

test('the majority filter equals a naive count', () => {
  const agrees = (map) => {
    const { width, height, values, valid, settings } = map;
    const target = new Int16Array(width * height);
    majorityFilter(Int16Array.from(values), valid, width, settings, target);
    expect([...target]).toEqual(range(target.length).map((i) => naiveMajority(map, i % width, Math.floor(i / width))));
  };
  fc.assert(fc.property(maps, agrees), { numRuns: 200 });
});
