// The least that a job could take. One thread, in this process.
// Usage: npm run bench:floor

import { openByteSource } from '../src/formats/byte-source.js';
import { openRaster } from '../src/formats/open-raster.js';
import { CODECS } from '../src/formats/tiff/codecs/codecs.js';
import { storedRowBytes, type TiffImage } from '../src/formats/tiff/storage.js';
import { median } from './measure.js';
import { deflatedScene, sceneAs } from './scenes.js';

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
