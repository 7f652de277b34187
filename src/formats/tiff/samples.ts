// From a block's decompressed bytes to planes.
import { bytesPerSample } from '../../../kernels/samples.js';
import type { Packing, PlaneTargets } from '../../../kernels/unpack/reference.js';
import { unpack } from '../../../kernels/unpack/simd.js';
import type { Image } from '../raster-file.js';
import { storedRowBytes } from './image.js';
import { PREDICTOR } from './tags.js';

/**
 * Predictor 3 stores a row's most significant bytes first, then the next, and so on, whatever the file's byte order,
 * and then differences the bytes. This turns the rows into plain little-endian samples, in place.
 */
function undoFloatPredictor(bytes: Uint8Array, packing: Packing, rows: number): void {
  const { width, samplesPerPixel, bytesPerSample: size } = packing;
  const sampleCount = width * samplesPerPixel;
  const row = new Uint8Array(sampleCount * size);
  for (let start = 0; start < rows * row.length; start += row.length) {
    row.set(bytes.subarray(start, start + row.length));
    for (let i = samplesPerPixel; i < row.length; i++) row[i] += row[i - samplesPerPixel];
    for (let byte = 0; byte < size; byte++) {
      const from = (size - 1 - byte) * sampleCount;
      for (let i = 0; i < sampleCount; i++) bytes[start + i * size + byte] = row[from + i];
    }
  }
}

/** Widens samples that do not fill their type, such as the single bits of a mask. */
function unpackBits(bytes: Uint8Array, image: Image, packing: Packing, rows: number, planes: PlaneTargets): void {
  const { width, samplesPerPixel } = packing;
  const bits = image.storage.bitsPerSample;
  const rowBytes = storedRowBytes(image);
  // 24-bit samples follow the file's byte order. Other widths are a stream of bits, the highest first.
  const isReversed = bits === 24 && !packing.bigEndian;
  for (const [sample, plane] of planes.entries()) {
    for (let row = 0; plane && row < rows; row++) {
      const start = row * rowBytes;
      for (let x = 0; x < width; x++) {
        let value = 0;
        const firstBit = (x * samplesPerPixel + sample) * bits;
        for (let bit = firstBit; bit < firstBit + bits; bit++) {
          value = (value << 1) | ((bytes[start + (bit >>> 3)] >> (7 - (bit & 7))) & 1);
        }
        plane[row * width + x] = isReversed ? (value >> 16) | (value & 0xff00) | ((value & 0xff) << 16) : value;
      }
    }
  }
}

/** Fills a plane for each wanted sample of the block. It may overwrite `bytes`. */
export function unpackBlock(bytes: Uint8Array, image: Image, rows: number, planes: PlaneTargets): void {
  const { predictor, bigEndian, bitsPerSample, isPlanar } = image.storage;
  const size = bytesPerSample(image.dataType);
  const packing: Packing = {
    width: image.blockWidth,
    samplesPerPixel: isPlanar ? 1 : image.bandCount,
    bytesPerSample: size,
    bigEndian: bigEndian && bitsPerSample > 8 && predictor !== PREDICTOR.floatingPoint,
    differenced: predictor === PREDICTOR.horizontal,
  };
  if (predictor === PREDICTOR.floatingPoint) undoFloatPredictor(bytes, packing, rows);
  if (bitsPerSample === 8 * size) unpack(bytes, packing, rows, planes);
  else unpackBits(bytes, image, packing, rows, planes);
}
