// Four samples a step. Each chunk leaves its accumulators in the scratch memory, a vector each, to be folded here.
import { range } from '../../src/math/integers.js';
import { bytesOf, bytesPerSample, type DataType, dataTypeOf, isFloat, type Plane } from '../samples.js';
import { type Code, f64x2, i16x8, i32, i32x4, i64x2, v128 } from '../wasm/code.js';
import { type FunctionBuilder, type Variable, type WasmFunction, wasmFunction } from '../wasm/function.js';
import { LOAD_WIDENED, loadValidMask } from '../wasm/loads.js';
import { layOutScratch } from '../wasm/scratch.js';
import { emptySummary, mergeSummary, type Summary, unbiasedSums } from './reference.js';

/** Few enough that a lane's sum of 16-bit samples fits 32 bits. */
const CHUNK_PIXELS = 65_536;
const SLOT = { count: 0, min: 1, max: 2, sum: 3, squares: 4, highSquares: 5 };
const SLOT_COUNT = 6;
const UINT16_BIAS = 2 ** 15;
const UINT32_BIAS = 2 ** 31;

interface Loop {
  builder: FunctionBuilder;
  source: Code;
  /** Absent when every sample is valid. */
  mask?: Code;
  slots: Variable[];
}

function integerLoop(dataType: DataType, { builder, source, mask, slots }: Loop): [start: Code, step: Code] {
  const [, min, max, sum, squares, highSquares] = slots;
  const [values, kept, signBit, square] = builder.vectors(4);
  const widened = LOAD_WIDENED[dataType];
  const loaded =
    widened?.(source) ?? (dataType === 'uint32' ? v128.xor(v128.load(source), signBit.get) : v128.load(source));
  const orElse = (fallback: Variable): Code => (mask ? v128.bitselect(values.get, fallback.get, mask) : values.get);
  const addSquares = [i64x2.multiplyLowSigned, i64x2.multiplyHighSigned].map((multiply) => [
    square.set(multiply(kept.get, kept.get)),
    // Sums of 62-bit squares overflow. Their high halves, summed apart, say by how much.
    squares.set(i64x2.add(squares.get, square.get)),
    widened ? [] : highSquares.set(i64x2.add(highSquares.get, i64x2.shiftRight(square.get, i32.const(32)))),
  ]);
  const addValues = widened
    ? sum.set(i32x4.add(sum.get, kept.get))
    : sum.set(i64x2.add(sum.get, i64x2.add(i64x2.extendLowSigned(kept.get), i64x2.extendHighSigned(kept.get))));
  return [
    [min.set(i32x4.const(UINT32_BIAS - 1)), max.set(i32x4.const(-UINT32_BIAS)), signBit.set(max.get)],
    [
      [values.set(loaded), kept.set(mask ? v128.and(values.get, mask) : values.get)],
      [min.set(i32x4.min(min.get, orElse(min))), max.set(i32x4.max(max.get, orElse(max)))],
      [addValues, addSquares],
    ],
  ];
}

/** Sums are taken about one of the chunk's own values, so that a large offset costs no digits. */
function floatLoop(
  dataType: DataType,
  { builder, source, mask, slots }: Loop,
  shiftValue: Variable,
): [start: Code, step: Code] {
  const [, min, max, sum, squares] = slots;
  const [values, shift] = builder.vectors(2);
  const step = [i64x2.extendLowSigned, i64x2.extendHighSigned].map((widen, half) => {
    const loaded =
      dataType === 'float32' ? f64x2.promoteLow(v128.load64Zero(source, 8 * half)) : v128.load(source, 16 * half);
    return [
      // The shift is a valid value, so it can stand in for the invalid ones.
      values.set(mask ? v128.bitselect(loaded, shift.get, widen(mask)) : loaded),
      [min.set(f64x2.pmin(min.get, values.get)), max.set(f64x2.pmax(max.get, values.get))],
      values.set(f64x2.sub(values.get, shift.get)),
      [sum.set(f64x2.add(sum.get, values.get)), squares.set(f64x2.add(squares.get, f64x2.mul(values.get, values.get)))],
    ];
  });
  return [[shift.set(f64x2.splat(shiftValue.get)), min.set(shift.get), max.set(shift.get)], step];
}

