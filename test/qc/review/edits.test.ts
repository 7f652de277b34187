import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fingerprintOf } from '../../../src/qc/review/edits-file.js';
import { logLines } from '../../../src/qc/review/log.js';
import { pack, unpack } from '../../../src/qc/review/packing.js';
import { rowsOfSpans, spansOf } from '../../../src/qc/review/spans.js';
import { formatWallTime, parsePeriod } from '../../../src/qc/wall-time.js';
import { Zone } from '../../../src/table/zone.js';

test('spans give back their rows, also among repeated times', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(5), fc.boolean())), (points) => {
      const times = Float64Array.from(points, ([step]) => 500 * step).sort();
      const rows = [...points.keys()].filter((row) => points[row][1]);
      expect(rowsOfSpans(times, spansOf(times, rows))).toEqual(rows);
    }),
  );
});

test('the page gets every value to the last bit', () => {
  const decimals = fc.oneof(
    fc.integer().map((whole) => whole / 1000),
    fc.constant(Number.NaN),
  );
  const doubles = fc.double({ noDefaultInfinity: true }).map((value) => value + 0);
  fc.assert(
    fc.property(fc.oneof(fc.array(decimals), fc.array(doubles)), (numbers) => {
      const values = Float64Array.from(numbers);
      const data = { review: { title: 'a\nb', series: [{ values, states: Uint32Array.of(2 ** 31, 0) }] } };
      expect(unpack(pack(data))).toEqual(data);
    }),
  );
});

test('the fingerprint follows the numbers, not the order of the series', () => {
  const series = (id, ...values) => ({ id, times: Float64Array.of(0, 1), values: Float64Array.from(values) });
  const print = (...all) => fingerprintOf({ series: all });
  expect(print(series('a', 0, Number.NaN), series('b', 1, 2))).toBe(print(series('b', 1, 2), series('a', -0, 0 / 0)));
  expect(print(series('a', 1, 2))).not.toBe(print(series('a', 1, 2.0000000001)));
});

test('a time that the clocks show twice is written with its offset, and reads back', () => {
  const zone = new Zone('America/New_York');
  const period = [Date.UTC(2024, 10, 3, 5, 30), Date.UTC(2024, 10, 3, 6, 30)];
  const texts = period.map((time) => formatWallTime(time, zone));
  expect(texts).toEqual(['2024-11-03 01:30:00-04:00', '2024-11-03 01:30:00-05:00']);
  expect(parsePeriod(texts, ['From', 'To'], zone)).toEqual(period);
});

test("a reviewer's text is never a formula in the log", () => {
  const edit = { action: 'remove', by: '=1+1', at: '2025-01-01T00:00:00Z', reason: 'a, "b"' };
  const [, line] = logLines([edit], [{ edit, series: 'x', time: 0, what: 'value', from: -1, to: Number.NaN }]);
  expect(line).toBe(`1,'=1+1,2025-01-01T00:00:00Z,remove,"a, ""b""",x,1970-01-01T00:00:00Z,value,-1,\n`);
});
