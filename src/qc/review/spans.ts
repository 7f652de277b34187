// Between the rows of a series and the runs of times that an edits file holds.
import { InputError } from '../../base/errors.js';
import { quoted } from '../../base/wording.js';
import { firstRowFrom } from '../../math/sorted-series.js';
import { formatTime } from '../../table/time-cells.js';
import type { Span } from './edits.js';

const STAMP = /^(\d{4}-\d\d-\d\dT[\d:.]+Z)(?:#([1-9]\d*))?$/;

function stampOf(times: Float64Array, row: number): string {
  const repeats = row - firstRowFrom(times, times[row]);
  return formatTime(times[row]) + (repeats > 0 ? `#${repeats + 1}` : '');
}

function rowOf(times: Float64Array, stamp: string): number {
  const [, text, nth = 1] = STAMP.exec(stamp) ?? [];
  const time = Date.parse(text);
  const row = firstRowFrom(times, time) + Number(nth) - 1;
  if (times[row] !== time) throw new InputError('bad-edits', `the data has no row at ${quoted(stamp)}`);
  return row;
}

/** `rows` are in order. */
export function spansOf(times: Float64Array, rows: readonly number[]): Span[] {
  const spans: Span[] = [];
  for (let first = 0, i = 0; i < rows.length; i++) {
    if (rows[i + 1] === rows[i] + 1) continue;
    spans.push([stampOf(times, rows[first]), stampOf(times, rows[i])]);
    first = i + 1;
  }
  return spans;
}

export function rowsOfSpans(times: Float64Array, spans: readonly Span[]): number[] {
  const rows: number[] = [];
  for (const [from, to] of spans) {
    const [first, last] = [rowOf(times, from), rowOf(times, to)];
    if (first > last || first <= (rows.at(-1) ?? -1))
      throw new InputError('bad-edits', `the span from ${from} to ${to} is out of order`);
    for (let row = first; row <= last; row++) rows.push(row);
  }
  return rows;
}
