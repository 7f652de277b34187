import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { addComoments, emptyComoments } from '../../kernels/covariance/simd.js';
import { isFloat, newPlane } from '../../kernels/samples.js';
import { GpuSummariser } from '../../kernels/summary/gpu.js';
import { meanAndStddev, summariseReference } from '../../kernels/summary/reference.js';
import { summarise } from '../../kernels/summary/simd.js';
import { Moments } from '../../src/math/moments.js';
import { Random } from '../../src/math/random.js';
import { openGpu } from '../../src/pipeline/gpu-device.js';
import { describeWith, expectClose } from '../support/tools.js';

const INTEGER_TYPES = ['uint8', 'int8', 'uint16', 'int16', 'uint32', 'int32'];

const DRAWS = {
  anyBits: (random) => 2 ** 32 * random.uniform(),
  allOnes: () => -1,
  signBit: () => -(2 ** 31) - 2 ** 15 - 2 ** 7,
  lowest: () => -(2 ** 31),
  centred: (random) => random.normal(),
  offset: (random) => 1e6 + random.normal(),
  tiny: (random) => 1e-41 * (3 + random.normal()),
  anyScale: (random) => random.normal() * 10 ** (60 * random.uniform() - 30),
};

const samples = (types) =>
  fc
    .record({
      type: fc.constantFrom(...types),
      draw: fc.constantFrom(...Object.keys(DRAWS)),
      length: fc.oneof(
        fc.integer({ min: 1, max: 600 }),
        fc.integer({ min: 65_000, max: 66_000 }),
        fc.constantFrom(8, 4000, 65_544),
      ),
      validShare: fc.constantFrom(undefined, 1, 0.9, 0.001, 0),
    })
    .map(({ type, draw, length, validShare }) => {
      const random = new Random(length);
      const valid =
        validShare === undefined ? undefined : Uint8Array.from({ length }, () => Number(random.uniform() < validShare));
      return {
        type,
        valid,
        plane: newPlane(type, length).map((_, i) => (valid?.[i] === 0 ? Number.NaN : DRAWS[draw](random))),
      };
    });

function equalsReference(run, floatTypes, tolerance, numRuns) {
  test('exactly, for integers', () =>
    fc.assert(
      fc.asyncProperty(samples(INTEGER_TYPES), async ({ plane, valid }) => {
        expect(await run(plane, valid)).toEqual(summariseReference(plane, valid));
      }),
      { numRuns },
    ));

  test(`to ${tolerance}, for floats`, () =>
    fc.assert(
      fc.asyncProperty(samples(floatTypes), async ({ type, plane, valid }) => {
        const [found, expected] = [await run(plane, valid), summariseReference(plane, valid)];
        expect([found.count, found.min, found.max]).toEqual([expected.count, expected.min, expected.max]);
        if (found.count > 0)
          expectClose(...[found, expected].map((each) => Object.values(meanAndStddev(each, isFloat(type)))), tolerance);
      }),
      { numRuns },
    ));
}

test('the reference gives the textbook figures', () => {
  for (const plane of [Uint8Array, Float32Array].map((type) => type.of(2, 4, 4, 4, 5, 5, 7, 9))) {
    expect(meanAndStddev(summariseReference(plane), plane instanceof Float32Array)).toEqual({ mean: 5, stddev: 2 });
  }
});

describe('the SIMD summary equals the reference', () => equalsReference(summarise, ['float32', 'float64'], 1e-9, 120));

describeWith(['gpu'], 'the GPU summary equals the reference', () => {
  let summariser;
  beforeAll(async () => {
    summariser = new GpuSummariser(await openGpu({}));
  });
  equalsReference(async (plane, valid) => (await summariser.summarise([plane], () => valid))[0], ['float32'], 1e-7, 80);

  test('also in the mean of standardised data, which is almost 0', async () => {
    const random = new Random(1);
    const raw = Float32Array.from({ length: 50_000 }, () => random.normal());
    const { mean } = summarise(raw);
    const plane = raw.map((value) => value - mean);
    expectClose(
      (await summariser.summarise([plane], () => undefined))[0].mean,
      plane.reduce((a, b) => a + b) / plane.length,
      1e-6,
    );
  });
});

test("the SIMD covariance equals Welford's", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 7 }), fc.integer({ min: 20, max: 3000 }), (bandCount, count) => {
      const random = new Random(count);
      const valid = Uint8Array.from({ length: count }, () => Number(random.uniform() < 0.8));
      const common = Float64Array.from(valid, () => random.normal());
      const bands = Array.from({ length: bandCount }, (_, band) =>
        Float32Array.from(common, (value, i) => (valid[i] ? 1e4 * band + 3 * value + random.normal() : Number.NaN)),
      );
      const [found, expected] = [emptyComoments(bandCount), new Moments(bandCount)];
      addComoments(found, { count, bands, valid });
      for (let i = 0; i < count; i++)
        if (valid[i])
          expected.add(
            Float64Array.from(bands, (band) => band[i]),
            0,
          );
      const lowerTriangle = expected.covariance().flatMap((row, i) => row.slice(0, i + 1));
      expectClose(
        [...found.products].map((product) => product / (found.count - 1)),
        lowerTriangle,
        1e-9,
      );
    }),
  );
});
