// How a grid lies in its picture.

import { InputError } from '../../base/errors.js';
import type { Grid } from '../../formats/raster-file.js';
import type { Size } from '../../raster/grid.js';
import { Canvas } from '../../report/legend-canvas.js';

const USUAL_SIZE = 1024;
const MAX_SIZE = 8192;

/** `size` is the longest side. By default a small grid grows by a whole factor, which keeps its pixels even. */
export function pictureSize({ width, height, transform }: Grid, size?: number): Size {
  if (size !== undefined && !(Number.isInteger(size) && size >= 1 && size <= MAX_SIZE))
    throw new InputError('bad-option', `--size is ${size}. Give a whole number of pixels from 1 to ${MAX_SIZE}.`);
  // Oblong pixels keep their shape.
  const [, a = 1, b = 0, , c = 0, d = 1] = transform ?? [];
  const aspect = Math.hypot(a, c) / Math.hypot(b, d);
  const sides = [width * Math.max(aspect, 1), height * Math.max(1 / aspect, 1)];
  const longest = Math.max(...sides);
  const wanted = size ?? (longest > USUAL_SIZE ? USUAL_SIZE : longest * Math.floor(USUAL_SIZE / Math.round(longest)));
  const [across, down] = sides.map((side) => Math.max(1, Math.round((side * wanted) / longest)));
  return { width: across, height: down };
}

/** For each of `length` pixels along an axis, the one of `otherLength` pixels that holds its centre. */
export function nearestPixels(length: number, otherLength: number): Int32Array {
  return Int32Array.from({ length }, (_, pixel) => Math.floor(((pixel + 0.5) * otherLength) / length));
}

/** Enlarges a drawing of the grid to the picture's size, and turns north up and east right. */
export function framed(drawing: Canvas, { transform }: Grid, size: Size): Canvas {
  const [columns, rows] = [nearestPixels(size.width, drawing.width), nearestPixels(size.height, drawing.height)];
  const [, a = 1, b = 0, , c = 0, d = -1] = transform ?? [];
  // Mirroring cannot right a grid that lies on its side.
  if (Math.abs(a * d) > Math.abs(b * c)) {
    if (a < 0) columns.reverse();
    if (d > 0) rows.reverse();
  }
  const picture = new Canvas(size);
  const [source, target] = [drawing, picture].map(({ rgba }) => new Uint32Array(rgba.buffer));
  let at = 0;
  for (const row of rows) for (const column of columns) target[at++] = source[row * drawing.width + column];
  return picture;
}
