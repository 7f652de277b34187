import type { Block } from '../report/report.js';
import { classLabel } from '../report/tables.js';
import { type DrawOptions, drawRaster } from './draw-raster.js';

/** A class map and its key, for a report. */
export async function mapBlocks(
  path: string,
  { size, bands, nodata, mask, threads, signal }: Omit<DrawOptions, 'rasters'>,
): Promise<Block[]> {
  const { png, classes } = await drawRaster({
    rasters: [path],
    asClasses: true,
    size,
    bands,
    nodata,
    mask,
    threads,
    signal,
  });
  return [
    { kind: 'map', description: `Map of ${path}`, png },
    { kind: 'key', entries: classes.map((item) => ({ name: classLabel(item), color: item.color })) },
  ];
}
