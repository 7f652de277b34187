import { roundUp } from '../../src/math/integers.js';
import type { Gpu } from '../gpu.js';
import type { Layers } from '../layers.js';
import type { Pixels } from '../samples.js';
import { IN_DOUBT, markNodata, nodataVerdict } from '../verdict.js';
import { Float64Scorer, Whitener } from './float64.js';
import { GPU_ARITHMETIC, GpuSearch } from './gpu.js';
import { fillLayers } from './layers.js';
import { nativeSearch } from './native.js';
import { planFloat32 } from './plan.js';
import type { GaussianClass } from './reference.js';
import { CPU_ARITHMETIC, searchSimd } from './simd.js';
import { chooseWhitening, whitenedSpread } from './whitening.js';

/** Float32 is about twice as fast, so it does not pay where float64 must decide more than this share anyway. */
const MOST_USEFUL_DOUBT = 0.6;
const CALLS_BEFORE_RETRY = 8;
/** How many samples are whitened at a time: on the CPU few enough to stay in the cache, on a GPU enough to keep it busy. */
const WHITENED_VALUES = { cpu: 2 ** 17, gpu: 2 ** 22 };
/** Whole steps in every form of the search. */
const WHITENED_MULTIPLE = 192;

/** Fills `verdicts`, leaving in doubt what float32 cannot prove. */
type Search = (pixels: Pixels, verdicts: Uint16Array) => void | Promise<void>;

function searchOf(classes: readonly GaussianClass[], gpu?: Gpu): Search {
  const arithmetic = gpu ? GPU_ARITHMETIC : CPU_ARITHMETIC;
  const whitening = chooseWhitening(classes, arithmetic.roundoff);
  const spreads = whitening ? classes.map((each) => whitenedSpread(each, whitening)) : classes;
  const plan = planFloat32(classes, spreads, arithmetic);
  const onDevice = gpu && new GpuSearch(plan, gpu);
  const search: Search = onDevice
    ? (pixels, verdicts) => onDevice.search(pixels, verdicts)
    : (nativeSearch(plan) ?? ((pixels, verdicts) => searchSimd(plan, pixels, verdicts)));
  if (!whitening) return search;

  const chunkPixels = roundUp(WHITENED_VALUES[gpu ? 'gpu' : 'cpu'] / plan.bandCount, WHITENED_MULTIPLE);
  const whitener = new Whitener(whitening, chunkPixels);
  return async (pixels, verdicts) => {
    for (let start = 0; start < pixels.count; start += chunkPixels) {
      const end = Math.min(start + chunkPixels, pixels.count);
      const valid = pixels.valid?.subarray(start, end);
      const own = verdicts.subarray(start, end);
      if (valid && !valid.includes(1)) own.fill(nodataVerdict(plan.classCount));
      else await search({ count: end - start, bands: whitener.whiten(pixels.bands, start, end), valid }, own);
    }
  };
}

/** Gives the reference's verdicts quickly: a float32 search, on the GPU if there is one, then float64 for its doubts. */
export class GaussianClassifier {
  private readonly scorer: Float64Scorer;
  private readonly search: Search;
  private readonly isOnGpu: boolean;
  private searchesToSkip = 0;

  constructor(classes: readonly GaussianClass[], gpu?: Gpu) {
    this.scorer = new Float64Scorer(classes);
    this.search = searchOf(classes, gpu);
    this.isOnGpu = gpu !== undefined;
  }

  /** Fills `verdicts` and any layers. Returns the number of pixels that float64 had to decide. */
  async classify(pixels: Pixels, verdicts: Uint16Array, layers: Layers = {}): Promise<number> {
    const skipsSearch = this.searchesToSkip > 0;
    if (skipsSearch) markNodata(verdicts.fill(IN_DOUBT), pixels, this.scorer.classes.length);
    else await this.search(pixels, verdicts);

    const doubtCount = this.scorer.settle(pixels, verdicts);
    if (skipsSearch) this.searchesToSkip--;
    else if (!this.isOnGpu && doubtCount > MOST_USEFUL_DOUBT * pixels.count) this.searchesToSkip = CALLS_BEFORE_RETRY;
    fillLayers(this.scorer, pixels, verdicts, layers);
    return doubtCount;
  }
}
