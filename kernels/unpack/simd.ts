// A vector holds up to 16 bytes of one pixel's samples, so one add undoes the predictor for all of them.
// A square of such vectors, transposed, is a run of pixels for each sample.
import { clamp, range } from '../../src/math/integers.js';
import { nativeKernel } from '../native/native.js';
import { bytesOf, type Plane } from '../samples.js';
import { type Code, i8x16, i16x8, i32, i32x4, i64x2, v128 } from '../wasm/code.js';
import { type FunctionBuilder, type Variable, type WasmFunction, wasmFunction } from '../wasm/function.js';
import { layOutScratch } from '../wasm/scratch.js';
import type { Packing, PlaneTargets } from './reference.js';

const VECTOR_BYTES = 16;
const CHUNK_BYTES = 96 * 1024;
const ADD_BY_SIZE: Record<number, typeof i8x16.add> = { 1: i8x16.add, 2: i16x8.add, 4: i32x4.add, 8: i64x2.add };

/** The shuffle that interleaves the low (0) or high (1) halves of two vectors. */
function interleaving(size: number, half: number): number[] {
  return range(VECTOR_BYTES).map((byte) => {
    const lane = Math.floor(byte / size);
    return (lane % 2) * VECTOR_BYTES + half * 8 + (lane >> 1) * size + (byte % size);
  });
}

function transposeSquare(builder: FunctionBuilder, square: Variable[], size: number): [Code, Variable[]] {
  const code: Code[] = [];
  let current = square;
  for (let round = 1; round < square.length; round *= 2) {
    const previous = current;
    current = builder.vectors(square.length);
    for (const [index, vector] of current.entries()) {
      const [first, second] = [previous[index >> 1], previous[(index >> 1) + square.length / 2]];
      code.push(vector.set(i8x16.shuffle(first.get, second.get, interleaving(size, index % 2))));
    }
  }
  return [code, current];
}

/** Unpacks `sampleCount` neighbouring samples of each pixel. Rows are rounded up to whole squares. */
function groupUnpacker(packing: Packing, sampleCount: number): WasmFunction {
  const { samplesPerPixel, bytesPerSample: size, bigEndian, differenced } = packing;
  return wasmFunction(`unpack ${samplesPerPixel} ${size} ${bigEndian} ${differenced} ${sampleCount}`, (builder) => {
    const [sourceRow, targetRow, planeStride, rows, width, squaresPerRow] = range(6).map(() => builder.parameter());
    const [source, target] = [builder.local(), builder.local()];
    const lanes = VECTOR_BYTES / size;
    const pixelBytes = samplesPerPixel * size;
    const pixels = builder.vectors(lanes);
    const reversal = range(VECTOR_BYTES).map((byte) => byte ^ (size - 1));

    const loadPixels = pixels.map((pixel, index) => {
      const stored = v128.load(source.get, index * pixelBytes);
      const ordered = bigEndian ? i8x16.shuffle(stored, v128.zero, reversal) : stored;
      const left = pixels[(index + lanes - 1) % lanes];
      return pixel.set(differenced ? ADD_BY_SIZE[size](left.get, ordered) : ordered);
    });
    const [transposition, runs] = transposeSquare(builder, pixels, size);
    const storeRuns = range(sampleCount).map((sample) =>
      v128.store(i32.add(target.get, i32.mul(planeStride.get, i32.const(sample))), 0, runs[sample].get),
    );

    return builder.repeat(rows.get, [
      source.set(sourceRow.get),
      target.set(targetRow.get),
      pixels[lanes - 1].set(v128.zero),
      builder.repeat(squaresPerRow.get, [
        [loadPixels, transposition, storeRuns],
        source.advance(lanes * pixelBytes),
        target.advance(VECTOR_BYTES),
      ]),
      sourceRow.set(i32.add(sourceRow.get, i32.mul(width.get, i32.const(pixelBytes)))),
      targetRow.set(i32.add(targetRow.get, i32.mul(width.get, i32.const(size)))),
    ]);
  });
}

/** For each group of a pixel's samples that fills a vector, the function that unpacks it. */
const unpackersByPacking = new Map<string, WasmFunction[]>();

function unpackersOf(packing: Packing): WasmFunction[] {
  const { samplesPerPixel, bytesPerSample: size, bigEndian, differenced } = packing;
  const key = `${samplesPerPixel} ${size} ${bigEndian} ${differenced}`;
  let unpackers = unpackersByPacking.get(key);
  if (!unpackers) {
    const lanes = VECTOR_BYTES / size;
    unpackers = [];
    for (let first = 0; first < samplesPerPixel; first += lanes)
      unpackers.push(groupUnpacker(packing, Math.min(lanes, samplesPerPixel - first)));
    unpackersByPacking.set(key, unpackers);
  }
  return unpackers;
}

type UnpackKernel = (
  width: number,
  samplesPerPixel: number,
  bytesPerSample: number,
  isDifferenced: number,
  rows: number,
  bytes: Uint8Array,
  planes: PlaneTargets,
) => void;

/** Splits `rows` rows of `bytes` into planes, undoing the byte order and the predictor. */
export function unpack(bytes: Uint8Array, packing: Packing, rows: number, planes: PlaneTargets): void {
  const { width, samplesPerPixel, bytesPerSample: size, bigEndian, differenced } = packing;
  const native = bigEndian ? undefined : nativeKernel<UnpackKernel>('unpack');
  if (samplesPerPixel === 1 && !bigEndian && !differenced) {
    if (planes[0]) bytesOf(planes[0]).set(bytes.subarray(0, rows * width * size));
  } else if (native) {
    native(width, samplesPerPixel, size, Number(differenced), rows, bytes, planes);
  } else {
    unpackSimd(bytes, packing, rows, planes);
  }
}

/** The loops are plain ones: with iterators and callbacks, V8 spent longer on compiling this than on running it. */
function unpackSimd(bytes: Uint8Array, packing: Packing, rows: number, planes: PlaneTargets): void {
  const { width, samplesPerPixel, bytesPerSample: size } = packing;
  const rowBytes = width * samplesPerPixel * size;
  const lanes = VECTOR_BYTES / size;
  const unpackers = unpackersOf(packing);
  const targets = planes.map(bytesIfAny);
  const chunkRows = clamp(Math.floor(CHUNK_BYTES / rowBytes), 1, rows);
  const planeStride = chunkRows * width * size + 4 * VECTOR_BYTES;
  const overrunBytes = VECTOR_BYTES * samplesPerPixel;
  const scratch = layOutScratch({ source: chunkRows * rowBytes + overrunBytes, planes: lanes * planeStride });

  for (let row = 0; row < rows; row += chunkRows) {
    const rowCount = Math.min(chunkRows, rows - row);
    scratch.bytes.set(bytes.subarray(row * rowBytes, (row + rowCount) * rowBytes), scratch.at.source);
    for (let sample = 0, unpacked = -1; sample < targets.length; sample++) {
      const target = targets[sample];
      if (!target) continue;
      const group = Math.floor(sample / lanes);
      if (group !== unpacked) {
        const source = scratch.at.source + group * VECTOR_BYTES;
        unpackers[group](source, scratch.at.planes, planeStride, rowCount, width, Math.ceil(width / lanes));
        unpacked = group;
      }
      const start = scratch.at.planes + (sample % lanes) * planeStride;
      target.set(scratch.bytes.subarray(start, start + rowCount * width * size), row * width * size);
    }
  }
}

function bytesIfAny(plane?: Plane): Uint8Array | undefined {
  return plane && bytesOf(plane);
}
