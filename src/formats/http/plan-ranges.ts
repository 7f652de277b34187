// Turns the spans that a reader will want into few requests, of a size at which several can run at once.
import type { Span } from '../byte-source.js';

export interface RangeLimits {
  /** The longest request. */
  rangeBytes: number;
  /** Spans merge only among those that are read at about the same time, so that the reader needs few ranges at once. */
  batchBytes: number;
  /** The unwanted bytes that a request may cross. A cloud-optimised GeoTIFF has a few between its tiles, and its mask. */
  gapBytes: number;
  /** A batch that would take more requests than `manyRanges` crosses wider gaps, as between one band's strips. */
  manyRanges: number;
  wideGapBytes: number;
}

const RANGE_LIMITS: RangeLimits = {
  rangeBytes: 2 ** 20,
  batchBytes: 2 ** 23,
  gapBytes: 2 ** 10,
  manyRanges: 32,
  wideGapBytes: 2 ** 16,
};

interface Run {
  start: number;
  end: number;
  /** When it is first read. */
  turn: number;
}

function merge(runs: readonly Run[], gapBytes: number, rangeBytes: number): Run[] {
  const merged: Run[] = [];
  for (const run of runs.toSorted((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (last && run.start - last.end <= gapBytes && run.end - last.start <= rangeBytes) {
      last.end = Math.max(last.end, run.end);
      last.turn = Math.min(last.turn, run.turn);
    } else {
      merged.push({ ...run });
    }
  }
  return merged.sort((a, b) => a.turn - b.turn);
}

function batchesOf(spans: readonly Span[], { rangeBytes, batchBytes }: RangeLimits): Run[][] {
  const batches: Run[][] = [];
  let room = 0;
  for (const [turn, [byteOffset, byteLength]] of spans.entries()) {
    for (let start = byteOffset; start < byteOffset + byteLength; start += rangeBytes) {
      const end = Math.min(start + rangeBytes, byteOffset + byteLength);
      if (end - start > room) {
        batches.push([]);
        room = batchBytes;
      }
      batches[batches.length - 1].push({ start, end, turn });
      room -= end - start;
    }
  }
  return batches;
}

/** Ranges that cover the spans. Both are in the order in which they are first read. */
export function planRanges(spans: readonly Span[], limits = RANGE_LIMITS): Span[] {
  return batchesOf(spans, limits).flatMap((batch) => {
    const close = merge(batch, limits.gapBytes, limits.rangeBytes);
    const runs = close.length > limits.manyRanges ? merge(close, limits.wideGapBytes, limits.rangeBytes) : close;
    return runs.map(({ start, end }): Span => [start, end - start]);
  });
}
