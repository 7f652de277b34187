// Sums of products of deviations between bands, in float64. Its reference is Moments in src/math.
import { range } from '../../src/math/integers.js';
import type { Pixels } from '../samples.js';
import { f64x2, i64x2, v128 } from '../wasm/code.js';
import { type WasmFunction, wasmFunction } from '../wasm/function.js';
import { loadValidMask } from '../wasm/loads.js';
import { layOutScratch } from '../wasm/scratch.js';

const CHUNK_PIXELS = 1024;
const STEP_PIXELS = 8;

export interface Comoments {
  count: number;
  /** A pixel's values. Means are counted from them, so that a large offset costs no digits. */
  origins: Float64Array;
  means: Float64Array;
  /** The lower triangle, row by row. */
  products: Float64Array;
}

export function emptyComoments(bandCount: number): Comoments {
  return {
    count: 0,
    origins: new Float64Array(bandCount),
    means: new Float64Array(bandCount),
    products: new Float64Array((bandCount * (bandCount + 1)) / 2),
  };
}

export function mergeComoments(total: Comoments, part: Comoments): void {
  if (part.count === 0) return;
  if (total.count === 0) total.origins.set(part.origins);
  const share = part.count / (total.count + part.count);
  const gaps = part.means.map((mean, band) => part.origins[band] - total.origins[band] + (mean - total.means[band]));
  const { products } = total;
  const added = part.products;
  for (let row = 0, at = 0; row < gaps.length; row++) {
    total.means[row] += share * gaps[row];
    const weight = total.count * share * gaps[row];
    for (let column = 0; column <= row; column++, at++) products[at] += added[at] + weight * gaps[column];
  }
  total.count += part.count;
}

/** Subtracts a shift from a plane in place, and sets its invalid samples to 0. */
function centrer(): WasmFunction {
  return wasmFunction('covariance centre', (builder) => {
    const [plane, valid, stepCount] = range(3).map(() => builder.parameter());
    const shift = builder.parameter('f64');
    const steps = [i64x2.extendLowSigned, i64x2.extendHighSigned].map((widen, half) => {
      const deviations = f64x2.sub(v128.load(plane.get, 16 * half), f64x2.splat(shift.get));
      return v128.store(plane.get, 16 * half, v128.and(deviations, widen(loadValidMask(valid.get))));
    });
    return builder.repeat(stepCount.get, [steps, plane.advance(32), valid.advance(4)]);
  });
}

/** Leaves the dot product of two planes as the two lanes of `output`. */
function multiplier(): WasmFunction {
  return wasmFunction('covariance dot', (builder) => {
    const [first, second, output, stepCount] = range(4).map(() => builder.parameter());
    const totals = builder.vectors(STEP_PIXELS / 2);
    const steps = totals.map((total, index) =>
      total.set(f64x2.add(total.get, f64x2.mul(v128.load(first.get, 16 * index), v128.load(second.get, 16 * index)))),
    );
    return [
      builder.repeat(stepCount.get, [steps, first.advance(8 * STEP_PIXELS), second.advance(8 * STEP_PIXELS)]),
      v128.store(
        output.get,
        0,
        totals.map((total) => total.get).reduce((a, b) => f64x2.add(a, b)),
      ),
    ];
  });
}

/** Adds the valid pixels to `total`. */
export function addComoments(total: Comoments, { count, bands, valid }: Pixels): void {
  const [centre, multiply] = [centrer(), multiplier()];
  const planeBytes = 8 * CHUNK_PIXELS;
  // The last plane is 1 at valid pixels, which turns a dot product into a sum.
  const { buffer, bytes, at } = layOutScratch({
    output: 16,
    valid: CHUNK_PIXELS,
    planes: (bands.length + 1) * planeBytes,
  });
  const [planes, output] = [
    new Float64Array(buffer, at.planes, (bands.length + 1) * CHUNK_PIXELS),
    new Float64Array(buffer, at.output, 2),
  ];
  const chunkValid = bytes.subarray(at.valid, at.valid + CHUNK_PIXELS);
  const dot = (a: number, b: number): number => {
    multiply(at.planes + a * planeBytes, at.planes + b * planeBytes, at.output, CHUNK_PIXELS / STEP_PIXELS);
    return output[0] + output[1];
  };

  const part = emptyComoments(bands.length);
  const { origins, means } = part;
  for (let start = 0; start < count; start += CHUNK_PIXELS) {
    const end = Math.min(start + CHUNK_PIXELS, count);
    chunkValid.fill(1).fill(0, end - start);
    if (valid) chunkValid.set(valid.subarray(start, end));
    const first = chunkValid.indexOf(1);
    if (first < 0) continue;
    planes.set(chunkValid, bands.length * CHUNK_PIXELS);
    part.count = dot(bands.length, bands.length);
    for (let row = 0, product = 0; row < bands.length; row++) {
      origins[row] = bands[row][start + first];
      planes.set(bands[row].subarray(start, end), row * CHUNK_PIXELS);
      centre(at.planes + row * planeBytes, at.valid, CHUNK_PIXELS / 4, origins[row]);
      means[row] = dot(row, bands.length) / part.count;
      for (let column = 0; column <= row; column++) {
        part.products[product++] = dot(row, column) - part.count * means[row] * means[column];
      }
    }
    mergeComoments(total, part);
  }
}
