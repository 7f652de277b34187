import type { Block } from '../report/report.js';
import { classLabel } from '../report/tables.js';
import { type DrawOptions, drawRaster } from './draw-raster.js';

/** A map and the key of any classes, for a report. */
export async function mapBlocks(
  path: string,
  { size, bands, nodata, mask, threads, signal, asClasses = true }: Omit<DrawOptions, 'rasters'>,
): Promise<Block[]> {
  const { png, classes } = await drawRaster({
    rasters: [path],
    asClasses,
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
