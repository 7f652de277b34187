// The checksum of a zlib stream (RFC 1950), 16 bytes a step.
import { range } from '../../src/math/integers.js';
import { nativeKernel } from '../native/native.js';
import { i16x8, i32, i32x4, v128 } from '../wasm/code.js';
import { type WasmFunction, wasmFunction } from '../wasm/function.js';
import { VECTOR_BYTES } from './copy.js';
import { decoderMemory, RESULTS_ADDRESS, type Workspace } from './memory.js';

const MODULUS = 65521;
/** Few enough that the lanes stay within 31 bits. */
const CHUNK_STEPS = 1024;

/** Leaves three vectors: the bytes' sum, the sum of that sum before each step, and the sum weighted within steps. */
function summer(): WasmFunction {
  return wasmFunction(
    'adler',
    (builder) => {
      const [source, stepCount] = range(2).map(() => builder.parameter());
      const [total, earlier, weighted, low, high, ones, lowWeights, highWeights] = builder.vectors(8);
      const constants = [ones, lowWeights, highWeights].map((vector, index) =>
        vector.set(v128.load(i32.const(RESULTS_ADDRESS), 16 * index)),
      );
      const weightsFrom = (first: number): number[] => range(8).map((lane) => first - lane);
      const values = [range(8).fill(1), weightsFrom(16), weightsFrom(8)];
      return [
        // V8 would build a constant anew in every step, but keeps what it has loaded.
        values.map((lanes, index) => v128.store(i32.const(RESULTS_ADDRESS), 16 * index, i16x8.const(lanes))),
        constants,
        builder.repeat(stepCount.get, [
          [
            low.set(i16x8.extendLowUnsigned(v128.load(source.get))),
            high.set(i16x8.extendHighUnsigned(v128.load(source.get))),
          ],
          earlier.set(i32x4.add(earlier.get, total.get)),
          total.set(i32x4.add(total.get, i32x4.dot(i16x8.add(low.get, high.get), ones.get))),
          weighted.set(
            i32x4.add(
              weighted.get,
              i32x4.add(i32x4.dot(low.get, lowWeights.get), i32x4.dot(high.get, highWeights.get)),
            ),
          ),
          source.advance(VECTOR_BYTES),
        ]),
        [total, earlier, weighted].map((vector, index) =>
          v128.store(i32.const(RESULTS_ADDRESS), 16 * index, vector.get),
        ),
      ];
    },
    decoderMemory,
  );
}

type NativeAdler = (sum: number, sumOfSums: number, start: number, count: number, bytes: Uint8Array) => number;

/** Carries a checksum on over more bytes. It starts as 1. */
export function adler32(checksum: number, { bytes, words }: Workspace, start: number, end: number): number {
  const native = nativeKernel<NativeAdler>('adler');
  if (native) return native(checksum & 0xffff, checksum >>> 16, start, end - start, bytes);
  const run = summer();
  const result = (vector: number): number => {
    const at = RESULTS_ADDRESS / 4 + 4 * vector;
    return words[at] + words[at + 1] + words[at + 2] + words[at + 3];
  };
  let [sum, sumOfSums, at] = [checksum & 0xffff, checksum >>> 16, start];
  while (end - at >= VECTOR_BYTES) {
    const stepCount = Math.min(CHUNK_STEPS, Math.floor((end - at) / VECTOR_BYTES));
    run(at, stepCount);
    sumOfSums = (sumOfSums + VECTOR_BYTES * (stepCount * sum + result(1)) + result(2)) % MODULUS;
    sum = (sum + result(0)) % MODULUS;
    at += stepCount * VECTOR_BYTES;
  }
  for (; at < end; at++) {
    sum += bytes[at];
    sumOfSums += sum;
  }
  return (sumOfSums % MODULUS) * 2 ** 16 + (sum % MODULUS);
}
