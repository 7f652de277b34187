import { range } from '../../src/math/integers.js';
import { bytesOf, bytesPerSample, type DataType, dataTypeOf, isFloat, newPlane, type Plane } from '../samples.js';
import { type Code, f32x4, i8x16, i16x8, i32x4, v128 } from '../wasm/code.js';
import { type WasmFunction, wasmFunction } from '../wasm/function.js';
import { layOutScratch } from '../wasm/scratch.js';
import { markInvalidReference, validRange } from './reference.js';

const CHUNK_PIXELS = 8192;
const STEP_PIXELS = 16;
const DIFFERS_BY_SIZE: Record<number, typeof i8x16.ne> = { 1: i8x16.ne, 2: i16x8.ne, 4: i32x4.ne };

/** Packs the lane masks of 1, 2 or 4 vectors into a byte for each of their 16 pixels. */
function narrowToBytes(masks: Code[]): Code {
  if (masks.length === 1) return masks[0];
  if (masks.length === 2) return i8x16.narrowSigned(...masks);
  return narrowToBytes([i16x8.narrowSigned(masks[0], masks[1]), i16x8.narrowSigned(masks[2], masks[3])]);
}

function marker(dataType: DataType): WasmFunction {
  return wasmFunction(`validity ${dataType}`, (builder) => {
    const [samples, valid, limits, stepCount] = range(4).map(() => builder.parameter());
    const [nodata, above, below] = builder.vectors(3);
    const size = bytesPerSample(dataType);
    const masks = range(size).map((vector) => {
      const values = v128.load(samples.get, vector * 16);
      if (!isFloat(dataType)) return DIFFERS_BY_SIZE[size](values, nodata.get);
      const isInRange = v128.and(f32x4.gt(values, above.get), f32x4.lt(values, below.get));
      return v128.and(isInRange, f32x4.ne(values, nodata.get));
    });
    return [
      [nodata, above, below].map((limit, index) => limit.set(v128.load(limits.get, index * 16))),
      builder.repeat(stepCount.get, [
        v128.store(valid.get, 0, v128.and(v128.load(valid.get), narrowToBytes(masks))),
        samples.advance(STEP_PIXELS * size),
        valid.advance(STEP_PIXELS),
      ]),
    ];
  });
}

/** Whether a band of this type and nodata value can hold an invalid sample at all. */
export function canBeInvalid(dataType: DataType, nodata: number | undefined): boolean {
  return isFloat(dataType) || !Number.isNaN(validRange(dataType, nodata).nodata);
}

/** Sets `valid` to 0 where the plane is nodata, NaN or infinite. */
export function markInvalid(plane: Plane, nodataValue: number | undefined, valid: Uint8Array): void {
  const dataType = dataTypeOf(plane);
  if (!canBeInvalid(dataType, nodataValue)) return;
  if (dataType === 'float64') {
    markInvalidReference(plane, nodataValue, valid);
    return;
  }

  const run = marker(dataType);
  const size = plane.BYTES_PER_ELEMENT;
  const { bytes, at } = layOutScratch({ limits: 48, samples: CHUNK_PIXELS * size, valid: CHUNK_PIXELS });
  const { nodata, above, below } = validRange(dataType, nodataValue);
  for (const [index, limit] of [nodata, above, below].entries()) {
    bytes.set(bytesOf(newPlane(dataType, 16 / size).fill(limit)), at.limits + index * 16);
  }
  for (let start = 0; start < valid.length; start += CHUNK_PIXELS) {
    const end = Math.min(start + CHUNK_PIXELS, valid.length);
    bytes.set(bytesOf(plane, start, end), at.samples);
    bytes.set(valid.subarray(start, end), at.valid);
    run(at.samples, at.valid, at.limits, Math.ceil((end - start) / STEP_PIXELS));
    valid.set(bytes.subarray(at.valid, at.valid + end - start), start);
  }
}
