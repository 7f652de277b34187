import { bytesOf, type Plane } from '../samples.js';

/** How decompressed rows of pixel-interleaved samples are stored. */
export interface Packing {
  width: number;
  samplesPerPixel: number;
  bytesPerSample: number;
  bigEndian: boolean;
  /** Each sample is its difference from the pixel to its left (TIFF's predictor 2). */
  differenced: boolean;
}

/** A plane to fill for each sample of the pixel, or undefined for a sample that is not wanted. */
export type PlaneTargets = readonly (Plane | undefined)[];

/** Splits `rows` rows of `bytes` into planes, one byte at a time. */
export function unpackReference(bytes: Uint8Array, packing: Packing, rows: number, planes: PlaneTargets): void {
  const { width, samplesPerPixel, bytesPerSample: size, bigEndian, differenced } = packing;
  for (const [sample, plane] of planes.entries()) {
    if (!plane) continue;
    const target = bytesOf(plane);
    for (let pixel = 0; pixel < width * rows; pixel++) {
      const from = (pixel * samplesPerPixel + sample) * size;
      const addsLeft = differenced && pixel % width > 0;
      let total = 0;
      for (let byte = 0; byte < size; byte++) {
        total = (total >> 8) + bytes[from + (bigEndian ? size - 1 - byte : byte)];
        if (addsLeft) total += target[(pixel - 1) * size + byte];
        target[pixel * size + byte] = total;
      }
    }
  }
}
