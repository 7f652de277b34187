// What is done in float64, a chunk of pixels at a time: exact distances to every class, and whitening.
import { clamp, range, roundUp } from '../../src/math/integers.js';
import type { Vector } from '../../src/math/matrix.js';
import type { Lower } from '../../src/math/triangular.js';
import { gatherPixels, indicesInDoubt } from '../doubts.js';
import { nativeKernel } from '../native/native.js';
import type { Pixels, Plane } from '../samples.js';
import { type Float64Kernel, simdFloat64Kernel } from './float64-simd.js';
import { decide, type GaussianClass } from './reference.js';
import { rowOffset, writeRows } from './rows.js';

/** Whole steps in every form. */
const STRIDE_MULTIPLE = 96;
const CHUNK_VALUES = 32_768;
const SETTLE_BATCH_PIXELS = 2048;

/** Takes a pixel x to `whitening (x - mean)`. */
export interface Whitening {
  mean: Vector;
  whitening: Lower;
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
  private readonly stride: number;
  private readonly whitened: Float32Array;
  private readonly planes: Float32Array[];

  constructor(whitening: Whitening, mostPixels: number) {
    const bandCount = whitening.mean.length;
    this.record = recordsOf([whitening]);
    this.stride = roundUp(mostPixels, STRIDE_MULTIPLE);
    this.whitened = new Float32Array(bandCount * this.stride);
    this.planes = range(bandCount).map((band) => this.whitened.subarray(band * this.stride, (band + 1) * this.stride));
  }

  /** Pixels `start` to `end` in whitened float32 bands, which the next call overwrites. */
  whiten(bands: readonly Plane[], start: number, end: number): readonly Plane[] {
    this.kernel(bands.length, 1, this.record, start, end - start, bands, this.stride, this.whitened);
    return this.planes;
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
      this.measure(gatherPixels(pixels, batch), ({ start, end, values, stride }) => {
        for (let i = start; i < end; i++) verdicts[batch[i]] = decide(this.classes, values, i - start, stride);
      });
    }
    return doubtful.length;
  }
}
