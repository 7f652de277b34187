// The float64 kernels, eight pixels a step. They make the reference's operations in the reference's order, and
// WebAssembly neither fuses nor reorders them, so each distance is the reference's to the last bit.
import { range } from '../../src/math/integers.js';
import type { FloatPlane } from '../layers.js';
import { bytesOf, type Plane } from '../samples.js';
import { type Code, f32x4, f64x2, i32, v128 } from '../wasm/code.js';
import { type WasmFunction, wasmFunction } from '../wasm/function.js';
import { layOutScratch } from '../wasm/scratch.js';
import { LINE_BYTES } from './stage.js';
import { addSquares, multiplyRows, type Triangle } from './triangle.js';

const STEP_PIXELS = LINE_BYTES / 8;

/** A record is a mean, and then the rows that whiten deviations from it. The output's rows are `stride` apart. */
export type Float64Kernel = (
  bandCount: number,
  recordCount: number,
  records: Float64Array,
  start: number,
  count: number,
  bands: readonly Plane[],
  stride: number,
  output: FloatPlane,
) => void;

type Result = 'distances' | 'whitened';

/** Applies one record to a chunk of pixels. */
function recordFunction(bandCount: number, result: Result): WasmFunction {
  return wasmFunction(`gaussian float64 ${result} ${bandCount}`, (builder) => {
    const [record, step, planeBytes, deviations, output, stepCount] = range(6).map(() => builder.parameter());
    const [source, target, mean] = range(3).map(() => builder.local());
    const sums = builder.vectors(LINE_BYTES / 16);
    const subtractMean = builder.repeat(i32.const(bandCount), [
      sums.map((_, vector) =>
        v128.store(target.get, vector * 16, f64x2.sub(v128.load(source.get, vector * 16), f64x2.loadSplat(mean.get))),
      ),
      [source.advance(planeBytes), target.advance(LINE_BYTES), mean.advance(8)],
    ]);
    const triangle: Triangle = {
      loadSplat: f64x2.loadSplat,
      multiplyAdd: (a, b, addend) => f64x2.add(addend, f64x2.mul(a, b)),
      byteSize: 8,
      rowCount: bandCount,
      rows: i32.add(record.get, i32.const(bandCount * 8)),
      features: deviations.get,
    };
    const writeDistances = (): Code => [
      sums.map((sum) => sum.set(v128.zero)),
      addSquares(builder, triangle, sums),
      sums.map((sum, vector) => v128.store(output.get, vector * 16, sum.get)),
      output.advance(8 * STEP_PIXELS),
    ];
    const writeWhitened = (): Code => [
      target.set(output.get),
      multiplyRows(builder, triangle, (totals) => [
        range(totals.length / 2).map((pair) =>
          v128.store(target.get, pair * 16, f32x4.demoteTwo(totals[2 * pair].get, totals[2 * pair + 1].get)),
        ),
        target.set(i32.add(target.get, i32.shiftRight(planeBytes.get, i32.const(1)))),
      ]),
      output.advance(4 * STEP_PIXELS),
    ];
    return builder.repeat(stepCount.get, [
      [source.set(step.get), target.set(deviations.get), mean.set(record.get)],
      subtractMean,
      result === 'distances' ? writeDistances() : writeWhitened(),
      step.advance(LINE_BYTES),
    ]);
  });
}

/** Its output is a row of float64 distances for each record, or for one record a row of float32 for each band. */
export function simdFloat64Kernel(result: Result): Float64Kernel {
  return (bandCount, recordCount, records, start, count, bands, stride, output) => {
    const run = recordFunction(bandCount, result);
    const { buffer, bytes, at } = layOutScratch({
      records: records.byteLength,
      planes: bandCount * stride * 8,
      deviations: bandCount * LINE_BYTES,
      output: output.byteLength,
    });
    bytes.set(bytesOf(records), at.records);
    const planes = new Float64Array(buffer, at.planes, bandCount * stride);
    for (let band = 0; band < bandCount; band++) planes.set(bands[band].subarray(start, start + count), band * stride);
    for (let index = 0; index < recordCount; index++) {
      const record = at.records + (index * records.byteLength) / recordCount;
      run(record, at.planes, stride * 8, at.deviations, at.output + index * stride * 8, Math.ceil(count / STEP_PIXELS));
    }
    bytesOf(output).set(bytes.subarray(at.output, at.output + output.byteLength));
  };
}
