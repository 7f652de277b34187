import type { Pixels } from './samples.js';

export type FloatPlane = Float32Array | Float64Array;

/** What a predictor gives besides verdicts: planes to fill, with NaN at invalid pixels. Absent ones are not computed. */
export interface Layers {
  /** The winner's probability. */
  confidence?: FloatPlane;
  /** The distance to the winner, in the model's own measure. */
  distance?: FloatPlane;
  /** A plane for each class. */
  probabilities?: readonly FloatPlane[];
  densities?: readonly FloatPlane[];
}

export function wantsProbabilities({ confidence, probabilities }: Layers): boolean {
  return confidence !== undefined || probabilities !== undefined;
}

/** Writes NaN at the invalid pixels. */
export function markNoLayers(
  { confidence, distance, probabilities, densities }: Layers,
  { count, valid }: Pixels,
): void {
  const planes = [confidence ?? [], distance ?? [], probabilities ?? [], densities ?? []].flat();
  const first = planes.length > 0 && valid ? valid.indexOf(0) : -1;
  for (let start = first; valid && start >= 0 && start < count; ) {
    let end = start + 1;
    while (end < count && valid[end] === 0) end++;
    for (let k = 0; k < planes.length; k++) for (let i = start; i < end; i++) planes[k][i] = Number.NaN;
    start = valid.indexOf(0, end);
  }
}

/** Fills one pixel's confidence and probabilities from `odds`, which are in proportion to the classes' probabilities. */
export function fillProbabilities(
  { confidence, probabilities }: Layers,
  pixel: number,
  odds: Float64Array,
  winner: number,
): void {
  let total = 0;
  for (let k = 0; k < odds.length; k++) total += odds[k];
  if (confidence) confidence[pixel] = odds[winner] / total;
  for (let k = 0; probabilities && k < odds.length; k++) probabilities[k][pixel] = odds[k] / total;
}