function summariser(dataType: DataType, isMasked: boolean): WasmFunction {
  return wasmFunction(`summary ${dataType} ${isMasked}`, (builder) => {
    const [source, valid, output, stepCount] = range(4).map(() => builder.parameter());
    const shiftValue = builder.parameter('f64');
    const slots = builder.vectors(SLOT_COUNT);
    const [mask, count] = [builder.local('v128'), slots[SLOT.count]];
    const loop = { builder, source: source.get, mask: isMasked ? mask.get : undefined, slots };
    const [start, step] = isFloat(dataType) ? floatLoop(dataType, loop, shiftValue) : integerLoop(dataType, loop);
    const readMask = [mask.set(loadValidMask(valid.get)), count.set(i32x4.sub(count.get, mask.get)), valid.advance(4)];
    return [
      start,
      builder.repeat(stepCount.get, [isMasked ? readMask : [], step, source.advance(4 * bytesPerSample(dataType))]),
      slots.map((slot, index) => v128.store(output.get, 16 * index, slot.get)),
    ];
  });
}

/** Eight 16-bit samples a step, all valid. Unsigned ones are summed less `UINT16_BIAS`. */
function shortSummariser(dataType: DataType): WasmFunction {
  return wasmFunction(`summary of shorts ${dataType}`, (builder) => {
    const [source, output, stepCount] = range(3).map(() => builder.parameter());
    const slots = builder.vectors(SLOT_COUNT);
    const [, min, max, sum, squares, oddSquares] = slots;
    const [values, pairs, ones, bias] = builder.vectors(4);
    const all = (value: number): Code => i16x8.const(range(8).fill(value));
    // V8 would build a constant anew in every step, but keeps what it has loaded.
    const hold = (vector: Variable, value: number): Code => [
      v128.store(output.get, 0, all(value)),
      vector.set(v128.load(output.get)),
    ];
    const widen = (vector: Variable, pick: typeof i32x4.min): Code =>
      vector.set(pick(i32x4.extendLowSigned(vector.get), i32x4.extendHighSigned(vector.get)));
    return [
      [
        hold(ones, 1),
        hold(bias, dataType === 'uint16' ? -UINT16_BIAS : 0),
        min.set(all(UINT16_BIAS - 1)),
        max.set(all(-UINT16_BIAS)),
      ],
      builder.repeat(stepCount.get, [
        values.set(v128.xor(v128.load(source.get), bias.get)),
        [min.set(i16x8.min(min.get, values.get)), max.set(i16x8.max(max.get, values.get))],
        sum.set(i32x4.add(sum.get, i32x4.dot(values.get, ones.get))),
        // Each 64-bit lane holds two unsigned sums of squares. The odd ones are summed again, to be moved down later.
        pairs.set(i32x4.dot(values.get, values.get)),
        squares.set(i64x2.add(squares.get, pairs.get)),
        oddSquares.set(i64x2.add(oddSquares.get, i64x2.shiftRight(pairs.get, i32.const(32)))),
        source.advance(16),
      ]),
      squares.set(i64x2.add(i64x2.sub(squares.get, i64x2.shiftLeft(oddSquares.get, i32.const(32))), oddSquares.get)),
      [oddSquares.set(v128.zero), widen(min, i32x4.min), widen(max, i32x4.max)],
      slots.map((slot, index) => v128.store(output.get, 16 * index, slot.get)),
    ];
  });
}

class Slots {
  private readonly ints: Int32Array;
  private readonly longs: BigInt64Array;
  private readonly floats: Float64Array;

