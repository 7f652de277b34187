// One pass of the pipeline that writes float32 maps.

import { asPart, type MapPart } from '../../../distributed/shards/map-part.js';
import { shareOf } from '../../../distributed/shards/shard.js';
import { openRaster } from '../../../formats/open-raster.js';
import { writingOutputs } from '../../../formats/output-file.js';
import type { TiffDescription } from '../../../formats/tiff/writer.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';
import { RasterOutput } from '../../../pipeline/raster-output.js';
import { planWindows, windowWork } from '../../../pipeline/windows.js';
import { resizedGrid, wholeWindow } from '../../../raster/grid.js';
import { type MapCounts, type MapJob, type MapResult, NODATA } from './map-lane.js';

export interface MapFile {
  tag: string;
  path: string;
  thumbnail?: string;
  /** Present for all files of a pass that is one shard's. */
  part?: MapPart;
}

export type MapSource = Pick<MapJob, 'bands' | 'masks' | 'area' | 'only' | 'prediction'>;
export type MapLayout = Pick<TiffDescription, 'grid' | 'codec' | 'metadata'>;

export async function writePass(
  pipeline: Pipeline,
  source: MapSource,
  { grid, codec, metadata }: MapLayout,
  files: readonly MapFile[],
): Promise<MapCounts> {
  // Float32 hardly compresses, so a map's tiles take as much room again as its plane.
  const plan = planWindows(source.bands, source.area, 8 * files.length);
  const { piece, tileWidth, tileHeight } = plan;
  const format = { tileWidth, tileHeight, codec };
  const job: MapJob = { kind: 'maps', ...source, ...format, piece };
  const totals = { predicted: 0, guessed: 0, lost: 0 };
  await writingOutputs(async (create) => {
    const common = { ...format, grid, dataType: 'float32', nodata: Math.fround(NODATA), metadata } as const;
    const writers = files.map(({ path, tag, part }) => {
      const description = { ...common, bandNames: [tag], bandMetadata: [{ image_type: tag }] };
      return new RasterOutput(create, path, part ? asPart(description, part) : description, {});
    });
    const onResult = ({ tiles, counts }: MapResult): void => {
      for (const [index, own] of tiles.entries()) for (const tile of own) writers[index].add(tile);
      for (const key of ['predicted', 'guessed', 'lost'] as const) totals[key] += counts[key];
    };
    const windows = files[0].part ? shareOf(plan.windows, files[0].part) : plan.windows;
    await pipeline.run({ path: source.bands[0].image.path, job, onResult, ...windowWork({ ...plan, windows }) });
    for (const writer of writers) await writer.finish([]);
  });
  return totals;
}

/** By nearest neighbour, so that classes stay classes. */
export async function writeThumbnail(
  pipeline: Pipeline,
  { tag, path, thumbnail }: MapFile,
  layout: MapLayout,
  factor: number,
): Promise<void> {
  if (!thumbnail) return;
  const full = layout.grid;
  const [width, height] = [full.width, full.height].map((side) => Math.max(1, Math.floor(side / factor)));
  const [across, down] = [full.width / width, full.height / height];
  const grid = resizedGrid(full, width, height);
  const { image } = await openRaster(path);
  const band = { image, band: 0, alignment: { x: { scale: across, offset: 0 }, y: { scale: down, offset: 0 } } };
  await writePass(pipeline, { bands: [band], masks: [], area: wholeWindow(grid) }, { ...layout, grid }, [
    { tag, path: thumbnail },
  ]);
}
