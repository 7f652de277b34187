import type { RasterFile } from './raster-file.js';

export const RGB = ['red', 'green', 'blue'];

/** GDAL tags four bands of bytes as red, green, blue and alpha, and says in its metadata when they are not. */
export function applyBandColors(file: RasterFile<unknown>): void {
  const { bands } = file;
  const lastColor = bands[bands.length - 1].color;
  if (lastColor) file.hasAlpha = bands.length > 1 && lastColor === 'alpha';
  const colors = bands.slice(0, 3).map((_, index) => colorOf(file, index));
  file.isRgb = RGB.every((color, index) => colors[index] === color);
  // The bands that were not overridden keep what the tag said.
  for (const [index, color] of file.isRgb ? [] : colors.entries()) if (color) bands[index].color ??= color;
}

/** What colour a band shows, in GDAL's words and in lower case. Undefined if it is none. */
export function colorOf({ bands, isRgb, hasAlpha }: RasterFile<unknown>, index: number): string | undefined {
  const tagged = hasAlpha && index === bands.length - 1 ? 'alpha' : isRgb ? RGB[index] : undefined;
  const color = bands[index].color || tagged;
  return color && !['gray', 'undefined', 'palette'].includes(color) ? color : undefined;
}

/** `alphas` are a palette's, by value. */
export function transparentValuesOf(alphas: readonly number[] = []): number[] {
  return alphas.flatMap((alpha, value) => (alpha < 255 ? value : []));
}
