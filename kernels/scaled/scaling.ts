// Pixels in standard units, which is how nearest neighbours, support vector machines and networks take them.
import { range } from '../../src/math/integers.js';
import { nativeKernel } from '../native/native.js';
import type { Pixels, Plane } from '../samples.js';
import { type Code, f64x2, v128 } from '../wasm/code.js';
import { type FunctionBuilder, wasmFunction } from '../wasm/function.js';
import { addressOfRow, type Matrix, scratchNumbers } from './matrix.js';

/** For each band. A value counts as (value - mean) / scale. */
export interface Scaling {
  means: number[];
  scales: number[];
}

/** A pixel counts as at most this many scales from the mean, so that no later sum overflows. */
const FARTHEST = 1e30;

function standardise(value: number, mean: number, scale: number): number {
  const standard = (value - mean) / scale;
  if (Math.abs(standard) <= FARTHEST) return standard;
  return standard > 0 ? FARTHEST : -FARTHEST;
}

export function standardPoint(values: readonly number[], { means, scales }: Scaling): number[] {
  return values.map((value, band) => standardise(value, means[band], scales[band]));
}

export function standardColumns(columns: readonly ArrayLike<number>[], { means, scales }: Scaling): Float64Array[] {
  return columns.map((column, band) => {
    const standard = new Float64Array(column.length);
    for (let i = 0; i < column.length; i++) standard[i] = standardise(column[i], means[band], scales[band]);
    return standard;
  });
}

/** Standardises a row in place. */
function writeStandardise(builder: FunctionBuilder): Code {
  const { sub, div, pmin, pmax, splat, const: constant } = f64x2;
  const [row, vectorCount] = range(2).map(() => builder.parameter());
  const [mean, scale] = range(2).map(() => builder.parameter('f64'));
  const standard = div(sub(v128.load(row.get), splat(mean.get)), splat(scale.get));
  return builder.repeat(vectorCount.get, [
    v128.store(row.get, 0, pmin(pmax(constant(-FARTHEST), standard), constant(FARTHEST))),
    row.advance(16),
  ]);
}

/** Gives the number of slots that it has filled. */
type NativeChunk = (
  first: number,
  pixelCount: number,
  bandCount: number,
  slotCount: number,
  bands: readonly Plane[],
  valid: Uint8Array | undefined,
  means: Float64Array,
  scales: Float64Array,
  indices: Int32Array,
  target: Float64Array,
) => number;

/** Goes through the valid pixels, a chunk at a time. Each takes a slot, which is a column of the target. */
export class StandardChunks {
  /** The pixel in each slot. */
  readonly indices: Int32Array;
  count = 0;
  private readonly native = nativeKernel<NativeChunk>('standard_chunk');
  private readonly pixels: Pixels;
  private readonly means: Float64Array;
  private readonly scales: Float64Array;
  private readonly target: Matrix;
  private readonly values: Float64Array;
  private nextPixel = 0;

  /** `target` has a row for each band. Its spare slots hold finite numbers. */
  constructor(pixels: Pixels, { means, scales }: Scaling, target: Matrix) {
    this.indices = new Int32Array(target.columnCount);
    this.pixels = pixels;
    this.means = new Float64Array(means);
    this.scales = new Float64Array(scales);
    this.target = target;
    // What other kernels left there might be subnormal, and so slow.
    this.values = scratchNumbers()
      .subarray(target.address / 8, addressOfRow(target, target.rowCount) / 8)
      .fill(0);
  }

  /** Writes the next chunk, or gives false if there is none. */
  next(): boolean {
    const { native, indices, means, scales, values, nextPixel } = this;
    const { count, bands, valid } = this.pixels;
    if (nextPixel >= count) return false;
    this.count = native
      ? native(nextPixel, count, bands.length, indices.length, bands, valid, means, scales, indices, values)
      : this.fill();
    this.nextPixel = this.count === indices.length ? indices[this.count - 1] + 1 : count;
    return this.count > 0;
  }

  private fill(): number {
    const { indices, pixels, values } = this;
    const { valid, bands } = pixels;
    let count = 0;
    for (let pixel = this.nextPixel; pixel < pixels.count && count < indices.length; pixel++) {
      if (valid?.[pixel] !== 0) indices[count++] = pixel;
    }
    if (count === 0) return 0;
    const run = wasmFunction('standardise', writeStandardise);
    const isRun = indices[count - 1] - indices[0] === count - 1;
    for (let band = 0; band < bands.length; band++) {
      const plane = bands[band];
      const start = band * indices.length;
      if (isRun) values.set(plane.subarray(indices[0], indices[0] + count), start);
      else for (let slot = 0; slot < count; slot++) values[start + slot] = plane[indices[slot]];
      run(addressOfRow(this.target, band), Math.ceil(count / 2), this.means[band], this.scales[band]);
    }
    return count;
  }
}