  constructor(buffer: ArrayBuffer, byteOffset: number) {
    this.ints = new Int32Array(buffer, byteOffset, 4 * SLOT_COUNT);
    this.longs = new BigInt64Array(buffer, byteOffset, 2 * SLOT_COUNT);
    this.floats = new Float64Array(buffer, byteOffset, 2 * SLOT_COUNT);
  }

  intSum(slot: number): number {
    return this.intLanes(slot).reduce((total, lane) => total + lane);
  }

  integers(dataType: DataType, count: number, bias = dataType === 'uint32' ? UINT32_BIAS : 0): Summary {
    const longSum = (slot: number): bigint => this.longs[2 * slot] + this.longs[2 * slot + 1];
    const high = longSum(SLOT.highSquares) << 32n;
    const squares = high + BigInt.asUintN(64, longSum(SLOT.squares) - high);
    const sum = bytesPerSample(dataType) < 4 ? BigInt(this.intSum(SLOT.sum)) : longSum(SLOT.sum);
    const [min, max] = [Math.min(...this.intLanes(SLOT.min)) + bias, Math.max(...this.intLanes(SLOT.max)) + bias];
    return { count, min, max, ...unbiasedSums(count, sum, squares, bias), mean: 0, spread: 0 };
  }

  floatsAbout(shift: number, count: number): Summary {
    const [minA, minB, maxA, maxB, sumA, sumB, squaresA, squaresB] = this.floats.subarray(2 * SLOT.min);
    const offset = (sumA + sumB) / count;
    const spread = Math.max(0, squaresA + squaresB - count * offset * offset);
    return {
      count,
      min: Math.min(minA, minB),
      max: Math.max(maxA, maxB),
      sum: 0n,
      sumOfSquares: 0n,
      mean: shift + offset,
      spread,
    };
  }

  private intLanes(slot: number): Int32Array {
    return this.ints.subarray(4 * slot, 4 * slot + 4);
  }
}

/** Summarises the samples that `valid` marks, or all. It must exclude NaN and the infinities. */
export function summarise(plane: Plane, valid?: Uint8Array): Summary {
  const dataType = dataTypeOf(plane);
  const { buffer, bytes, at } = layOutScratch({
    slots: 16 * SLOT_COUNT,
    samples: 8 * CHUNK_PIXELS,
    valid: CHUNK_PIXELS,
  });
  const slots = new Slots(buffer, at.slots);
  const total = emptySummary();
  for (let start = 0; start < plane.length; start += CHUNK_PIXELS) {
    const length = Math.min(CHUNK_PIXELS, plane.length - start);
    // Buffer's searches use memchr, which is far quicker than a typed array's.
    const chunkValid = valid && Buffer.from(valid.buffer, valid.byteOffset + start, length);
    const first = chunkValid?.indexOf(1) ?? 0;
    if (first < 0) continue;
    const isMasked = length % 4 !== 0 || (chunkValid?.includes(0) ?? false);
    if (isMasked) {
      if (chunkValid) bytes.set(chunkValid, at.valid);
      else bytes.fill(1, at.valid, at.valid + length);
      bytes.fill(0, at.valid + length, at.valid + length + 4);
    }
    bytes.set(bytesOf(plane, start, start + length), at.samples);
    if (plane.BYTES_PER_ELEMENT === 2 && !isMasked && length % 8 === 0) {
      shortSummariser(dataType)(at.samples, at.slots, length / 8);
      mergeSummary(total, slots.integers(dataType, length, dataType === 'uint16' ? UINT16_BIAS : 0));
      continue;
    }
    const shift = plane[start + first];
    summariser(dataType, isMasked)(at.samples, at.valid, at.slots, Math.ceil(length / 4), shift);
    const count = isMasked ? slots.intSum(SLOT.count) : length;
    mergeSummary(total, isFloat(dataType) ? slots.floatsAbout(shift, count) : slots.integers(dataType, count));
  }
  return total;
}
