// What `info` says alike of rasters and of vector files.
import type { RasterInfo } from '../../raster/info.js';

export function crsRows(crs: RasterInfo['crs']): string[][] {
  if (!crs) return [['CRS', 'none']];
  const name = [crs.epsg ? `EPSG:${crs.epsg}` : 'user-defined', crs.name].filter(Boolean).join(', ');
  return [
    ['CRS', name],
    [crs.proj ? 'PROJ' : 'WKT', crs.proj ?? crs.wkt ?? ''],
  ];
}

/** On one line, and without the control characters that a terminal would obey. */
export function shortened(text: string, mostLength = 100): string {
  const line = text.replace(/[\s\p{Cc}]+/gu, ' ');
  return line.length > mostLength ? `${line.slice(0, mostLength)}...` : line;
}
