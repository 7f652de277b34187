// From a block's decompressed bytes to planes.
import type { Plane } from '../../../kernels/samples.js';
import type { Packing, PlaneTargets } from '../../../kernels/unpack/reference.js';
import { unpack } from '../../../kernels/unpack/simd.js';
import { unsupported } from '../faults.js';
import { storedRowBytes, type TiffImage } from './storage.js';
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

/** Widens samples that do not fill their type, such as the single bits of a mask. The highest bit is first. */
function unpackBits(bytes: Uint8Array, image: TiffImage, packing: Packing, rows: number, planes: PlaneTargets): void {
  const { width, samplesPerPixel } = packing;
  const bits = image.storage.bitsPerSample;
  const rowBytes = storedRowBytes(image);
  for (const [sample, plane] of planes.entries()) {
    for (let row = 0; plane && row < rows; row++) {
      const start = row * rowBytes;
      for (let x = 0; x < width; x++) {
        let value = 0;
        const firstBit = (x * samplesPerPixel + sample) * bits;
        for (let bit = firstBit; bit < firstBit + bits; bit++) {
          value = (value << 1) | ((bytes[start + (bit >>> 3)] >> (7 - (bit & 7))) & 1);
        }
        plane[row * width + x] = value;
      }
    }
  }
}

let halfFloats: Float32Array | undefined;

function halfFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction === 0 ? sign * Infinity : Number.NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25));
}

/** Turns the half floats at the start of the plane into its own float32, from the back so that none is overwritten. */
export function widenHalfFloats(plane: Plane, count: number): void {
  halfFloats ??= Float32Array.from({ length: 2 ** 16 }, (_, bits) => halfFloat(bits));
  const halves = new Uint16Array(plane.buffer, plane.byteOffset, count);
  for (let i = count - 1; i >= 0; i--) plane[i] = halfFloats[halves[i]];
}

/** Turns the plane's 64-bit integers into its own float64, which must hold each exactly. Nodata need only be near. */
function narrowIntegers(plane: Plane, count: number, { path, storage }: TiffImage): void {
  const words = new Uint32Array(plane.buffer, plane.byteOffset, 2 * count);
  for (let i = 0; i < count; i++) {
    const high = storage.sampleKind === 'int' ? words[2 * i + 1] | 0 : words[2 * i + 1];
    const value = high * 2 ** 32 + words[2 * i];
    if (value - high * 2 ** 32 !== words[2 * i] && value !== storage.nodata) {
      throw unsupported(path, '64-bit integers with more digits than float64 holds', 'gdal_translate -ot Float64');
    }
    plane[i] = value;
  }
}

/** Fills a plane for each wanted sample of the block. It may overwrite `bytes`. */
export function unpackBlock(bytes: Uint8Array, image: TiffImage, rows: number, planes: PlaneTargets): void {
  const { predictor, bigEndian, bitsPerSample, sampleKind, samplesPerBlock } = image.storage;
  const packing: Packing = {
    width: image.blockWidth,
    samplesPerPixel: samplesPerBlock,
    bytesPerSample: bitsPerSample / 8,
    bigEndian: bigEndian && bitsPerSample > 8 && predictor !== PREDICTOR.floatingPoint,
    differenced: predictor === PREDICTOR.horizontal,
  };
  if (predictor === PREDICTOR.floatingPoint) undoFloatPredictor(bytes, packing, rows);
  if ([8, 16, 32, 64].includes(bitsPerSample)) unpack(bytes, packing, rows, planes);
  else unpackBits(bytes, image, packing, rows, planes);

  for (const plane of planes) {
    if (plane && sampleKind === 'float' && bitsPerSample === 16) widenHalfFloats(plane, rows * image.blockWidth);
    if (plane && sampleKind !== 'float' && bitsPerSample === 64) narrowIntegers(plane, rows * image.blockWidth, image);
  }
}
