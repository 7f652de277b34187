// The Gaussian search on a GPU: where the bands are whitened, and how they reach the shader.

import { GPU_ROUNDOFF, type Gpu, type Shader } from '../gpu/gpu.js';
import { type Search, type SearchForm, searchOn } from '../gpu/search.js';
import { canStage, Feeder, type Staging, stagingShader } from '../gpu/staging.js';
import type { Plane } from '../samples.js';
import { IN_DOUBT } from '../verdict.js';
import { gaussianWork } from './cost.js';
import type { Spread } from './features.js';
import { Whitener, type Whitening } from './float64.js';
import { searchShader } from './gpu-search.js';
import { roundWhitening, type WholeWhitening, whiteningShader } from './gpu-whitening.js';
import { type Arithmetic, type Float32Plan, planFloat32, STAGED_LIMIT } from './plan.js';
import type { GaussianClass } from './reference.js';
import { chooseWhitening, whitenedSpread } from './whitening.js';

/** WGSL lets a device reorder a sum. */
const GPU_ARITHMETIC: Arithmetic = { roundoff: GPU_ROUNDOFF, addsInOrder: false };

/** The device rounds the mean's own whitened value to a whole step. */
function withStepError(spread: Spread, { steps }: WholeWhitening): Spread {
  const { fixed = [], growing = [] } = spread.errors ?? {};
  return { ...spread, errors: { fixed: fixed.map((error) => error + 1 / steps), growing } };
}

/** A dispatch's parameter is 1 if the device is to whiten. */
function shaderOf(plan: Float32Plan, staging: Staging, gpu: Gpu, whole?: WholeWhitening): Shader {
  const axisCount = plan.space.axes.length;
  const eachBand = `for (var band = 0u; band < ${plan.bandCount}u; band++)`;
  const parts = [stagingShader(staging), searchShader(plan, gpu), ...(whole ? [whiteningShader(whole)] : [])];
  const wgsl = `${parts.map((part) => part.wgsl).join('\n')}

fn verdictAt(pixel: u32) -> u32 {
  ${eachBand} { features[${axisCount}u + band] = valueAt(band, pixel); }
  ${whole ? `if (upload.parameter == 1u && !whiten()) { return ${IN_DOUBT}u; }` : ''}
  ${eachBand} { features[${axisCount}u + band] = staged(band, features[${axisCount}u + band]); }
  return search();
}`;
  return { wgsl, constants: Object.assign({}, ...parts.map(({ constants }) => constants)) };
}

/** Whitens in float64, and grows with the batches. */
function cpuWhitener(whitening: Whitening): (bands: readonly Plane[], start: number, end: number) => readonly Plane[] {
  let whitener: Whitener | undefined;
  let mostPixels = 0;
  return (bands, start, end) => {
    if (!whitener || end - start > mostPixels) {
      mostPixels = end - start;
      whitener = new Whitener(whitening, mostPixels);
    }
    return whitener.whiten(bands, start, end);
  };
}

function formOf(classes: readonly GaussianClass[], gpu: Gpu): SearchForm | undefined {
  const best = chooseWhitening(classes, GPU_ROUNDOFF);
  const rounded = best && roundWhitening(best);
  const whitening = rounded ?? best;
  const whitened = whitening ? classes.map((each) => whitenedSpread(each, whitening)) : classes;
  const spreads = rounded ? whitened.map((spread) => withStepError(spread, rounded)) : whitened;
  const plan = planFloat32(classes, spreads, GPU_ARITHMETIC);
  const { centre, gain, axes, bandOrder } = plan.space;
  const inOrder = <Item>(items: readonly Item[]): Item[] => bandOrder.map((band) => items[band]);
  const staging = { centre: inOrder(centre), gain: inOrder(gain), limit: STAGED_LIMIT };
  if (!canStage(staging)) return undefined;

  // The device whitens in place, so it cannot also make room for axes. With so few bands the CPU takes little time.
  const whole = axes.length === 0 ? rounded : undefined;
  const feeder = new Feeder(staging);
  const whiten = whitening && cpuWhitener(whitening);
  return {
    shader: shaderOf(plan, staging, gpu, whole),
    work: gaussianWork(plan.bandCount, plan.classCount),
    feed(bands, start, end) {
      const whitensOnDevice = whole !== undefined && bands.every((plane) => plane.BYTES_PER_ELEMENT <= 2);
      if (whiten && !whitensOnDevice)
        return { planes: feeder.planesOf(inOrder(whiten(bands, start, end)), 0, end - start) };
      return { planes: feeder.planesOf(inOrder(bands), start, end), parameter: Number(whitensOnDevice) };
    },
  };
}

export function gaussianSearchOn(gpu: Gpu, classes: readonly GaussianClass[]): Search {
  return searchOn(gpu, formOf(classes, gpu), classes.length);
}
