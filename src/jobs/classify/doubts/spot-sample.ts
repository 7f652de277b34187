// The pixels of a scene that are checked against the model: all of a small scene, and of a large one a pixel from each
// cell of a lattice. Only its position decides whether a pixel is taken, so threads and back ends make no difference.
import type { Pixels } from '../../../../kernels/samples.js';
import { clamp } from '../../../math/integers.js';
import { uniformAt } from '../../../math/random.js';
import { pixelCountOf, type Size, type Window } from '../../../raster/grid.js';

/** Pixels times bands: 2 MB. */
const MOST_VALUES = 2 ** 18;
/** Enough to give a share to within 1.5%. */
const SAMPLED_PIXELS = 5000;
const COLUMN_SEED = 1;
const ROW_SEED = 2;

/** How many pixels each sample stands for. */
function spacingOf(pixelCount: number, bandCount: number): number {
  if (pixelCount * bandCount <= MOST_VALUES) return 1;
  return pixelCount / Math.min(SAMPLED_PIXELS, MOST_VALUES / bandCount);
}

export class SpotSampler {
  private readonly area: Window;
  private readonly cell: Size;
  private values: number[] = [];

  /** `pixelCount` is how many of the area's pixels the job classifies. */
  constructor(area: Window, bandCount: number, pixelCount = pixelCountOf(area)) {
    const spacing = spacingOf(pixelCount, bandCount);
    const squareSide = Math.round(Math.sqrt(spacing));
    // A narrow area gets tall cells.
    const height = clamp(Math.floor(spacing / Math.max(1, area.width)), Math.min(squareSide, area.height), area.height);
    this.area = area;
    this.cell = { width: Math.ceil(spacing / height), height };
  }

  /** Keeps the piece's valid pixels that belong to the sample. */
  add({ bands, valid }: Pixels, piece: Window): void {
    const { cell, values } = this;
    const left = piece.x - this.area.x;
    const top = piece.y - this.area.y;
    for (let row = Math.floor(top / cell.height); row * cell.height < top + piece.height; row++) {
      for (let column = Math.floor(left / cell.width); column * cell.width < left + piece.width; column++) {
        // A fixed place in each cell would fall in step with stripes.
        const x = column * cell.width + Math.floor(uniformAt(COLUMN_SEED, column, row) * cell.width) - left;
        const y = row * cell.height + Math.floor(uniformAt(ROW_SEED, column, row) * cell.height) - top;
        if (x < 0 || x >= piece.width || y < 0 || y >= piece.height) continue;
        const pixel = y * piece.width + x;
        if (valid?.[pixel] === 0) continue;
        for (let band = 0; band < bands.length; band++) values.push(bands[band][pixel]);
      }
    }
  }

  /** What was kept since the last call, pixel after pixel. */
  take(): Float64Array {
    const taken = new Float64Array(this.values);
    this.values = [];
    return taken;
  }
}

/** At most `count` of the samples, spread evenly. */
export function thinned(values: Float64Array, bandCount: number, count: number): Float64Array {
  const sampleCount = values.length / bandCount;
  if (sampleCount <= count) return values;
  const kept = new Float64Array(count * bandCount);
  for (let i = 0; i < count; i++) {
    const start = Math.floor(((i + uniformAt(COLUMN_SEED, i, 0)) * sampleCount) / count) * bandCount;
    kept.set(values.subarray(start, start + bandCount), i * bandCount);
  }
  return kept;
}
