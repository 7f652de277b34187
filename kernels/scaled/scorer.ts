// What networks and support vector machines share: each pixel gets a column of scores, from which all else follows.
import type { FloatPlane } from '../layers.js';
import type { Pixels } from '../samples.js';
import { type Matrix, scratchNumbers } from './matrix.js';

/** The rows of scratch memory after a chunk's scores that its visitor may use. */
export const SPARE_ROWS = 2;

/** The first `count` columns belong to the pixels that `indices` lists. The visitor may not lay out scratch memory. */
export type ScoreVisitor = (scores: Matrix, indices: Int32Array, count: number) => void;

export interface Scorer {
  /** Visits the valid pixels, a chunk at a time. */
  score(pixels: Pixels, visit: ScoreVisitor): void;
}

/** The place of the highest score. Equal scores go to the earlier. */
export function highest(scores: Float64Array): number {
  let leader = 0;
  let best = scores[0];
  for (let k = 1; k < scores.length; k++) {
    if (scores[k] <= best) continue;
    leader = k;
    best = scores[k];
  }
  return leader;
}

/** Copies a row of scratch memory to the pixels of a chunk. */
export function scatterRow(address: number, indices: Int32Array, count: number, plane: FloatPlane): void {
  const memory = scratchNumbers();
  const start = address / 8;
  if (indices[count - 1] - indices[0] === count - 1) plane.set(memory.subarray(start, start + count), indices[0]);
  else for (let slot = 0; slot < count; slot++) plane[indices[slot]] = memory[start + slot];
}

/** A regression whose value is the one score. */
export class ScoreRegressor {
  private readonly scorer: Scorer;

  constructor(scorer: Scorer) {
    this.scorer = scorer;
  }

  predict(pixels: Pixels, values: Float64Array): void {
    values.fill(Number.NaN, 0, pixels.count);
    this.scorer.score(pixels, (scores, indices, count) => scatterRow(scores.address, indices, count, values));
  }
}
