import type { Pixels } from '../../../kernels/samples.js';
import type { Regressor } from '../learner.js';
import type { LinearParameters } from './parameters.js';

function fillValues({ intercept, weights }: LinearParameters, { count, bands }: Pixels, values: Float64Array): void {
  values.fill(intercept, 0, count);
  for (let band = 0; band < weights.length; band++) {
    const plane = bands[band];
    const weight = weights[band];
    for (let pixel = 0; pixel < count; pixel++) values[pixel] += weight * plane[pixel];
  }
}

/** `lower` has the lower triangle of the covariance, row by row, with the entries off the diagonal doubled. */
function quadraticForm(lower: Float64Array, offsets: Float64Array): number {
  let total = 0;
  for (let i = 0, at = 0; i < offsets.length; i++) {
    let rowTotal = 0;
    for (let j = 0; j <= i; j++) rowTotal += lower[at++] * offsets[j];
    total += rowTotal * offsets[i];
  }
  return total;
}

function blankInvalid({ count, valid }: Pixels, results: Float64Array): void {
  if (!valid) return;
  for (let pixel = 0; pixel < count; pixel++) if (!valid[pixel]) results[pixel] = Number.NaN;
}

/** Variances are those of a new observation, so they include the noise. Without a covariance they are left alone. */
export function linearRegressor(parameters: LinearParameters): Regressor {
  const { weights, covariance, centre = weights.map(() => 0), noiseVariance = 0 } = parameters;
  const triangle = covariance?.flatMap((row, i) => row.slice(0, i + 1).map((entry, j) => (j < i ? 2 * entry : entry)));
  const lower = triangle && Float64Array.from(triangle);
  const offsets = new Float64Array(weights.length);
  return {
    predict(pixels: Pixels, values: Float64Array, variances?: Float64Array): void {
      fillValues(parameters, pixels, values);
      blankInvalid(pixels, values);
      if (!variances || !lower) return;
      const { count, bands } = pixels;
      for (let pixel = 0; pixel < count; pixel++) {
        for (let band = 0; band < offsets.length; band++) offsets[band] = bands[band][pixel] - centre[band];
        variances[pixel] = noiseVariance + Math.max(0, quadraticForm(lower, offsets));
      }
      blankInvalid(pixels, variances);
    },
  };
}
