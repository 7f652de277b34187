import type { Gpu } from '../gpu.js';
import type { Layers } from '../layers.js';
import type { Pixels } from '../samples.js';
import { IN_DOUBT, markNodata } from '../verdict.js';
import { Float64Scorer } from './float64.js';
import { GPU_ROUNDOFF, GpuSearch } from './gpu.js';
import { fillLayers } from './layers.js';
import { type Float32Plan, planFloat32 } from './plan.js';
import type { GaussianClass } from './reference.js';
import { SIMD_ROUNDOFF, searchSimd } from './simd.js';

/** Float32 is about twice as fast, so it does not pay where float64 must decide more than this share anyway. */
const MOST_USEFUL_DOUBT = 0.6;
const CALLS_BEFORE_RETRY = 8;

/** Gives the reference's verdicts quickly: a float32 search, on the GPU if there is one, then float64 for its doubts. */
export class GaussianClassifier {
  private readonly scorer: Float64Scorer;
  private readonly plan: Float32Plan;
  private readonly gpuSearch?: GpuSearch;
  private searchesToSkip = 0;

  constructor(classes: readonly GaussianClass[], gpu?: Gpu) {
    this.scorer = new Float64Scorer(classes);
    this.plan = planFloat32(classes, gpu ? GPU_ROUNDOFF : SIMD_ROUNDOFF);
    this.gpuSearch = gpu && new GpuSearch(this.plan, gpu);
  }

  /** Fills `verdicts` and any layers. Returns the number of pixels that float64 had to decide. */
  async classify(pixels: Pixels, verdicts: Uint16Array, layers: Layers = {}): Promise<number> {
    const skipsSearch = this.searchesToSkip > 0;
    if (this.gpuSearch) await this.gpuSearch.search(pixels, verdicts);
    else if (skipsSearch) markNodata(verdicts.fill(IN_DOUBT), pixels, this.plan.classCount);
    else searchSimd(this.plan, pixels, verdicts);

    const doubtCount = this.scorer.settle(pixels, verdicts);
    if (skipsSearch) this.searchesToSkip--;
    else if (doubtCount > MOST_USEFUL_DOUBT * pixels.count) this.searchesToSkip = CALLS_BEFORE_RETRY;
    fillLayers(this.scorer, pixels, verdicts, layers);
    return doubtCount;
  }
}
