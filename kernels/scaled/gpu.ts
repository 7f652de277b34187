// What the GPU forms of networks and support vector machines share: pixels in standard units, with a bound on their
// error, and the handing back of close calls to float64. docs/reference/exactness.md derives the bounds.
import { gatherPixels, indicesInDoubt } from '../doubts.js';
import { GPU_ROUNDOFF, type Gpu, type Shader } from '../gpu/gpu.js';
import { type Search, type SearchForm, searchOn } from '../gpu/search.js';
import { canStage, Feeder, type Staging, stagingShader } from '../gpu/staging.js';
import { type Layers, wantsProbabilities } from '../layers.js';
import type { Pixels } from '../samples.js';
import { IN_DOUBT } from '../verdict.js';
import type { Scaling } from './scaling.js';

/** A pixel that lies farther from the mean is left in doubt. */
export const FARTHEST_ON_GPU = 1000;
/** Covers products of errors, the rounding of the bounds themselves, and that of the float64 reference. */
export const SPARE = 1.05;
/** Covers all that a device may flush to zero. */
export const LEAST_ERROR = 1e-15;

/** A WGSL literal. */
export function literal(value: number): string {
  return value.toExponential();
}

export interface StandardSearch extends Omit<SearchForm, 'feed'> {
  /** Each band is multiplied by this, once it is in standard units. */
  factor: number;
  /** The array that takes the pixel. */
  point: string;
}

/**
 * Completes a shader that defines `fn decide(size: f32, error: f32) -> u32`. That gets the length of the point, and a
 * bound on the length of its error.
 */
export function standardForm({ means, scales }: Scaling, own: StandardSearch): SearchForm | undefined {
  const centre = means.map(Math.fround);
  const gain = scales.map((scale) => own.factor / scale);
  const shift = centre.map((value, band) => (value - means[band]) * gain[band]);
  // A band that is cut to the limit still lies too far, whatever its shift.
  const staging: Staging = { centre, gain, shift, limit: 3 * FARTHEST_ON_GPU };
  const shiftSize = Math.hypot(...shift);
  if (!canStage(staging) || !(shiftSize < FARTHEST_ON_GPU)) return undefined;

  const { wgsl, constants } = stagingShader(staging);
  const shader: Shader = {
    wgsl: `${wgsl}
${own.shader.wgsl}

fn verdictAt(pixel: u32) -> u32 {
  var squares = 1e-30;
  for (var band = 0u; band < ${means.length}u; band++) {
    let value = stagedAt(band, pixel);
    ${own.point}[band] = value;
    squares += value * value;
  }
  let size = sqrt(squares);
  if (size > ${FARTHEST_ON_GPU}.0) { return ${IN_DOUBT}u; }
  // The difference, the gain, their product, the shift and the sum are each rounded.
  return decide(size, ${literal(4 * GPU_ROUNDOFF)} * (size + ${literal(shiftSize + LEAST_ERROR)}) + ${literal(LEAST_ERROR)});
}`,
    constants: { ...constants, ...own.shader.constants },
  };
  const feeder = new Feeder(staging);
  return { shader, work: own.work, feed: (bands, start, end) => ({ planes: feeder.planesOf(bands, start, end) }) };
}

interface Float64Classifier {
  classify(pixels: Pixels, verdicts: Uint16Array, layers?: Layers): Promise<void>;
}

const HAND_BACK_PIXELS = 4096;

/** Gives the verdicts of a float64 classifier: a GPU proves most, and the classifier settles the rest. */
export class SearchedClassifier {
  private readonly search: Search;
  private readonly exact: Float64Classifier;

  constructor(gpu: Gpu, form: SearchForm | undefined, classCount: number, exact: Float64Classifier) {
    this.search = searchOn(gpu, form, classCount);
    this.exact = exact;
  }

  /** Returns the number of pixels that float32 left in doubt. */
  async classify(pixels: Pixels, verdicts: Uint16Array, layers: Layers = {}): Promise<number> {
    await this.search(pixels, verdicts);
    const doubtful = indicesInDoubt(verdicts, pixels.count);
    if (wantsProbabilities(layers)) await this.exact.classify(pixels, verdicts, layers);
    else await this.settle(pixels, doubtful, verdicts);
    return doubtful.length;
  }

  private async settle(pixels: Pixels, doubtful: readonly number[], verdicts: Uint16Array): Promise<void> {
    for (let first = 0; first < doubtful.length; first += HAND_BACK_PIXELS) {
      const batch = doubtful.slice(first, first + HAND_BACK_PIXELS);
      const settled = new Uint16Array(batch.length);
      await this.exact.classify(gatherPixels(pixels, batch), settled);
      for (let i = 0; i < batch.length; i++) verdicts[batch[i]] = settled[i];
    }
  }
}
