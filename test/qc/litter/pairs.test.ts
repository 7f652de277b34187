import fc from 'fast-check';
import { expect, test } from 'vitest';
import { medianOfPairs } from '../../../src/math/pair-median.js';
import { Random } from '../../../src/math/random.js';
import { medcouple, theilSen } from '../../../src/qc/index.js';

function median(values) {
  const sorted = Float64Array.from(values).sort();
  // Adding 0 turns -0 into 0.
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2 + 0;
}

function slopeOfAllPairs(times, values) {
  const slopes = [];
  for (let j = 0; j < times.length; j++)
    for (let i = 0; i < j; i++) if (times[i] !== times[j]) slopes.push((values[j] - values[i]) / (times[j] - times[i]));
  return median(slopes);
}

function medcoupleOfAllPairs(values, ties) {
  const middle = median(values);
  const offsets = values.map((value) => value - middle).sort((a, b) => b - a);
  const [aboves, belows] = [offsets.filter((z) => z >= 0), offsets.filter((z) => z <= 0)];
  const scores = [];
  for (const [i, p] of aboves.entries()) {
    for (const [j, m] of belows.entries()) {
      const tie = ties === 'signed' ? Math.sign(aboves.length - 1 - i - j) : 0;
      scores.push(p === m ? tie : (p + m) / (p - m));
    }
  }
  return median(scores);
}

const KINDS = {
  smooth: (random) => Math.exp(random.normal()),
  counts: (random) => random.below(30),
  tenths: (random) => random.below(12) / 10,
  binary: (random) => random.below(2),
  mostlyZero: (random) => (random.uniform() < 0.7 ? 0 : random.below(9)),
  // The slopes of a straight line differ only by their rounding.
  line: (_, index) => 0.1 * index,
  constant: () => 4,
};
const kind = fc.constantFrom(...Object.values(KINDS));
// Both few enough pairs to hold, and more.
const length = fc.oneof(fc.integer({ min: 0, max: 12 }), fc.integer({ min: 190, max: 450 }));
const drawn = (draw, count, random) => Array.from({ length: count }, (_, index) => draw(random, index));

test('Theil-Sen equals the median of all slopes, to the bit', () => {
  const property = fc.property(length, kind, kind, fc.nat(), (count, drawTime, drawValue, seed) => {
    const random = new Random(seed);
    const [times, values] = [drawn(drawTime, count, random), drawn(drawValue, count, random)];
    expect(theilSen(times, values).slope + 0).toBe(slopeOfAllPairs(times, values));
  });
  fc.assert(property, { numRuns: 200 });
});

test('the medcouple equals the median of all scores, to the bit', () => {
  const property = fc.property(length, kind, fc.constantFrom('zero', 'signed'), fc.nat(), (count, draw, ties, seed) => {
    const values = drawn(draw, count, new Random(seed));
    expect(medcouple(values, { ties }) + 0).toBe(medcoupleOfAllPairs(values, ties));
  });
  fc.assert(property, { numRuns: 200 });
});

test('a misleading sample does not change the median', () => {
  const fill = (from, to, into) => {
    const isSampled = to - from === 1;
    for (let i = from; i < to; i++) into[i - from] = isSampled ? i / 100 : i;
  };
  expect(medianOfPairs([{ length: 50_001, weight: 1, fill }])).toBe(25_000);
});

test('20,000 values take a small part of the memory of their pairs', () => {
  const times = Array.from({ length: 20_000 }, (_, index) => index);
  const squares = times.map((time) => time * time);
  const before = process.resourceUsage().maxRSS;
  // The slope between i and j is i + j, which is symmetric about 19,999.
  expect(theilSen(times, squares).slope).toBe(19_999);
  expect(medcouple(times)).toBe(0);
  expect((process.resourceUsage().maxRSS - before) / 1024).toBeLessThan(200);
});
