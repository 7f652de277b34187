// Posteriors, densities and distances. They come from the float64 distances, so they too are alike on every back end.
import { fillProbabilities, type Layers, markNoLayers, wantsProbabilities } from '../layers.js';
import type { Pixels } from '../samples.js';
import { VERDICT_SHIFT } from '../verdict.js';
import type { Distances, Float64Scorer } from './float64.js';
import { posteriorsKernel } from './posteriors.js';
import type { GaussianClass } from './reference.js';

/** A class whose score trails by more has a posterior that rounds to 0 in float32. */
const NEGLIGIBLE_LEAD = 210;
/** Ten thousand classes that trail by this much change the winner's posterior by less than 1e-11. */
const NEGLIGIBLE_LEAD_FOR_CONFIDENCE = 70;

/** For float64 planes, whose posteriors keep their digits however small they are. */
function fillPlainly(classes: readonly GaussianClass[], chunk: Distances, verdicts: Uint16Array, layers: Layers): void {
  const { start, end, values, stride } = chunk;
  const odds = new Float64Array(classes.length);
  for (let i = start; i < end; i++) {
    const winner = verdicts[i] >> VERDICT_SHIFT;
    if (winner === classes.length) continue;
    const scoreOf = (k: number): number => values[i - start + k * stride] + classes[k].baseScore;
    // Odds against the winner cannot all underflow, as the densities of a far pixel do.
    for (let k = 0; k < classes.length; k++) odds[k] = Math.exp((scoreOf(winner) - scoreOf(k)) / 2);
    fillProbabilities(layers, i, odds, winner);
  }
}

function fillDistances({ start, end, values, stride }: Distances, verdicts: Uint16Array, { distance }: Layers): void {
  const lastRow = values.length / stride - 1;
  for (let i = start; distance && i < end; i++) {
    distance[i] = Math.sqrt(values[i - start + Math.min(verdicts[i] >> VERDICT_SHIFT, lastRow) * stride]);
  }
}

function fillDensities(classes: readonly GaussianClass[], chunk: Distances, { densities = [] }: Layers): void {
  const { start, end, values, stride } = chunk;
  for (const [k, plane] of densities.entries()) {
    const logScale = classes[k].logDeterminant + classes[k].mean.length * Math.log(2 * Math.PI);
    for (let i = start; i < end; i++) plane[i] = Math.exp(-(values[i - start + k * stride] + logScale) / 2);
  }
}

export function fillLayers(scorer: Float64Scorer, pixels: Pixels, verdicts: Uint16Array, layers: Layers): void {
  const { confidence, distance, probabilities = [], densities } = layers;
  if (!wantsProbabilities(layers) && !distance && !densities) return;
  const { classes } = scorer;
  const baseScores = Float64Array.from(classes, ({ baseScore }) => baseScore);
  const isPlain = [confidence, ...probabilities].some((plane) => plane instanceof Float64Array);
  const negligibleLead = probabilities.length > 0 ? NEGLIGIBLE_LEAD : NEGLIGIBLE_LEAD_FOR_CONFIDENCE;
  const fillPosteriors = posteriorsKernel();

  scorer.measure(pixels, (chunk) => {
    const { start, end, values, stride } = chunk;
    fillDistances(chunk, verdicts, layers);
    fillDensities(classes, chunk, layers);
    if (isPlain) fillPlainly(classes, chunk, verdicts, layers);
    else if (wantsProbabilities(layers))
      fillPosteriors(
        classes.length,
        baseScores,
        negligibleLead,
        stride,
        values,
        start,
        end - start,
        confidence,
        probabilities,
      );
  });
  markNoLayers(layers, pixels);
}
