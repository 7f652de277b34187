// Float64 matrices in scratch memory. A chunk of points is a matrix with a column for each point, so that every lane of
// a vector works alone, and gets what the plain loop gets whatever the vector's width.
import { range } from '../../src/math/integers.js';
import { nativeKernel } from '../native/native.js';
import { type Code, f64 } from '../wasm/code.js';
import { type FunctionBuilder, type WasmFunction, wasmFunction } from '../wasm/function.js';
import { scratchMemory } from '../wasm/scratch.js';

/** The lanes of the widest vector. Every row has room for whole vectors. */
export const COLUMN_STEP = 8;

/** Its rows follow each other. */
export interface Matrix {
  address: number;
  rowCount: number;
  /** A multiple of `COLUMN_STEP`. */
  columnCount: number;
}

export function addressOfRow({ address, columnCount }: Matrix, row: number): number {
  return address + 8 * row * columnCount;
}

let numbers = new Float64Array(0);

/** All of scratch memory. It serves until the memory next grows. */
export function scratchNumbers(): Float64Array {
  if (numbers.length === 0) numbers = new Float64Array(scratchMemory.buffer);
  return numbers;
}

/** A native kernel that works in scratch memory, which it takes after its other arguments. */
export function nativeOnScratch(name: string): WasmFunction | undefined {
  const run = nativeKernel<(...parameters: (number | Float64Array)[]) => void>(name);
  return run && ((...parameters) => run(...parameters, scratchNumbers()));
}

function writeTranspose(builder: FunctionBuilder): Code {
  const [rowCount, columnCount, source, sourceRowBytes, target, targetRowBytes] = range(6).map(() =>
    builder.parameter(),
  );
  const [from, to] = range(2).map(() => builder.local());
  return builder.repeat(columnCount.get, [
    [from.set(source.get), to.set(target.get)],
    builder.repeat(rowCount.get, [
      f64.store(to.get, 0, f64.load(from.get)),
      from.advance(sourceRowBytes),
      to.advance(8),
    ]),
    [source.advance(8), target.advance(targetRowBytes)],
  ]);
}

/** Writes the first `pointCount` columns as rows that are `rowStride` numbers apart. */
export function transpose(source: Matrix, pointCount: number, targetAt: number, rowStride: number): void {
  const run = wasmFunction('transpose', writeTranspose);
  run(source.rowCount, pointCount, source.address, 8 * source.columnCount, targetAt, 8 * rowStride);
}
