import type { Gpu } from '../gpu.js';
import type { Pixels } from '../samples.js';
import { Float64Scorer } from './float64.js';
import { GPU_ROUNDOFF, GpuSearch } from './gpu.js';
import { fillLayers, type Layers } from './layers.js';
import { planFloat32 } from './plan.js';
import type { GaussianClass } from './reference.js';
import { SIMD_ROUNDOFF, searchSimd } from './simd.js';

/** Gives the reference's verdicts quickly: a float32 search, on the GPU if there is one, then float64 for its doubts. */
export class GaussianClassifier {
  private readonly scorer: Float64Scorer;
  private readonly search: (pixels: Pixels, verdicts: Uint16Array) => void | Promise<void>;

  constructor(classes: readonly GaussianClass[], gpu?: Gpu) {
    this.scorer = new Float64Scorer(classes);
    const plan = planFloat32(classes, gpu ? GPU_ROUNDOFF : SIMD_ROUNDOFF);
    const gpuSearch = gpu && new GpuSearch(plan, gpu);
    this.search = (pixels, verdicts) =>
      gpuSearch ? gpuSearch.search(pixels, verdicts) : searchSimd(plan, pixels, verdicts);
  }

  /** Fills `verdicts` and any layers. Returns the number of pixels that float64 had to decide. */
  async classify(pixels: Pixels, verdicts: Uint16Array, layers: Layers = {}): Promise<number> {
    await this.search(pixels, verdicts);
    const doubtCount = this.scorer.settle(pixels, verdicts);
    fillLayers(this.scorer, pixels, verdicts, layers);
    return doubtCount;
  }
}
