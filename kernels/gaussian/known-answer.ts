import { range } from '../../src/math/integers.js';
import { dot, matrixOf } from '../../src/math/matrix.js';
import { Random } from '../../src/math/random.js';
import type { Gpu } from '../gpu.js';
import { GaussianClassifier } from './classifier.js';
import { classifyReference, gaussianClass } from './reference.js';

const BAND_COUNT = 6;
const CLASS_COUNT = 5;
const PIXEL_COUNT = 4000;
const REJECT_LIMIT = 12;

/** Whether the device classifies a small seeded scene as the reference does, with little help from float64. */
export async function passesKnownAnswerTest(gpu: Gpu): Promise<boolean> {
  const random = new Random(1);
  const classes = range(CLASS_COUNT).map((index) => {
    const mixing = matrixOf(BAND_COUNT, (row, column) => 20 * random.normal() + (row === column ? 100 : 0));
    const covariance = matrixOf(BAND_COUNT, (row, column) => dot(mixing[row], mixing[column]));
    const mean = range(BAND_COUNT).map(() => 2000 + 100 * random.normal());
    return gaussianClass({ code: index + 1, prior: 1 / CLASS_COUNT, mean, covariance }, REJECT_LIMIT);
  });
  const bands = range(BAND_COUNT).map(() =>
    Uint16Array.from({ length: PIXEL_COUNT }, () => 2000 + 150 * random.normal()),
  );
  const pixels = { count: PIXEL_COUNT, bands };

  const verdicts = new Uint16Array(PIXEL_COUNT);
  const doubtCount = await new GaussianClassifier(classes, gpu).classify(pixels, verdicts);
  const expected = classifyReference(classes, pixels);
  return doubtCount < PIXEL_COUNT / 100 && verdicts.every((verdict, i) => verdict === expected[i]);
}
