// The mean and covariance of samples that come one at a time. In many bands, a matrix product for each batch of them
// is several times as fast as an update for each sample. Its reference is Moments in src/math.
import { roundUp } from '../../src/math/integers.js';
import { covarianceOf, Moments } from '../../src/math/moments.js';
import { multiplier } from '../network/product.js';
import type { Plane } from '../samples.js';
import { COLUMN_STEP, scratchNumbers } from '../scaled/matrix.js';
import { layOutScratch } from '../wasm/scratch.js';
import { type Comoments, emptyComoments, mergeComoments } from './simd.js';

const LEAST_BATCHED_BANDS = 17;
const BATCH_SAMPLES = 256;
/** The product is made for this many rows at a time, and only as far as the diagonal. */
const STRIP_ROWS = 32;

export interface SampleMoments extends Pick<Moments, 'count' | 'mean' | 'covariance'> {
  add(values: Plane, start: number): void;
}

/** Writes each sample's deviations from the batch's mean as a row. A constant band gets exactly 0. */
function centre(samples: Float64Array, { count, origins, means }: Comoments, rows: Float64Array, stride: number): void {
  const size = origins.length;
  origins.set(samples.subarray(0, size));
  means.fill(0);
  for (let i = 0; i < count; i++)
    for (let band = 0; band < size; band++) means[band] += samples[i * size + band] - origins[band];
  for (let band = 0; band < size; band++) means[band] /= count;
  for (let i = 0; i < count; i++) {
    for (let band = 0; band < size; band++)
      rows[i * stride + band] = samples[i * size + band] - origins[band] - means[band];
  }
}

/** Fills `batch`, whose count is that of the samples. */
function measureBatch(samples: Float64Array, batch: Comoments): void {
  const size = batch.origins.length;
  // An odd number of cache lines keeps the rows from falling on the same ones.
  const columnCount = roundUp(size, COLUMN_STEP) | COLUMN_STEP;
  const { at } = layOutScratch({ deviations: 8 * batch.count * columnCount, strip: 8 * STRIP_ROWS * columnCount });
  const deviations = scratchNumbers().subarray(at.deviations / 8, at.deviations / 8 + batch.count * columnCount);
  const strip = scratchNumbers().subarray(at.strip / 8, at.strip / 8 + STRIP_ROWS * columnCount);
  centre(samples, batch, deviations.fill(0), columnCount);

  const multiply = multiplier();
  for (let first = 0; first < size; first += STRIP_ROWS) {
    const end = Math.min(first + STRIP_ROWS, size);
    strip.fill(0);
    multiply({
      target: { address: at.strip, rowCount: end - first, columnCount },
      left: { address: at.deviations + 8 * first, rowStride: 1, columnStride: columnCount },
      right: { address: at.deviations, rowCount: batch.count, columnCount },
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
    const at = (this.count++ - this.total.count) * size;
    // It grows with the class, as there may be thousands of small ones.
    if (at === this.waiting.length) {
      const grown = new Float64Array(Math.max(size, 2 * at));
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
