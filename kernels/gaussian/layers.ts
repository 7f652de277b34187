// Posteriors, densities and distances. They come from the float64 distances, so they too are alike on every back end.
import type { Layers } from '../layers.js';
import type { Pixels } from '../samples.js';
import { VERDICT_SHIFT } from '../verdict.js';
import type { Float64Scorer } from './float64.js';

/** A class whose score trails by more has a posterior that rounds to 0 in the type. */
const NEGLIGIBLE_LEAD = { float32: 210, float64: 1500 };

export function fillLayers(scorer: Float64Scorer, pixels: Pixels, verdicts: Uint16Array, layers: Layers): void {
  const { confidence, distance, probabilities, densities } = layers;
  const planes = [confidence ?? [], distance ?? [], probabilities ?? [], densities ?? []].flat();
  if (planes.length === 0) return;
  const { classes } = scorer;
  const classCount = classes.length;
  const baseScores = Float64Array.from(classes, ({ baseScore }) => baseScore);
  const logScales = classes.map(({ logDeterminant, mean }) => logDeterminant + mean.length * Math.log(2 * Math.PI));
  const negligibleLead = NEGLIGIBLE_LEAD[planes[0] instanceof Float32Array ? 'float32' : 'float64'];
  const odds = new Float64Array(classCount);

  scorer.measure(pixels.bands, pixels.count, (start, end, distances, stride) => {
    for (let i = start, at = 0; i < end; i++, at++) {
      const winner = verdicts[i] >> VERDICT_SHIFT;
      if (winner === classCount) {
        for (const plane of planes) plane[i] = Number.NaN;
        continue;
      }
      const winnerDistance = distances[at + winner * stride];
      if (distance) distance[i] = Math.sqrt(winnerDistance);
      for (let k = 0; densities && k < classCount; k++) {
        densities[k][i] = Math.exp(-(distances[at + k * stride] + logScales[k]) / 2);
      }
      if (!confidence && !probabilities) continue;

      // Odds against the winner cannot all underflow, as the densities of a far pixel do.
      const winnerScore = winnerDistance + baseScores[winner];
      let totalOdds = 0;
      for (let k = 0; k < classCount; k++) {
        const lead = distances[at + k * stride] + baseScores[k] - winnerScore;
        odds[k] = lead > negligibleLead ? 0 : Math.exp(-lead / 2);
        totalOdds += odds[k];
      }
      if (confidence) confidence[i] = 1 / totalOdds;
      for (let k = 0; probabilities && k < classCount; k++) probabilities[k][i] = odds[k] / totalOdds;
    }
  });
}
