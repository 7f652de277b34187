import type { RasterFile } from './raster-file.js';

/** GDAL tags four bands of bytes as red, green, blue and alpha, and says in its metadata when they are not. */
export function applyBandColors(file: RasterFile<unknown>): void {
  const { bands } = file;
  const lastColor = bands[bands.length - 1].color;
  if (lastColor) file.hasAlpha = bands.length > 1 && lastColor === 'alpha';
  const isColor = (color: string, band: number): boolean =>
    bands[band]?.color ? bands[band].color === color : Boolean(file.isRgb);
  file.isRgb = ['red', 'green', 'blue'].every(isColor);
}
