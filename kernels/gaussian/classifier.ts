import { roundUp } from '../../src/math/integers.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Search } from '../gpu/search.js';
import type { Layers } from '../layers.js';
import type { Pixels } from '../samples.js';
import { IN_DOUBT, markNodata, nodataVerdict } from '../verdict.js';
import { Duels } from './duels.js';
import { Float64Scorer, Whitener } from './float64.js';
import { gaussianSearchOn } from './gpu.js';
import { fillLayers } from './layers.js';
import { nativeSearch } from './native.js';
import { planFloat32 } from './plan.js';
import type { GaussianClass } from './reference.js';
import { CPU_ARITHMETIC, searchSimd } from './simd.js';
import { chooseWhitening, whitenedSpread } from './whitening.js';

/** Float32 is about twice as fast, so it does not pay where float64 must decide more than this share anyway. */
const MOST_USEFUL_DOUBT = 0.6;
/** With fewer, doubts are so rare and so cheap that sorting them into duels gains nothing. */
const LEAST_BANDS_FOR_DUELS = 17;
const CALLS_BEFORE_RETRY = 8;
/** How many samples are whitened at a time: few enough to stay in the cache. */
const WHITENED_VALUES = 2 ** 17;
/** Whole steps in every form of the search. */
const WHITENED_MULTIPLE = 192;

function cpuSearch(classes: readonly GaussianClass[]): Search {
  const whitening = chooseWhitening(classes, CPU_ARITHMETIC.roundoff);
  const spreads = whitening ? classes.map((each) => whitenedSpread(each, whitening)) : classes;
  const plan = planFloat32(classes, spreads, CPU_ARITHMETIC);
  const search: Search = nativeSearch(plan) ?? ((pixels, verdicts) => searchSimd(plan, pixels, verdicts));
  if (!whitening) return search;

  const chunkPixels = roundUp(WHITENED_VALUES / plan.bandCount, WHITENED_MULTIPLE);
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
  private readonly duels?: Duels;
  private searchesToSkip = 0;

  constructor(classes: readonly GaussianClass[], gpu?: Gpu) {
    this.scorer = new Float64Scorer(classes);
    this.search = gpu ? gaussianSearchOn(gpu, classes) : cpuSearch(classes);
    this.isOnGpu = gpu !== undefined;
    if (gpu && classes[0].mean.length >= LEAST_BANDS_FOR_DUELS) this.duels = new Duels(classes);
  }

  /** Fills `verdicts` and any layers. Returns the number of pixels that float64 had to decide. */
  async classify(pixels: Pixels, verdicts: Uint16Array, layers: Layers = {}): Promise<number> {
    const skipsSearch = this.searchesToSkip > 0;
    const answers = this.duels && new Uint32Array(pixels.count);
    if (skipsSearch) markNodata(verdicts.fill(IN_DOUBT), pixels, this.scorer.classes.length);
    else await this.search(pixels, verdicts, answers);

    const duelCount = (answers && this.duels?.settle(pixels, verdicts, answers)) ?? 0;
    const doubtCount = duelCount + this.scorer.settle(pixels, verdicts);
    if (skipsSearch) this.searchesToSkip--;
    else if (!this.isOnGpu && doubtCount > MOST_USEFUL_DOUBT * pixels.count) this.searchesToSkip = CALLS_BEFORE_RETRY;
    fillLayers(this.scorer, pixels, verdicts, layers);
    return doubtCount;
  }
}
