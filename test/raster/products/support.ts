import { mkdirSync } from 'node:fs';
import { expect } from 'vitest';
import { newPlane } from '../../../kernels/samples.js';
import { InputError } from '../../../src/base/errors.js';
import { openBlocks } from '../../../src/formats/open-raster.js';

export const WIDTH = 12;
export const filled = (value, Type = Uint16Array) => new Type(WIDTH * WIDTH).fill(value);
/** Planes that hold 1, 2, 3 and so on, by name. */
export const numbered = (names) => Object.fromEntries(names.map((name, index) => [name, filled(index + 1)]));
export const usualNames = ({ bands }) => bands.filter(({ isExtra }) => !isExtra).map(({ name }) => name);
export const bandOf = ({ bands }, wanted) => bands.find(({ name }) => name === wanted);

export function newFolder(scratch, name = '*') {
  const folder = scratch(name);
  mkdirSync(folder, { recursive: true });
  return folder;
}

/** All pixels of a band or mask, read as a worker would: from a copy of its image's plain data. */
export async function pixelsOf(layer) {
  const image = structuredClone((await layer.open()).image);
  const { width, height, blockWidth, blockHeight, dataType } = image;
  const pixels = newPlane(dataType, width * height);
  const block = newPlane(dataType, blockWidth * blockHeight);
  const planes = Array.from({ length: image.bandCount }, (_, band) => (band === layer.index ? block : undefined));
  const reader = openBlocks(image);
  try {
    for (let y = 0; y < height; y += blockHeight) {
      for (let x = 0; x < width; x += blockWidth) {
        await reader.read(x / blockWidth, y / blockHeight, planes);
        for (let row = 0; row < Math.min(blockHeight, height - y); row++) {
          const start = row * blockWidth;
          pixels.set(block.subarray(start, start + Math.min(blockWidth, width - x)), (y + row) * width + x);
        }
      }
    }
  } finally {
    reader.close();
  }
  return pixels;
}

export const firstPixel = async (layer) => (await pixelsOf(layer))[0];

export function matches({ values = [], bits = [] }, value) {
  return (
    values.some(([least, greatest]) => value >= least && value <= greatest) || bits.some((bit) => (value >> bit) & 1)
  );
}

/** The count of pixels that no nodata or mask leaves out, and each band's mean there in its units. */
export async function survey(product) {
  const bands = product.bands.filter(({ isExtra }) => !isExtra);
  const planes = await Promise.all(bands.map(pixelsOf));
  const [mask] = product.cloudMasks;
  const valid = (await pixelsOf(mask)).map((value, i) =>
    Number(!matches(mask.leavesOut, value) && planes.every((plane, band) => plane[i] !== bands[band].nodata)),
  );
  const count = valid.reduce((sum, each) => sum + each, 0);
  const means = bands.map(({ name, units }, band) => {
    const sum = planes[band].reduce((total, value, i) => total + value * valid[i], 0);
    return [name, (sum / count) * units.scale + units.offset];
  });
  return { count, ...Object.fromEntries(means) };
}

/** The code and message of the InputError that a promise must end in. */
export async function refusal(promise) {
  const error = await promise.then(
    () => 'nothing was refused',
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  return `${error.code}: ${error.message}`;
}
