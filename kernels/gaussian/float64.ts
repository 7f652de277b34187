// What is done in float64, a chunk of pixels at a time: exact distances to every class, and whitening.
import { clamp, range, roundUp } from '../../src/math/integers.js';
import type { Matrix, Vector } from '../../src/math/matrix.js';
import { nativeKernel } from '../native/native.js';
import type { Pixels, Plane } from '../samples.js';
import { IN_DOUBT } from '../verdict.js';
import { type Float64Kernel, simdFloat64Kernel } from './float64-simd.js';
import { decide, type GaussianClass } from './reference.js';
import { rowOffset, writeRows } from './rows.js';

/** Whole steps in every form. */
const STRIDE_MULTIPLE = 96;
const CHUNK_VALUES = 32_768;
const SETTLE_BATCH_PIXELS = 2048;

/** Takes a pixel x to `whitening (x - mean)`. The matrix is lower triangular. */
export interface Whitening {
  mean: Vector;
  whitening: Matrix;
}

/** The d2 of pixel `start + i` to class k is `values[i + k * stride]`. */
export interface Distances {
  start: number;
  end: number;
  values: Float64Array;
  stride: number;
}

function recordsOf(maps: readonly Whitening[]): Float64Array {
  const bandCount = maps[0].mean.length;
  const recordLength = bandCount + rowOffset(bandCount);
  const records = new Float64Array(maps.length * recordLength);
  for (const [index, { mean, whitening }] of maps.entries()) {
    records.set(mean, index * recordLength);
    writeRows(records.subarray(index * recordLength + bandCount), whitening);
  }
  return records;
}

export class Whitener {
  private readonly kernel = nativeKernel<Float64Kernel>('gaussian_whiten') ?? simdFloat64Kernel('whitened');
  private readonly record: Float64Array;
  private whitened = new Float32Array(0);

  constructor(whitening: Whitening) {
    this.record = recordsOf([whitening]);
  }

  /** Pixels `start` to `end` in whitened float32 bands, which the next call overwrites. */
  whiten({ bands, valid }: Pixels, start: number, end: number): Pixels {
    const count = end - start;
    const stride = roundUp(count, STRIDE_MULTIPLE);
    if (this.whitened.length < bands.length * stride) this.whitened = new Float32Array(bands.length * stride);
    const whitened = this.whitened.subarray(0, bands.length * stride);
    this.kernel(bands.length, 1, this.record, start, count, bands, stride, whitened);
    return {
      count,
      bands: range(bands.length).map((band) => whitened.subarray(band * stride, band * stride + count)),
      valid: valid?.subarray(start, end),
    };
  }
}

export class Float64Scorer {
  readonly classes: readonly GaussianClass[];
  private readonly kernel = nativeKernel<Float64Kernel>('gaussian_distances') ?? simdFloat64Kernel('distances');
  private readonly records: Float64Array;
  private readonly stride: number;
  private readonly values: Float64Array;

  constructor(classes: readonly GaussianClass[]) {
    this.classes = classes;
    this.records = recordsOf(classes);
    this.stride = roundUp(clamp(CHUNK_VALUES / (classes[0].mean.length + classes.length), 1, 1000), STRIDE_MULTIPLE);
    this.values = new Float64Array(classes.length * this.stride);
  }

  /** Measures every chunk that has a valid pixel. The next chunk overwrites the values, and so may the visitor. */
  measure({ bands, count, valid }: Pixels, visit: (chunk: Distances) => void): void {
    const { classes, records, stride, values } = this;
    for (let start = 0; start < count; start += stride) {
      const end = Math.min(start + stride, count);
      if (valid && !valid.subarray(start, end).includes(1)) continue;
      this.kernel(bands.length, classes.length, records, start, end - start, bands, stride, values);
      visit({ start, end, values, stride });
    }
  }

  /** Replaces every verdict that is in doubt by the reference's, and returns how many there were. */
  settle(pixels: Pixels, verdicts: Uint16Array): number {
    const doubtful = indicesInDoubt(verdicts, pixels.count);
    for (let first = 0; first < doubtful.length; first += SETTLE_BATCH_PIXELS) {
      const batch = doubtful.slice(first, first + SETTLE_BATCH_PIXELS);
      const bands = pixels.bands.map((plane) => gather(plane, batch));
      this.measure({ bands, count: batch.length }, ({ start, end, values, stride }) => {
        for (let i = start; i < end; i++) verdicts[batch[i]] = decide(this.classes, values, i - start, stride);
      });
    }
    return doubtful.length;
  }
}

function indicesInDoubt(verdicts: Uint16Array, count: number): number[] {
  const indices: number[] = [];
  // Doubts are rare, so eight verdicts are passed over at once.
  const pairs = new Int32Array(verdicts.buffer, verdicts.byteOffset, count >> 1);
  const eitherInDoubt = IN_DOUBT | (IN_DOUBT << 16);
  for (let start = 0; start < count; start += 8) {
    const at = start >> 1;
    if (start + 8 <= count && ((pairs[at] | pairs[at + 1] | pairs[at + 2] | pairs[at + 3]) & eitherInDoubt) === 0)
      continue;
    for (let i = start; i < Math.min(start + 8, count); i++) if (verdicts[i] & IN_DOUBT) indices.push(i);
  }
  return indices;
}

function gather(plane: Plane, indices: readonly number[]): Float64Array {
  const values = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) values[i] = plane[indices[i]];
  return values;
}
