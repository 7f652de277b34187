// Not quick: it starts the command.
import { mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { classify, classifyEach, classifyTable, merge, train } from '../../../src/index.js';
import { range } from '../../../src/math/integers.js';
import { Random } from '../../../src/math/random.js';
import { readScene, writeRaster } from '../../support/rasters.js';
import { sameBytes } from '../../support/split-job.js';
import { describeWith, gdalinfo, refuse, scratchFolder, succeed, tool } from '../../support/tools.js';

const at = scratchFolder();
const [width, height] = [700, 300];
const random = new Random(1);

// Two classes with means of -50 and 50 in the first band, and the same spread: a pixel of 0 there is a tie.
const offsets = [-9, -3, 3, 9].flatMap((x) => [-9, 9].map((y) => [x, y]));
const rows = [-50, 50].flatMap((mean, index) => offsets.map(([x, y]) => `${index + 1},${mean + x},${100 + y}`));
const table = at('samples.csv', ['code,b1,b2', ...rows].join('\n'));
const fit = async (options) => (await train({ tables: [table], field: 'code', threads: 1, ...options })).model;
const modelPath = at('model.json');
const model = await fit({ output: modelPath });

const [NODATA_ROWS, TIED_ROWS] = [20, 28];
const first = Float32Array.from(
  range(width * height),
  () => (random.uniform() < 0.5 ? -1 : 1) * (0.5 + 60 * random.uniform() ** 4),
);
first.fill(Number.NaN, 0, NODATA_ROWS * width).fill(0, NODATA_ROWS * width, (NODATA_ROWS + TIED_ROWS) * width);
const scene = await writeRaster(at('scene.tif'), [first, first.map(() => 100)], { width, tile: 128 });
const TIED_SHARE = TIED_ROWS / (height - NODATA_ROWS);

async function run(options = {}) {
  const files = { output: at('*.tif'), confidence: at('*.tif'), probabilities: at('*.tif'), distance: at('*.tif') };
  const result = await classify({ rasters: [scene], model, ...files, backend: 'cpu', threads: 1, ...options });
  return { ...files, result };
}
const floats = await run();
const scaled = { uint8: await run({ probabilityType: 'uint8' }), uint16: await run({ probabilityType: 'uint16' }) };
const STEP_COUNTS = Object.entries({ uint8: 254, uint16: 65_534 });

/** To within half a step, and exactly where they are nodata, 0 or 1. */
async function expectProbabilities(path, expectedPath, stepCount) {
  const [found, expected] = [(await readScene(path)).bands, (await readScene(expectedPath)).bands];
  for (const [band, values] of expected.entries()) {
    const isWrong = (value, i) => {
      const other = found[band][i];
      if (Number.isNaN(value)) return !(Number.isNaN(other) || other === stepCount + 1);
      return !(Math.abs(other - value) <= (Number.isInteger(value) ? 0 : 0.51 / stepCount));
    };
    expect(values.filter(isWrong)).toHaveLength(0);
  }
  expect(expected[0]).toContain(1);
}

test.each(STEP_COUNTS)('%s layers are smaller, and --unscale gives the probabilities', async (type, stepCount) => {
  expect(statSync(scaled[type].probabilities).size).toBeLessThan(0.7 * statSync(floats.probabilities).size);
  const { output } = succeed(['raster', 'convert', scaled[type].confidence, '--unscale', '-o', at('*.tif')]);
  await expectProbabilities(output, floats.confidence, stepCount);
  expect(sameBytes(scaled[type].output, floats.output)).toBe(true);
  expect(sameBytes(scaled[type].distance, floats.distance)).toBe(true);
});

describeWith(['gdal'], 'GDAL', () => {
  test.each(STEP_COUNTS)('unscales a COG of %s', async (probabilityType, stepCount) => {
    const { probabilities } = await run({ probabilityType, cog: true });
    const [, band] = gdalinfo(probabilities).bands;
    expect(band).toMatchObject({ noDataValue: stepCount + 1, offset: 0, overviews: [{}, {}] });
    const output = at('*.tif');
    tool('gdal_translate', '-unscale', '-ot', 'Float32', probabilities, output);
    await expectProbabilities(output, floats.probabilities, stepCount);
  });
});

test('scaled parts merge into the very file of one run, and never with parts of another type', async () => {
  const one = await run({ probabilityType: 'uint8', shard: '1/2' });
  const two = await run({ probabilityType: 'uint8', shard: '2/2' });
  const output = at('*.tif');
  await merge({ parts: [one.probabilities, two.probabilities], output });
  expect(sameBytes(output, scaled.uint8.probabilities)).toBe(true);
  const parts = [one.probabilities, (await run({ shard: '2/2' })).probabilities];
  await expect(merge({ parts, output: at('*.tif') })).rejects.toMatchObject({ code: 'part-mismatch' });

  const countOf = ({ result }) => result.float64Share * (result.classes[0].pixelCount + result.classes[1].pixelCount);
  expect(countOf(one) + countOf(two)).toBeCloseTo(TIED_ROWS * width, 6);
});

test('--each takes the type, and gives the share in doubt', async () => {
  const output = at('*');
  mkdirSync(output);
  const [outcome] = await classifyEach({
    rasters: [scene],
    model,
    output,
    confidence: output,
    probabilityType: 'uint16',
  });
  expect(outcome.float64Share).toBe(TIED_SHARE);
  expect(sameBytes(join(output, 'scene_confidence.tif'), scaled.uint16.confidence)).toBe(true);
});

test('a type that can take no effect is refused', async () => {
  const flags = ['--model', modelPath, '--probability-type', 'uint8', '-o'];
  expect(refuse(['classify', scene, '--distance', at('*.tif'), ...flags, at('*.tif')])).toContain('--confidence');
  expect(refuse(['classify', table, ...flags, at('*.csv')])).toContain('--probability-type is for rasters');
  await expect(run({ probabilityType: 'int8' })).rejects.toThrow('float32, uint8, uint16');
});

test('float64Share is the share of valid pixels in doubt, and null without a float32 search', async () => {
  const shareOf = async (options) =>
    (await classify({ rasters: [scene], model, output: at('*.tif'), threads: 2, ...options })).float64Share;
  expect(floats.result.float64Share).toBe(TIED_SHARE);
  expect(await shareOf({})).toBe(TIED_SHARE);
  expect(await shareOf({ model: await fit({ algorithm: 'min-distance' }) })).toBe(TIED_SHARE);
  expect(await shareOf({ model: await fit({ algorithm: 'knn' }) })).toBeNull();
  expect(await shareOf({ window: { x: 0, y: 0, width, height: NODATA_ROWS } })).toBeNull();
});

test('a row of zeros, which has no spectral angle, is not counted as in doubt', async () => {
  const pixels = at('*.csv', 'b1,b2\n0,0\n0,0\n0,100\n50,100\n');
  const options = { table: pixels, model: await fit({ algorithm: 'spectral-angle' }), output: at('*.csv') };
  expect(await classifyTable(options)).toMatchObject({ nodataCount: 2, float64Share: 0.5 });
});
