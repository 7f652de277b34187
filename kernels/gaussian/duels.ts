// A pixel in doubt usually has only two classes still in the running. With many bands float64 is then several times
// quicker, as it measures those two alone.
import { gatherPixels, indicesInDoubt } from '../doubts.js';
import type { Pixels } from '../samples.js';
import { VERDICT_SHIFT } from '../verdict.js';
import { Float64Scorer } from './float64.js';
import { decide, type GaussianClass } from './reference.js';

/** A search's answer has its leader's verdict in the low half. The high half has the only rival's, in doubt, or else 0. */
export const RIVAL_SHIFT = 16;
const BATCH_DISTANCES = 2 ** 16;

export class Duels {
  private readonly classes: readonly GaussianClass[];
  private readonly scorers: Float64Scorer[] = [];

  constructor(classes: readonly GaussianClass[]) {
    this.classes = classes;
  }

  /** Replaces the verdict of each duel by the reference's, and returns how many there were. */
  settle(pixels: Pixels, verdicts: Uint16Array, answers: Uint32Array): number {
    const duels = indicesInDoubt(verdicts, pixels.count).filter((pixel) => answers[pixel] >>> RIVAL_SHIFT !== 0);
    const batchPixels = Math.ceil(BATCH_DISTANCES / this.classes.length);
    for (let first = 0; first < duels.length; first += batchPixels)
      this.settleBatch(pixels, duels.slice(first, first + batchPixels), verdicts, answers);
    return duels.length;
  }

  private settleBatch(pixels: Pixels, batch: readonly number[], verdicts: Uint16Array, answers: Uint32Array): void {
    const { classes } = this;
    const slotsByClass = classes.map((): number[] => []);
    for (const [slot, pixel] of batch.entries()) {
      slotsByClass[verdicts[pixel] >>> VERDICT_SHIFT].push(slot);
      slotsByClass[answers[pixel] >>> (RIVAL_SHIFT + VERDICT_SHIFT)].push(slot);
    }
    const distances = new Float64Array(batch.length * classes.length).fill(Infinity);
    for (const [index, slots] of slotsByClass.entries()) {
      if (slots.length === 0) continue;
      this.scorers[index] ??= new Float64Scorer([classes[index]]);
      const own = gatherPixels(
        pixels,
        slots.map((slot) => batch[slot]),
      );
      this.scorers[index].measure(own, ({ start, end, values }) => {
        for (let i = start; i < end; i++) distances[slots[i] * classes.length + index] = values[i - start];
      });
    }
    for (const [slot, pixel] of batch.entries()) verdicts[pixel] = decide(classes, distances, slot * classes.length);
  }
}
