// Staging turns planes of any type into centred, scaled float32, laid out for the float32 kernels:
// for each step of 16 pixels, a line of 16 values for each feature, then for each band that an axis replaced.
// The lines of the axes come first, and are left for the kernel to fill.
import { range, roundUp } from '../../src/math/integers.js';
import { bytesOf, bytesPerSample, type DataType, dataTypeOf, type Plane } from '../samples.js';
import { type Code, f32x4, f64x2, v128 } from '../wasm/code.js';
import { type WasmFunction, wasmFunction } from '../wasm/function.js';
import { LOAD_WIDENED, type Load } from '../wasm/loads.js';
import { type Float32Plan, STAGED_LIMIT } from './plan.js';

export const STEP_PIXELS = 16;
export const LINE_BYTES = STEP_PIXELS * 4;
/** Each copy from a plane has a fixed cost, so several chunks' samples are fetched at once. */
const BATCH_BYTES = 2 ** 18;

/** Loads four samples as float32, for the types that it holds exactly. */
function float32Load(dataType: DataType): Load | undefined {
  const widened = LOAD_WIDENED[dataType];
  if (widened) return (...at) => f32x4.convertSigned(widened(...at));
  return dataType === 'float32' ? v128.load : undefined;
}

/** Two samples as float64, for the types that must be centred before they are rounded. */
const LOAD_FLOAT64: Partial<Record<DataType, Load>> = {
  uint32: (...at) => f64x2.convertLowUnsigned(v128.load64Zero(...at)),
  int32: (...at) => f64x2.convertLowSigned(v128.load64Zero(...at)),
};

function bandStager(dataType: DataType): WasmFunction {
  return wasmFunction(`gaussian stage ${dataType}`, (builder) => {
    const loadExactly = float32Load(dataType);
    const [lanes, scalarType] = loadExactly ? [f32x4, 'f32' as const] : [f64x2, 'f64' as const];
    const [source, target, stepBytes, stepCount] = range(4).map(() => builder.parameter());
    const [centreValue, gainValue] = range(2).map(() => builder.parameter(scalarType));
    const [centre, gain, least, most] = builder.vectors(4);
    const size = bytesPerSample(dataType);

    const load = loadExactly ?? LOAD_FLOAT64[dataType] ?? v128.load;
    const scaled = (pixel: number): Code => lanes.mul(lanes.sub(load(source.get, pixel * size), centre.get), gain.get);
    const fourStaged = (pixel: number): Code =>
      loadExactly ? scaled(pixel) : f32x4.demoteTwo(scaled(pixel), scaled(pixel + 2));
    const clamped = (values: Code): Code => f32x4.pmin(most.get, f32x4.pmax(least.get, values));

    return [
      [centre.set(lanes.splat(centreValue.get)), gain.set(lanes.splat(gainValue.get))],
      [least.set(f32x4.const(-STAGED_LIMIT)), most.set(f32x4.const(STAGED_LIMIT))],
      builder.repeat(stepCount.get, [
        range(4).map((vector) => v128.store(target.get, vector * 16, clamped(fourStaged(vector * 4)))),
        source.advance(STEP_PIXELS * size),
        target.advance(stepBytes),
      ]),
    ];
  });
}

interface Line {
  plane: Plane;
  run: WasmFunction;
  /** Where the band's line is in a step, and its samples in the raw region. */
  byteOffset: number;
  rawOffset: number;
  centre: number;
  gain: number;
}

/** Stages the chunks of one set of planes in the scratch memory, in rising order and within one kernel's call. */
export class Stager {
  readonly stepBytes: number;
  /** Few enough for a staged chunk to stay in the second-level cache. */
  readonly chunkPixels: number;
  /** The scratch regions that `stage` needs. */
  readonly regions: { raw: number; staged: number };
  private readonly lines: Line[];
  private readonly batchPixels: number;
  private batchStart = -Infinity;

  constructor({ space, bandCount }: Float32Plan, bands: readonly Plane[]) {
    this.stepBytes = (space.axes.length + bandCount) * LINE_BYTES;
    this.chunkPixels = bandCount > 64 ? 512 : 2048;
    const sampleBytes = Math.max(...bands.map((plane) => plane.BYTES_PER_ELEMENT));
    this.batchPixels = roundUp(BATCH_BYTES / (bandCount * sampleBytes), this.chunkPixels);
    const bandBytes = this.batchPixels * sampleBytes;
    this.regions = { raw: bandCount * bandBytes, staged: (this.chunkPixels / STEP_PIXELS) * this.stepBytes };
    this.lines = space.bandOrder.map((band, position) => ({
      plane: bands[band],
      run: bandStager(dataTypeOf(bands[band])),
      byteOffset: (space.axes.length + position) * LINE_BYTES,
      rawOffset: position * bandBytes,
      centre: space.centre[band],
      gain: space.gain[band],
    }));
  }

  /** Stages pixels `start` to `end`, and returns the number of steps. */
  stage(scratch: Uint8Array, at: { raw: number; staged: number }, start: number, end: number): number {
    if (end > this.batchStart + this.batchPixels) {
      this.batchStart = start;
      for (const { plane, rawOffset } of this.lines)
        scratch.set(bytesOf(plane, start, Math.min(plane.length, start + this.batchPixels)), at.raw + rawOffset);
    }
    const stepCount = Math.ceil((end - start) / STEP_PIXELS);
    for (const { plane, run, byteOffset, rawOffset, centre, gain } of this.lines) {
      const source = at.raw + rawOffset + (start - this.batchStart) * plane.BYTES_PER_ELEMENT;
      run(source, at.staged + byteOffset, this.stepBytes, stepCount, centre, gain);
    }
    return stepCount;
  }
}
