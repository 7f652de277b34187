// From planes to a matrix with a row for each band and a column for each point.
import { range } from '../../src/math/integers.js';
import { nativeKernel } from '../native/native.js';
import type { Pixels, Plane } from '../samples.js';
import { type Code, f64x2, v128 } from '../wasm/code.js';
import { type FunctionBuilder, wasmFunction } from '../wasm/function.js';
import { addressOfRow, type Matrix, scratchNumbers } from './matrix.js';
import { FARTHEST, type Scaling } from './scaling.js';

/**
 * Takes the first `count` of `indices`. Spare columns count as values of 0, since what other kernels left there might be
 * subnormal, and so slow. With `units`, which has the means and then the scales, it writes standard units.
 */
export type Gather = (
  planes: readonly Plane[],
  indices: Int32Array,
  count: number,
  target: Matrix,
  units?: Float64Array,
) => void;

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

const gather: Gather = (planes, indices, count, target, units) => {
  const memory = scratchNumbers();
  const standardise = wasmFunction('standardise', writeStandardise);
  let isRun = true;
  for (let slot = 1; isRun && slot < count; slot++) isRun = indices[slot] === indices[0] + slot;
  for (let band = 0; band < planes.length; band++) {
    const plane = planes[band];
    const address = addressOfRow(target, band);
    const start = address >>> 3;
    if (isRun) memory.set(plane.subarray(indices[0], indices[0] + count), start);
    else for (let slot = 0; slot < count; slot++) memory[start + slot] = plane[indices[slot]];
    for (let slot = count; slot < target.columnCount; slot++) memory[start + slot] = 0;
    if (units) standardise(address, target.columnCount / 2, units[band], units[planes.length + band]);
  }
};

export function gatherer(): Gather {
  const native = nativeKernel<(...parameters: unknown[]) => void>('gather_points');
  if (!native) return gather;
  return (planes, indices, count, { address, columnCount }, units) =>
    native(planes.length, columnCount, count, indices, planes, units, address, scratchNumbers());
}

/** Goes through the valid pixels in standard units, a chunk at a time. Each takes a slot: a column of the target. */
export class StandardChunks {
  /** The pixel in each slot. */
  readonly indices: Int32Array;
  count = 0;
  private readonly gather = gatherer();
  private readonly pixels: Pixels;
  private readonly units: Float64Array;
  private readonly target: Matrix;
  private nextPixel = 0;

  constructor(pixels: Pixels, { means, scales }: Scaling, target: Matrix) {
    this.indices = new Int32Array(target.columnCount);
    this.pixels = pixels;
    this.units = new Float64Array(means.concat(scales));
    this.target = target;
  }

  /** Writes the next chunk, or gives false if there is none. */
  next(): boolean {
    const { indices } = this;
    const { valid, bands, count: pixelCount } = this.pixels;
    let count = 0;
    let pixel = this.nextPixel;
    for (; pixel < pixelCount && count < indices.length; pixel++) {
      if (valid === undefined || valid[pixel] !== 0) indices[count++] = pixel;
    }
    this.nextPixel = pixel;
    this.count = count;
    if (count > 0) this.gather(bands, indices, count, this.target, this.units);
    return count > 0;
  }
}
