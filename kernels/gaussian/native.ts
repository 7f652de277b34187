// The door of search.c.
import { nativeKernel } from '../native/native.js';
import type { Pixels, Plane } from '../samples.js';
import type { Float32Plan } from './plan.js';

/** The centres, gains and bands are in the plan's order of the bands. */
type SearchKernel = (
  bandCount: number,
  classCount: number,
  axisCount: number,
  coefficients: Float32Array,
  centres: Float64Array,
  gains: Float64Array,
  count: number,
  bands: readonly Plane[],
  valid: Uint8Array | undefined,
  verdicts: Uint16Array,
) => void;

/** Undefined without the native module. */
export function nativeSearch(plan: Float32Plan): ((pixels: Pixels, verdicts: Uint16Array) => void) | undefined {
  const search = nativeKernel<SearchKernel>('gaussian_search');
  if (!search) return undefined;
  const { bandCount, classCount, coefficients, space } = plan;
  const centres = Float64Array.from(space.bandOrder, (band) => space.centre[band]);
  const gains = Float64Array.from(space.bandOrder, (band) => space.gain[band]);
  return ({ count, bands, valid }, verdicts) => {
    const ordered = space.axes.length === 0 ? bands : space.bandOrder.map((band) => bands[band]);
    search(bandCount, classCount, space.axes.length, coefficients, centres, gains, count, ordered, valid, verdicts);
  };
}
