import fc from 'fast-check';
import ndarray from 'ndarray';
import { expect, test } from 'vitest';
import { fromSamples, toSamples, writeArray } from '../../../src/index.js';
import { range } from '../../../src/math/integers.js';
import { readScene } from '../../support/rasters.js';
import { scratchFolder } from '../../support/tools.js';

const at = scratchFolder();

const STORES = [Array, Buffer, Uint8ClampedArray, Int16Array, Float32Array];
const side = fc.integer({ min: 2, max: 6 });
const step = fc.constantFrom(1, -1, 2);

/** Views that are cut, reversed, thinned and transposed. One axis can be longer than a tile. */
const views = fc
  .record({
    store: fc.constantFrom(...STORES),
    shape: fc.tuple(side, side, fc.oneof(side, fc.constant(300))),
    steps: fc.tuple(step, step, step),
    axes: fc.shuffledSubarray([0, 1, 2], { minLength: 3 }),
  })
  .filter(({ shape, axes }) => shape[axes[0]] < 300)
  .map(({ store, shape, steps, axes }) => {
    const values = store.from(range(shape[0] * shape[1] * shape[2]).map((index) => index % 251));
    return ndarray(values, shape)
      .lo(0, 1, 1)
      .step(...steps)
      .transpose(...axes);
  });

function valuesOf(array) {
  const [bandCount, height, width] = array.shape;
  const planeOf = (band) => range(height * width).map((i) => array.get(band, Math.floor(i / width), i % width));
  return range(bandCount).map(planeOf);
}

test('any view becomes samples in reading order, and comes back', () => {
  fc.assert(
    fc.property(views, (view) => {
      const [bandCount, height, width] = view.shape;
      const planes = valuesOf(view);
      const samples = toSamples(view);
      expect(samples.shape).toEqual([height * width, bandCount]);
      expect([...samples.data]).toEqual(range(height * width).flatMap((pixel) => planes.map((plane) => plane[pixel])));
      expect(valuesOf(fromSamples(samples, { width, height }))).toEqual(planes);
    }),
  );
});

test('any view is written as it looks', async () => {
  await fc.assert(
    fc.asyncProperty(views, async (view) => {
      const { output } = await writeArray(view, { output: at('*.tif') });
      expect((await readScene(output)).bands.map((plane) => [...plane])).toEqual(valuesOf(view));
    }),
    { numRuns: 30 },
  );
});
