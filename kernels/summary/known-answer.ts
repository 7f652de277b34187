import { Random } from '../../src/math/random.js';
import type { Gpu } from '../gpu.js';
import { GpuSummariser } from './gpu.js';
import { summariseReference } from './reference.js';

const PIXEL_COUNT = 3000;

/** Whether the device sums seeded integers exactly, and floats closely. */
export async function summarisesCorrectly(gpu: Gpu): Promise<boolean> {
  const random = new Random(1);
  const valid = Uint8Array.from({ length: PIXEL_COUNT }, () => Number(random.uniform() < 0.9));
  const integers = Int32Array.from(valid, () => 2 ** 32 * random.uniform());
  const floats = Float32Array.from(valid, () => 5 + 3 * random.normal());
  const summariser = new GpuSummariser(gpu);
  const [exact, close] = await Promise.all([integers, floats].map((plane) => summariser.summarise(plane, valid)));
  const [wantedExact, wantedClose] = [integers, floats].map((plane) => summariseReference(plane, valid));
  return (
    (['count', 'min', 'max', 'sum', 'sumOfSquares'] as const).every((key) => exact[key] === wantedExact[key]) &&
    (['count', 'min', 'max', 'mean', 'spread'] as const).every(
      (key) => Math.abs(close[key] / wantedClose[key] - 1) < 1e-7,
    )
  );
}
