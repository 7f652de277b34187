// Float64 distances to every class, eight pixels a step. It makes the reference's operations in the reference's order,
// and WebAssembly neither fuses nor reorders them, so each distance is the reference's to the last bit.
import { clamp, range, roundUp } from '../../src/math/integers.js';
import { bytesOf, type Pixels, type Plane } from '../samples.js';
import { IN_DOUBT } from '../verdict.js';
import { f64x2, i32, v128 } from '../wasm/code.js';
import { type WasmFunction, wasmFunction } from '../wasm/function.js';
import { layOutScratch } from '../wasm/scratch.js';
import { rowOffset } from './plan.js';
import { decide, type GaussianClass } from './reference.js';
import { LINE_BYTES } from './stage.js';
import { addSquares } from './sum-of-squares.js';

const STEP_PIXELS = LINE_BYTES / 8;
const CHUNK_VALUES = 32_768;
const SETTLE_BATCH_PIXELS = 2048;

/** The d2 of pixel `start + i` to class k is `distances[i + k * stride]`. The array is valid only during the call. */
type DistanceVisitor = (start: number, end: number, distances: Float64Array, stride: number) => void;

/** Measures a chunk of pixels against one class. */
function measurer(bandCount: number): WasmFunction {
  return wasmFunction(`gaussian float64 ${bandCount}`, (builder) => {
    const [record, step, planeBytes, deviations, distances, stepCount] = range(6).map(() => builder.parameter());
    const [source, target, mean] = range(3).map(() => builder.local());
    const sums = builder.vectors(LINE_BYTES / 16);
    const subtractMean = builder.repeat(i32.const(bandCount), [
      sums.map((_, vector) =>
        v128.store(target.get, vector * 16, f64x2.sub(v128.load(source.get, vector * 16), f64x2.loadSplat(mean.get))),
      ),
      [source.advance(planeBytes), target.advance(LINE_BYTES), mean.advance(8)],
    ]);
    const rows = i32.add(record.get, i32.const(bandCount * 8));
    return builder.repeat(stepCount.get, [
      [source.set(step.get), target.set(deviations.get), mean.set(record.get)],
      subtractMean,
      sums.map((sum) => sum.set(v128.zero)),
      addSquares(builder, {
        loadSplat: f64x2.loadSplat,
        multiplyAdd: (a, b, addend) => f64x2.add(addend, f64x2.mul(a, b)),
        byteSize: 8,
        rowCount: bandCount,
        rows,
        features: deviations.get,
        sums,
      }),
      sums.map((sum, vector) => v128.store(distances.get, vector * 16, sum.get)),
      [step.advance(LINE_BYTES), distances.advance(LINE_BYTES)],
    ]);
  });
}

export class Float64Scorer {
  readonly classes: readonly GaussianClass[];
  private readonly bandCount: number;
  private readonly recordLength: number;
  /** For each class, its mean and then its rows, each with a shift of 0. */
  private readonly records: Float64Array;

  constructor(classes: readonly GaussianClass[]) {
    this.classes = classes;
    this.bandCount = classes[0].mean.length;
    this.recordLength = this.bandCount + rowOffset(this.bandCount);
    this.records = new Float64Array(classes.length * this.recordLength);
    for (const [index, { mean, whitening }] of classes.entries()) {
      const rows = whitening.flatMap((row, i) => [0, ...row.slice(0, i + 1)]);
      this.records.set([...mean, ...rows], index * this.recordLength);
    }
  }

  /** Measures the first `count` pixels, valid or not, a chunk at a time. */
  measure(bands: readonly Plane[], count: number, visit: DistanceVisitor): void {
    const { bandCount, classes, records } = this;
    const stride = roundUp(clamp(CHUNK_VALUES / (bandCount + classes.length), 1, 1000), STEP_PIXELS);
    const run = measurer(bandCount);
    const { buffer, bytes, at } = layOutScratch({
      records: records.byteLength,
      planes: bandCount * stride * 8,
      deviations: bandCount * LINE_BYTES,
      distances: classes.length * stride * 8,
    });
    bytes.set(bytesOf(records), at.records);
    const planes = new Float64Array(buffer, at.planes, bandCount * stride);
    const distances = new Float64Array(buffer, at.distances, classes.length * stride);

    for (let start = 0; start < count; start += stride) {
      const end = Math.min(start + stride, count);
      const stepCount = Math.ceil((end - start) / STEP_PIXELS);
      for (const [band, plane] of bands.entries()) planes.set(plane.subarray(start, end), band * stride);
      for (let index = 0; index < classes.length; index++) {
        const record = at.records + index * this.recordLength * 8;
        run(record, at.planes, stride * 8, at.deviations, at.distances + index * stride * 8, stepCount);
      }
      visit(start, end, distances, stride);
    }
  }

  /** Replaces every verdict that is in doubt by the reference's, and returns how many there were. */
  settle(pixels: Pixels, verdicts: Uint16Array): number {
    const doubtful = indicesInDoubt(verdicts, pixels.count);
    for (let first = 0; first < doubtful.length; first += SETTLE_BATCH_PIXELS) {
      const batch = doubtful.slice(first, first + SETTLE_BATCH_PIXELS);
      const bands = pixels.bands.map((plane) => gather(plane, batch));
      this.measure(bands, batch.length, (start, end, distances, stride) => {
        for (let i = start; i < end; i++) verdicts[batch[i]] = decide(this.classes, distances, i - start, stride);
      });
    }
    return doubtful.length;
  }
}

function indicesInDoubt(verdicts: Uint16Array, count: number): number[] {
  const indices: number[] = [];
  // Doubts are rare, so eight verdicts are passed over at once.
  const pairs = new Int32Array(verdicts.buffer, verdicts.byteOffset, count >> 1);
  const eitherInDoubt = IN_DOUBT | (IN_DOUBT << 16);
  for (let start = 0; start < count; start += 8) {
    const at = start >> 1;
    if (start + 8 <= count && ((pairs[at] | pairs[at + 1] | pairs[at + 2] | pairs[at + 3]) & eitherInDoubt) === 0)
      continue;
    for (let i = start; i < Math.min(start + 8, count); i++) if (verdicts[i] & IN_DOUBT) indices.push(i);
  }
  return indices;
}

function gather(plane: Plane, indices: readonly number[]): Float64Array {
  const values = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) values[i] = plane[indices[i]];
  return values;
}
