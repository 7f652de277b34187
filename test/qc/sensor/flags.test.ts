import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../../src/math/random.js';
import { preciseDeviation, SlidingDeviation } from '../../../src/math/sliding-deviation.js';
import { outlineRows } from '../../../src/math/sorted-series.js';
import { flagReadings } from '../../../src/qc/sensor/flags.js';
import { describeWith, python } from '../../support/tools.js';

const HOUR = 3_600_000;
const hourly = (values) => ({
  times: Float64Array.from(values, (_, i) => i * HOUR),
  values: Float64Array.from(values),
});

test('a constant window has a deviation of exactly 0, whatever went before', () => {
  const values = Float64Array.from([1e12, -9999, 3.3, ...Array(40).fill(0.1), Number.NaN, 0.1, 0.1]);
  const sliding = new SlidingDeviation(values);
  const deviations = Array.from({ length: values.length - 6 }, (_, start) => sliding.over(start, start + 7));
  expect(deviations[2]).toBeGreaterThan(1);
  expect(new Set(deviations.slice(3))).toEqual(new Set([0]));
});

test('the sliding deviation is that of each window by itself', () => {
  const reading = fc.oneof(
    fc.constant(Number.NaN),
    fc.integer({ min: -50, max: 50 }).map((tenths) => 1000 + tenths / 10),
  );
  const moves = fc.array(fc.tuple(fc.nat(3), fc.nat(4)), { maxLength: 30 });
  fc.assert(
    fc.property(fc.array(reading, { minLength: 60, maxLength: 60 }), moves, (readings, steps) => {
      const values = Float64Array.from(readings);
      const sliding = new SlidingDeviation(values);
      let [start, end] = [0, 0];
      for (const [forStart, forEnd] of steps) {
        [start, end] = [start + forStart, Math.min(end + forEnd, values.length)];
        const window = values.subarray(start, end);
        if (window.filter(Number.isFinite).length < 2) expect(sliding.over(start, end)).toBeNaN();
        else expect(sliding.over(start, end)).toBeCloseTo(preciseDeviation(window), 11);
      }
    }),
  );
});

describeWith(['gdal'], 'against NumPy', () => {
  test('ties in the rate of change fall as they do in long doubles', () => {
    const random = new Random(5);
    const values = Array.from({ length: 4000 }, () => (70 + random.below(4)) / 10);
    const { hits, tieCount } = python(
      `
v = np.array(args['values']); hits = []; ties = 0
for i in range(3, len(v)):
    w = v[i - 3:i].astype(np.longdouble)
    s = np.sqrt(np.float64(((w - np.float64(w.mean())) ** 2).sum() / 2))
    d = abs(v[i] - v[i - 1]); ties += int(d > 0 and abs(d - s) < 1e-9)
    if d > s: hits.append(i)
result = {'hits': hits, 'tieCount': ties}`,
      { values },
    );
    const { roc } = flagReadings(hourly(values), { Suspect: { RoCStDv: 1, RoCHours: 3 } }, 'current');
    expect(tieCount).toBeGreaterThan(100);
    expect([...roc.keys()].filter((row) => roc[row])).toEqual(hits);
  });
});

test('a slow ramp is flat only under the legacy rules, and a missing value passes', () => {
  const ramp = hourly([1, 1.25, 1.5, 1.75, Number.NaN, 2]);
  const flat = (limits, rules) => [...flagReadings(ramp, { Fail: limits }, rules).flat];
  expect(flat({ FlatN: 3, FlatDelta: 0.3 }, 'current')).toEqual([0, 0, 0, 0, 0, 0]);
  expect(flat({ FlatN: 3, FlatDelta: 0.3 }, 'legacy')).toEqual([0, 0, 2, 2, 0, 0]);
  expect(flat({ FlatN: 1, FlatDelta: 0 }, 'current')).toEqual([2, 2, 2, 2, 0, 2]);
});

test('a thinned line keeps its ends and its extremes', () => {
  const values = Array.from({ length: 10_000 }, (_, i) => ({ 1234: 9, 1235: -9, 5000: Number.NaN })[i] ?? Math.sin(i));
  const { times } = hourly(values);
  const rows = outlineRows(times, Float64Array.from(values), 50);
  expect(rows.length).toBeLessThanOrEqual(104);
  expect(rows).toEqual(expect.arrayContaining([0, 1234, 1235, 9999]));
  expect(rows).not.toContain(5000);
});
