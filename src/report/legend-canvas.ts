// The pixels that legends and keys are drawn on: red, green, blue and straight alpha, top row first.
import { encodePng } from '../formats/png.js';
import type { Rgb } from '../formats/raster-file.js';
import type { Window } from '../raster/grid.js';

/** A shape, as how much of each pixel it covers, from 0 to 255. */
export interface Coverage {
  width: number;
  height: number;
  levels: Uint8Array;
}

/** It starts transparent. Callers keep what they draw inside it. */
export class Canvas {
  readonly width: number;
  readonly height: number;
  readonly rgba: Uint8ClampedArray;

  constructor({ width, height }: { width: number; height: number }) {
    this.width = width;
    this.height = height;
    this.rgba = new Uint8ClampedArray(4 * width * height);
  }

  fill({ x, y, width, height }: Window, color: Rgb): void {
    const pixel = [...color, 255];
    const row = Uint8Array.from({ length: 4 * width }, (_, i) => pixel[i % 4]);
    for (let line = y; line < y + height; line++) this.rgba.set(row, 4 * (line * this.width + x));
  }

  /** The outermost pixels of the box. */
  outline(box: Window, color: Rgb): void {
    for (const y of [box.y, box.y + box.height - 1]) this.fill({ ...box, y, height: 1 }, color);
    for (const x of [box.x, box.x + box.width - 1]) this.fill({ ...box, x, width: 1 }, color);
  }

  /** Lays a colour over what is there, through a shape. */
  stamp({ width, levels }: Coverage, x: number, y: number, color: Rgb): void {
    const { rgba } = this;
    for (let i = 0; i < levels.length; i++) {
      if (levels[i] === 0) continue;
      const at = 4 * ((y + Math.floor(i / width)) * this.width + x + (i % width));
      const [over, under] = [levels[i], rgba[at + 3] * (1 - levels[i] / 255)];
      for (let channel = 0; channel < 3; channel++)
        rgba[at + channel] = (color[channel] * over + rgba[at + channel] * under) / (over + under);
      rgba[at + 3] = over + under;
    }
  }

  /** Replaces the pixels at the top left with those of a canvas that is no larger. */
  paste({ width, height, rgba }: Canvas): void {
    for (let y = 0; y < height; y++)
      this.rgba.set(rgba.subarray(4 * y * width, 4 * (y + 1) * width), 4 * y * this.width);
  }

  toPng(): Uint8Array {
    return encodePng(this.rgba, this.width, this.height);
  }
}
