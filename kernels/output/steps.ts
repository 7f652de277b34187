// Probabilities as whole numbers. The type's greatest value is nodata, and the one below it stands for 1.
import { range } from '../../src/math/integers.js';
import { bytesOf } from '../samples.js';
import { type Code, f32x4, i8x16, i16x8, i32x4, v128 } from '../wasm/code.js';
import { type WasmFunction, wasmFunction } from '../wasm/function.js';
import { layOutScratch } from '../wasm/scratch.js';

const CHUNK_PIXELS = 4096;
const STEP_PIXELS = 16;
const LANES = 4;

/** From 0 to 1, in samples of this many bytes. */
export function stepCountOf(size: number): number {
  return 256 ** size - 2;
}

function rounder(size: number): WasmFunction {
  return wasmFunction(`steps ${size}`, (builder) => {
    const [source, target, stepCount] = range(3).map(() => builder.parameter());
    const [factor, nodata, shift] = builder.vectors(3);
    // `pmin` turns NaN into nodata. Adding 2^23 rounds to the nearest whole number, and leaves it in the low bits.
    const rounded = (vector: number): Code =>
      f32x4.add(f32x4.pmin(nodata.get, f32x4.mul(v128.load(source.get, 4 * LANES * vector), factor.get)), shift.get);
    const lanes = (vector: number): Code => i32x4.sub(rounded(vector), shift.get);
    const halves = [0, 2].map((vector) => i16x8.narrowUnsigned(lanes(vector), lanes(vector + 1)));
    const results = size === 2 ? halves : [i8x16.narrowUnsigned(...halves)];
    return [
      factor.set(f32x4.const(stepCountOf(size))),
      nodata.set(f32x4.const(stepCountOf(size) + 1)),
      shift.set(f32x4.const(2 ** 23)),
      builder.repeat(stepCount.get, [
        results.map((result, index) => v128.store(target.get, 16 * index, result)),
        [source.advance(4 * STEP_PIXELS), target.advance(size * STEP_PIXELS)],
      ]),
    ];
  });
}

/** Rounds each probability to the nearest step. NaN becomes nodata. */
export function writeSteps(probabilities: Float32Array, target: Uint8Array | Uint16Array): void {
  const size = target.BYTES_PER_ELEMENT;
  const { bytes, at } = layOutScratch({ source: 4 * CHUNK_PIXELS, target: size * CHUNK_PIXELS });
  const run = rounder(size);
  for (let start = 0; start < probabilities.length; start += CHUNK_PIXELS) {
    const end = Math.min(start + CHUNK_PIXELS, probabilities.length);
    bytes.set(bytesOf(probabilities, start, end), at.source);
    run(at.source, at.target, Math.ceil((end - start) / STEP_PIXELS));
    bytesOf(target, start, end).set(bytes.subarray(at.target, at.target + size * (end - start)));
  }
}
