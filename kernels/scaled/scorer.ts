// What networks and support vector machines share: each pixel gets a row of scores, from which all else follows.
import type { Pixels } from '../samples.js';

/** The pixel's scores start at `scores[first]`. They are valid only during the call, which may run no other kernel. */
export type ScoreVisitor = (pixel: number, scores: Float64Array, first: number) => void;

export interface Scorer {
  /** Visits the valid pixels. */
  score(pixels: Pixels, visit: ScoreVisitor): void;
}

/** The place, counted from `first`, of the highest of `count` scores. Equal scores go to the earlier. */
export function highest(scores: Float64Array, first: number, count: number): number {
  let leader = 0;
  let best = scores[first];
  for (let k = 1; k < count; k++) {
    if (scores[first + k] <= best) continue;
    leader = k;
    best = scores[first + k];
  }
  return leader;
}

/** A regression whose value is the one score. */
export class ScoreRegressor {
  private readonly scorer: Scorer;

  constructor(scorer: Scorer) {
    this.scorer = scorer;
  }

  predict(pixels: Pixels, values: Float64Array): void {
    values.fill(Number.NaN, 0, pixels.count);
    this.scorer.score(pixels, (pixel, scores, first) => {
      values[pixel] = scores[first];
    });
  }
}
