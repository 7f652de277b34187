// Whether a device gives the CPU's results, for every kernel that it can run.

import { Random } from '../../src/math/random.js';
import type { Gpu } from '../gpu/gpu.js';
import { GpuSummariser } from '../summary/gpu.js';
import { summariseReference } from '../summary/reference.js';
import { type CompiledTrial, pixelsOf } from './trials.js';

const PIXEL_COUNT = 3000;
const MOST_DOUBT_SHARE = 0.05;

/** Whether the device sums seeded integers exactly, and floats closely. */
async function summarisesCorrectly(gpu: Gpu): Promise<boolean> {
  const random = new Random(1);
  const valid = Uint8Array.from({ length: PIXEL_COUNT }, () => Number(random.uniform() < 0.9));
  const integers = Int32Array.from(valid, () => 2 ** 32 * random.uniform());
  const floats = Float32Array.from(valid, () => 5 + 3 * random.normal());
  const [exact, close] = await new GpuSummariser(gpu).summarise([integers, floats], () => valid);
  const [wantedExact, wantedClose] = [integers, floats].map((plane) => summariseReference(plane, valid));
  return (
    (['count', 'min', 'max', 'sum', 'sumOfSquares'] as const).every((key) => exact[key] === wantedExact[key]) &&
    (['count', 'min', 'max', 'mean', 'spread'] as const).every(
      (key) => Math.abs(close[key] / wantedClose[key] - 1) < 1e-7,
    )
  );
}

/** A device that left most pixels in doubt would give the right map, but only by the CPU's work. */
async function classifiesCorrectly(trial: CompiledTrial): Promise<boolean> {
  const pixels = pixelsOf(trial, PIXEL_COUNT);
  const found = new Uint16Array(PIXEL_COUNT);
  const expected = new Uint16Array(PIXEL_COUNT);
  const doubtCount = (await trial.onDevice.classify(pixels, found)) ?? 0;
  await trial.classifierOn().classify(pixels, expected);
  return doubtCount < MOST_DOUBT_SHARE * PIXEL_COUNT && found.every((verdict, i) => verdict === expected[i]);
}

export async function givesKnownAnswers(gpu: Gpu, trials: readonly CompiledTrial[]): Promise<boolean> {
  for (const trial of trials) if (!(await classifiesCorrectly(trial))) return false;
  return summarisesCorrectly(gpu);
}
