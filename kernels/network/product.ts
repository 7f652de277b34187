// The float64 matrix product, in tiles of 4 by 4. Each entry adds its terms in order, as the plain loop does.
import { range } from '../../src/math/integers.js';
import { type Code, f64x2, i32, v128 } from '../wasm/code.js';
import { type FunctionBuilder, type Variable, wasmFunction } from '../wasm/function.js';

export const TILE = 4;

/** A matrix in scratch memory. Its strides count numbers, not bytes. */
export interface MatrixView {
  address: number;
  rowStride: number;
  /** Only the left factor may have another than 1. */
  columnStride: number;
}

export function viewAt(address: number, rowStride: number, columnStride = 1): MatrixView {
  return { address, rowStride, columnStride };
}

export function transposed({ address, rowStride, columnStride }: MatrixView): MatrixView {
  return viewAt(address, columnStride, rowStride);
}

/** One row of tiles. */
function writeProduct(builder: FunctionBuilder): Code {
  const [target, targetRowBytes, addend, addendRowBytes] = range(4).map(() => builder.parameter());
  const [left, leftRowBytes, leftColumnBytes] = range(3).map(() => builder.parameter());
  const [right, rightRowBytes, depth, tileCount] = range(4).map(() => builder.parameter());
  const [leftAt, rightAt] = range(2).map(() => builder.local());
  const [factor, ...factors] = builder.vectors(1 + TILE / 2);
  const sums = range(TILE).map(() => builder.vectors(TILE / 2));
  const inRow = (base: Variable, rowBytes: Variable, row: number): Code =>
    i32.add(base.get, i32.mul(rowBytes.get, i32.const(row)));
  const eachSum = (write: (sum: Variable, row: number, byteOffset: number) => Code): Code =>
    sums.map((vectors, row) => vectors.map((sum, vector) => write(sum, row, 16 * vector)));

  const addTerm = [
    factors.map((each, vector) => each.set(v128.load(rightAt.get, 16 * vector))),
    sums.map((vectors, row) => [
      factor.set(f64x2.loadSplat(inRow(leftAt, leftRowBytes, row))),
      vectors.map((sum, vector) => sum.set(f64x2.add(sum.get, f64x2.mul(factor.get, factors[vector].get)))),
    ]),
    [leftAt.advance(leftColumnBytes), rightAt.advance(rightRowBytes)],
  ];
  return builder.repeat(tileCount.get, [
    eachSum((sum, row, offset) => sum.set(v128.load(inRow(addend, addendRowBytes, row), offset))),
    [leftAt.set(left.get), rightAt.set(right.get)],
    builder.repeat(depth.get, addTerm),
    eachSum((sum, row, offset) => v128.store(inRow(target, targetRowBytes, row), offset, sum.get)),
    [target, addend, right].map((address) => address.advance(8 * TILE)),
  ]);
}

interface Product {
  target: MatrixView;
  addend: MatrixView;
  left: MatrixView;
  right: MatrixView;
  rowCount: number;
  columnCount: number;
  /** The columns of `left` and rows of `right`. */
  depth: number;
}

/** target = addend + left * right. It reads and writes whole tiles, so the target needs room for them. */
export function multiply({ target, addend, left, right, rowCount, columnCount, depth }: Product): void {
  const run = wasmFunction('matrix product', writeProduct);
  for (let row = 0; row < rowCount && columnCount > 0; row += TILE) {
    run(
      target.address + 8 * row * target.rowStride,
      8 * target.rowStride,
      addend.address + 8 * row * addend.rowStride,
      8 * addend.rowStride,
      left.address + 8 * row * left.rowStride,
      8 * left.rowStride,
      8 * left.columnStride,
      right.address,
      8 * right.rowStride,
      depth,
      Math.ceil(columnCount / TILE),
    );
  }
}
