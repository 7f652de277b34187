// The least that a job could take, and what a GPU would be fed. One thread, in this process.
// Usage: npm run bench:floor

import type { Gpu } from '../kernels/gpu.js';
import { openByteSource } from '../src/formats/byte-source.js';
import { openRaster } from '../src/formats/open-raster.js';
import { CODECS } from '../src/formats/tiff/codecs/codecs.js';
import { storedRowBytes, type TiffImage } from '../src/formats/tiff/storage.js';
import { openClassifier } from '../src/jobs/classify/classifier.js';
import { ClassifyLane } from '../src/jobs/classify/classify-lane.js';
import { createPredictor } from '../src/models/predictor.js';
import { planWindows } from '../src/pipeline/windows.js';
import { pixelCountOf, wholeWindow } from '../src/raster/grid.js';
import { SceneReader } from '../src/raster/readers/scene-reader.js';
import { openScene } from '../src/raster/recipe/open-scene.js';
import { median } from './measure.js';
import { deflatedScene, model, sceneAs } from './scenes.js';

const RUN_COUNT = 3;

async function seconds(work: () => Promise<void>): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run < RUN_COUNT; run++) {
    const start = performance.now();
    await work();
    times.push((performance.now() - start) / 1000);
  }
  return median(times);
}

/** Reads and decompresses every block, and does nothing with it. */
async function floorSeconds(path: string, usesKernels: boolean): Promise<number> {
  const image = (await openRaster(path)).image as TiffImage;
  const { byteOffsets, byteCounts, compression, storedHeight } = image.storage;
  const [source, codec] = [openByteSource(path), CODECS[compression]];
  const capacity = storedHeight * storedRowBytes(image);
  const buffer = new Uint8Array(2 * capacity);
  return seconds(async () => {
    for (const [index, byteOffset] of byteOffsets.entries()) {
      const encoded = buffer.subarray(0, byteCounts[index]);
      await source.read(byteOffset, encoded);
      if (!(usesKernels && codec?.decodeQuickly?.(encoded, capacity))) await codec?.decode(encoded, capacity, image);
    }
  });
}

/** A GPU worker's whole loop, around a device that takes a copy of the upload and at once gives a real tile's verdicts. */
async function feedRate(path: string): Promise<number> {
  const { bands, masks, grid } = await openScene({ rasters: [path] });
  const classifier = await openClassifier({ model: model() });
  const area = wholeWindow(grid);
  const { windows, ...shapes } = planWindows(bands, area, 1);
  const pixels = await new SceneReader(bands).read(windows[0]);
  const verdicts = new Uint16Array(pixels.count);
  await createPredictor(classifier.model).classify(pixels, verdicts);

  const uploaded = new Uint8Array(2 ** 26);
  const device: Pick<Gpu, 'compile'> = {
    compile: () => async (threadCount, values) => {
      let at = 0;
      for (const part of 'inputs' in values ? values.inputs.flat() : []) {
        uploaded.set(part, at);
        at += part.length;
      }
      return new Uint16Array(new Float32Array(verdicts.subarray(0, threadCount)));
    },
  };
  const lane = new ClassifyLane({ bands, masks, classifier, layers: [], area, ...shapes }, device as Gpu);
  const time = await seconds(async () => {
    for (const window of windows) await lane.run({ window });
  });
  return pixelCountOf(area) / time / 1e6;
}

const scenes = {
  deflate: deflatedScene(),
  uncompressed: sceneAs('uncompressed'),
  LZW: sceneAs('LZW'),
  ZSTD: sceneAs('ZSTD'),
};
for (const [name, path] of Object.entries(scenes)) {
  console.log(
    `${name}: reading and decompressing alone takes one thread ${(await floorSeconds(path, true)).toFixed(2)} s`,
  );
}
console.log(`deflate: with node:zlib, ${(await floorSeconds(scenes.deflate, false)).toFixed(2)} s`);
for (const name of ['deflate', 'uncompressed'] as const) {
  console.log(`${name}: one worker feeds a GPU ${(await feedRate(scenes[name])).toFixed(1)} Mpixel/s`);
}
