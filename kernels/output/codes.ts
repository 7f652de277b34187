// From verdicts to the codes of a class map, counting each verdict on the way.
import { range } from '../../src/math/integers.js';
import { nativeKernel } from '../native/native.js';
import { bytesOf, type Plane } from '../samples.js';
import { i32 } from '../wasm/code.js';
import { type WasmFunction, wasmFunction } from '../wasm/function.js';
import { layOutScratch } from '../wasm/scratch.js';

const CHUNK_PIXELS = 16_384;
/** Neighbours mostly share a verdict, and one counter would make each wait for the last. */
const COUNTERS = 4;
/** A verdict's record is its code, and then its counters. */
const RECORD_WORDS = 8;
const STORE_BY_SIZE: Record<number, typeof i32.store> = { 1: i32.store8, 2: i32.store16, 4: i32.store };

function coder(size: number): WasmFunction {
  return wasmFunction(`codes ${size}`, (builder) => {
    const [verdicts, target, records, stepCount] = range(4).map(() => builder.parameter());
    const record = builder.local();
    return builder.repeat(stepCount.get, [
      range(COUNTERS).map((pixel) => [
        record.set(i32.add(records.get, i32.mul(i32.load16(verdicts.get, 2 * pixel), i32.const(4 * RECORD_WORDS)))),
        STORE_BY_SIZE[size](target.get, size * pixel, i32.load(record.get)),
        i32.store(record.get, 4 + 4 * pixel, i32.add(i32.load(record.get, 4 + 4 * pixel), i32.const(1))),
      ]),
      [verdicts.advance(2 * COUNTERS), target.advance(size * COUNTERS)],
    ]);
  });
}

type NativeCoder = (pixelCount: number, verdictCount: number, ...arrays: Plane[]) => void;
/** The native form's time grows with the classes, and this is for 32. */
const MOST_NATIVE_VERDICTS = 129;

/** `codes` and `counts` are by verdict. `target` holds integers. */
export function writeCodes(verdicts: Uint16Array, codes: Int32Array, target: Plane, counts: Float64Array): void {
  const suitsNative = target instanceof Uint8Array && codes.length <= MOST_NATIVE_VERDICTS;
  const native = suitsNative && nativeKernel<NativeCoder>('write_codes');
  if (native) {
    native(verdicts.length, codes.length, verdicts, codes, target, counts);
    return;
  }
  const size = target.BYTES_PER_ELEMENT;
  const { buffer, bytes, at } = layOutScratch({
    records: 4 * RECORD_WORDS * codes.length,
    verdicts: 2 * CHUNK_PIXELS,
    target: size * CHUNK_PIXELS,
  });
  const records = new Int32Array(buffer, at.records, RECORD_WORDS * codes.length).fill(0);
  for (let verdict = 0; verdict < codes.length; verdict++) records[RECORD_WORDS * verdict] = codes[verdict];

  const stepsEnd = verdicts.length - (verdicts.length % COUNTERS);
  for (let start = 0; start < stepsEnd; start += CHUNK_PIXELS) {
    const end = Math.min(start + CHUNK_PIXELS, stepsEnd);
    bytes.set(bytesOf(verdicts, start, end), at.verdicts);
    coder(size)(at.verdicts, at.target, at.records, (end - start) / COUNTERS);
    bytesOf(target, start, end).set(bytes.subarray(at.target, at.target + size * (end - start)));
  }
  for (let i = stepsEnd; i < verdicts.length; i++) {
    target[i] = codes[verdicts[i]];
    counts[verdicts[i]]++;
  }
  for (let verdict = 0; verdict < codes.length; verdict++) {
    for (let counter = 1; counter <= COUNTERS; counter++) counts[verdict] += records[RECORD_WORDS * verdict + counter];
  }
}
