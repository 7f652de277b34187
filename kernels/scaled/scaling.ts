// Pixels in standard units, which is how nearest neighbours, support vector machines and networks take them.
import type { Pixels } from '../samples.js';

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

/** Goes through the valid pixels, a chunk at a time. Each takes a slot. */
export class StandardChunks {
  /** The pixel in each slot. */
  readonly indices: Int32Array;
  count = 0;
  private readonly pixels: Pixels;
  private readonly scaling: Scaling;
  private nextPixel = 0;

  constructor(pixels: Pixels, scaling: Scaling, slotCount: number) {
    this.indices = new Int32Array(slotCount);
    this.pixels = pixels;
    this.scaling = scaling;
  }

  /** Writes the next chunk to `target[slot * slotStride + band * bandStride]`, or gives false if there is none. */
  next(target: Float64Array, slotStride: number, bandStride: number): boolean {
    const { indices, pixels, scaling } = this;
    const { valid, bands } = pixels;
    let count = 0;
    let pixel = this.nextPixel;
    for (; pixel < pixels.count && count < indices.length; pixel++) {
      if (valid?.[pixel] !== 0) indices[count++] = pixel;
    }
    this.nextPixel = pixel;
    this.count = count;

    for (let band = 0; band < bands.length; band++) {
      const plane = bands[band];
      const mean = scaling.means[band];
      const scale = scaling.scales[band];
      for (let slot = 0, at = band * bandStride; slot < count; slot++, at += slotStride)
        target[at] = standardise(plane[indices[slot]], mean, scale);
    }
    return count > 0;
  }
}
