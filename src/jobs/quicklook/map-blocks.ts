import { rounded } from '../../base/wording.js';
import type { Block } from '../../report/report.js';
import { classLabel } from '../../report/tables.js';
import { type DrawOptions, drawRaster } from './draw-raster.js';

/** A map and its key, for a report. */
export async function mapBlocks(
  path: string,
  { size, bands, nodata, mask, threads, signal, asClasses = true }: Omit<DrawOptions, 'rasters'>,
): Promise<Block[]> {
  const { png, classes, ranges } = await drawRaster({
    rasters: [path],
    asClasses,
    size,
    bands,
    nodata,
    mask,
    threads,
    signal,
  });
  const shades = ranges.flatMap(([black, white]) => [
    { name: `${rounded(black, 4)} or less`, color: '#000000' },
    { name: `${rounded(white, 4)} or more`, color: '#ffffff' },
  ]);
  return [
    { kind: 'map', description: `Map of ${path}`, png },
    { kind: 'key', entries: [...shades, ...classes.map((item) => ({ name: classLabel(item), color: item.color }))] },
  ];
}
