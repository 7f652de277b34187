// The mean and covariance of samples that come one at a time. In many bands, a matrix product for each batch of them
// is several times as fast as an update for each sample. Its reference is Moments in src/math.
import { range, roundUp } from '../../src/math/integers.js';
import { covarianceOf, Moments } from '../../src/math/moments.js';
import { multiplier } from '../network/product.js';
import type { Plane } from '../samples.js';
import { COLUMN_STEP } from '../scaled/matrix.js';
import { type Code, f64x2, v128 } from '../wasm/code.js';
import { type FunctionBuilder, wasmFunction } from '../wasm/function.js';
import { layOutScratch } from '../wasm/scratch.js';
import { type Comoments, emptyComoments, mergeComoments } from './simd.js';

const LEAST_BATCHED_BANDS = 17;
const BATCH_SAMPLES = 256;
/** The product is made for this many rows at a time, and only as far as the diagonal. */
const STRIP_ROWS = 32;

export interface SampleMoments extends Pick<Moments, 'count' | 'mean' | 'covariance'> {
  add(values: Plane, start: number): void;
}

/** An odd number of cache lines keeps the rows of samples from falling on the same ones. */
function rowLengthOf(size: number): number {
  return roundUp(size, COLUMN_STEP) | COLUMN_STEP;
}

/** Subtracts `shifts` from each row in place, and adds what is left to `totals`. */
function writeShift(builder: FunctionBuilder): Code {
  const [rowCount, pairCount, rows, shifts, totals] = range(5).map(() => builder.parameter());
  const [shiftAt, totalAt] = range(2).map(() => builder.local());
  const [rest] = builder.vectors(1);
  return builder.repeat(rowCount.get, [
    [shiftAt.set(shifts.get), totalAt.set(totals.get)],
    builder.repeat(pairCount.get, [
      rest.set(f64x2.sub(v128.load(rows.get), v128.load(shiftAt.get))),
      v128.store(rows.get, 0, rest.get),
      v128.store(totalAt.get, 0, f64x2.add(v128.load(totalAt.get), rest.get)),
      [rows.advance(16), shiftAt.advance(16), totalAt.advance(16)],
    ]),
  ]);
}

/** Fills `batch`, whose count is that of the samples. */
function measureBatch(samples: Float64Array, batch: Comoments): void {
  const { count, origins, means } = batch;
  const size = origins.length;
  const columnCount = rowLengthOf(size);
  const rowBytes = 8 * columnCount;
  const { buffer, at } = layOutScratch({
    deviations: count * rowBytes,
    strip: STRIP_ROWS * rowBytes,
    shifts: rowBytes,
    totals: rowBytes,
  });
  const strip = new Float64Array(buffer, at.strip, STRIP_ROWS * columnCount);
  const shifts = new Float64Array(buffer, at.shifts, columnCount);
  const totals = new Float64Array(buffer, at.totals, columnCount);
  const shiftBy = (amounts: Float64Array): void => {
    shifts.fill(0).set(amounts);
    totals.fill(0);
    wasmFunction('covariance shift', writeShift)(count, columnCount / 2, at.deviations, at.shifts, at.totals);
  };
  new Float64Array(buffer, at.deviations).set(samples.subarray(0, count * columnCount));
  // Taking the first sample off before the mean leaves a constant band at exactly 0.
  origins.set(samples.subarray(0, size));
  shiftBy(origins);
  for (let band = 0; band < size; band++) means[band] = totals[band] / count;
  shiftBy(means);

  const multiply = multiplier();
  for (let first = 0; first < size; first += STRIP_ROWS) {
    const end = Math.min(first + STRIP_ROWS, size);
    strip.fill(0);
    multiply({
      target: { address: at.strip, rowCount: end - first, columnCount },
      left: { address: at.deviations + 8 * first, rowStride: 1, columnStride: columnCount },
      right: { address: at.deviations, rowCount: count, columnCount },
      columnCount: end,
    });
    for (let row = first; row < end; row++) {
      const start = (row - first) * columnCount;
      batch.products.set(strip.subarray(start, start + row + 1), (row * (row + 1)) / 2);
    }
  }
}

let spareBatch = emptyComoments(0);

class BatchedMoments implements SampleMoments {
  count = 0;
  private readonly size: number;
  private readonly total: Comoments;
  private waiting = new Float64Array(0);

  constructor(size: number) {
    this.size = size;
    this.total = emptyComoments(size);
  }

  add(values: Plane, start: number): void {
    const { size } = this;
    const rowLength = rowLengthOf(size);
    const at = (this.count++ - this.total.count) * rowLength;
    // It grows with the class, as there may be thousands of small ones.
    if (at === this.waiting.length) {
      const grown = new Float64Array(Math.max(rowLength, 4 * at));
      grown.set(this.waiting);
      this.waiting = grown;
    }
    this.waiting.set(values.subarray(start, start + size), at);
    if (this.count - this.total.count === BATCH_SAMPLES) this.settled();
  }

  mean(): number[] {
    const { origins, means } = this.settled();
    return Array.from(origins, (origin, band) => origin + means[band]);
  }

  covariance(): number[][] {
    return covarianceOf(this.settled().products, this.size, this.count);
  }

  private settled(): Comoments {
    if (this.count === this.total.count) return this.total;
    if (spareBatch.origins.length !== this.size) spareBatch = emptyComoments(this.size);
    spareBatch.count = this.count - this.total.count;
    measureBatch(this.waiting, spareBatch);
    mergeComoments(this.total, spareBatch);
    return this.total;
  }
}

export function sampleMoments(bandCount: number): SampleMoments {
  return bandCount < LEAST_BATCHED_BANDS ? new Moments(bandCount) : new BatchedMoments(bandCount);
}
