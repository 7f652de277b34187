// A cloud-optimised GeoTIFF needs its smallest overview first, and that is known last. So each level is first written
// to a scratch file, and their compressed tiles are then copied across in order.

import { openByteSource } from '../formats/byte-source.js';
import type { OutputFile } from '../formats/output-file.js';
import { readDirectories } from '../formats/tiff/directory.js';
import { describeImage } from '../formats/tiff/image.js';
import { blockCounts, type TiffImage } from '../formats/tiff/storage.js';
import { type TiffDescription, TiffWriter } from '../formats/tiff/writer.js';
import { SAME_GRID } from '../raster/alignment.js';
import { wholeWindow } from '../raster/grid.js';
import { bytesPerPixel } from '../raster/scene.js';
import { onCpu } from './backend.js';
import type { JobOptions } from './job.js';
import type { OverviewJob, OverviewTiles } from './overview-lane.js';
import { type Pipeline, withPipeline } from './pipeline.js';
import { planWindows, windowWork } from './windows.js';

const SMALLEST_OVERVIEW_SIDE = 256;

interface Level {
  description: TiffDescription;
  image: TiffImage;
}

async function openLevel({ temporaryPath }: OutputFile, description: TiffDescription): Promise<Level> {
  const source = openByteSource(temporaryPath);
  try {
    const { value: directory } = await readDirectories(source).next();
    return { description, image: describeImage(temporaryPath, directory, description.nodata) };
  } finally {
    source.close();
  }
}

async function halve(
  { description, image }: Level,
  file: OutputFile,
  averages: boolean,
  pipeline: Pipeline,
): Promise<Level> {
  const { nodata, codec, hasPredictor } = description;
  const bands = description.bandNames.map((_, band) => ({ image, band, alignment: SAME_GRID, nodata }));
  const grid = { width: Math.ceil(image.width / 2), height: Math.ceil(image.height / 2) };
  const plan = planWindows(bands, wholeWindow(grid), 5 * bytesPerPixel(bands));
  const { tileWidth, tileHeight } = plan;
  const halved = { ...description, grid, tileWidth, tileHeight };
  const writer = new TiffWriter(file, halved);
  const job: OverviewJob = { bands, averages, codec, hasPredictor, tileWidth, tileHeight };
  const onResult = ({ tiles }: OverviewTiles): void => {
    for (const tile of tiles) writer.add(tile);
  };
  await pipeline.run({ path: file.path, job, onResult, ...windowWork(plan) });
  writer.finish();
  return openLevel(file, halved);
}

async function copyTiles({ image }: Level, writer: TiffWriter, levelIndex: number): Promise<void> {
  const { across, perPlane } = blockCounts(image);
  const { byteOffsets, byteCounts } = image.storage;
  // One for all tiles, as garbage of the file's size would be collected too late.
  const buffer = new Uint8Array(byteCounts.reduce((most, count) => Math.max(most, count), 0));
  const source = openByteSource(image.path);
  try {
    for (let tile = 0; tile < perPlane; tile++) {
      // A tile's bands lie together, so that one request fetches them all.
      for (let band = 0; band < image.bandCount; band++) {
        const index = band * perPlane + tile;
        const bytes = buffer.subarray(0, byteCounts[index]);
        await source.read(byteOffsets[index], bytes);
        writer.add({ band, column: tile % across, row: Math.floor(tile / across), bytes }, levelIndex);
      }
    }
  } finally {
    source.close();
  }
}

export interface CogSource {
  /** The finished full image. */
  file: OutputFile;
  description: TiffDescription;
  /** Overviews are means of the valid pixels. Otherwise they are nearest neighbours, as classes need. */
  averages: boolean;
}

export async function writeCog(
  target: OutputFile,
  full: CogSource,
  newScratch: () => OutputFile,
  options: JobOptions,
): Promise<void> {
  const levels = [await openLevel(full.file, full.description)];
  await withPipeline('overview', onCpu(options), async (pipeline) => {
    for (
      let last = levels[0];
      Math.max(last.image.width, last.image.height) > SMALLEST_OVERVIEW_SIDE;
      last = levels[levels.length - 1]
    ) {
      levels.push(await halve(last, newScratch(), full.averages, pipeline));
    }
  });
  const writer = new TiffWriter(
    target,
    full.description,
    levels.slice(1).map(({ description }) => description),
  );
  for (const [index, level] of [...levels.entries()].reverse()) {
    options.signal?.throwIfAborted();
    await copyTiles(level, writer, index);
  }
  writer.finish();
}
