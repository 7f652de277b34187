// The float64 matrix product, in tiles. Each entry adds its terms in order, as the plain loop does.
import { range } from '../../src/math/integers.js';
import { addressOfRow, type Matrix, nativeOnScratch } from '../scaled/matrix.js';
import { type Code, f64x2, i32, v128 } from '../wasm/code.js';
import { type FunctionBuilder, type Variable, wasmFunction } from '../wasm/function.js';

const TILE = 4;

/** target = addends + left * right. The target has the columns of `right`. */
export interface Product {
  target: Matrix;
  /** Its strides count numbers, so it may be a transpose. */
  left: { address: number; rowStride: number; columnStride: number };
  right: Matrix;
  /** The address of a number for each row. Without it the sums start from the target. */
  addends?: number;
  /** The columns that are wanted, if not all. */
  columnCount?: number;
}

/** Goes down each strip of columns, so that the strip of `right` stays in the nearest cache. */
function writeProduct(builder: FunctionBuilder, height: number, hasAddends: boolean): Code {
  const [tileCount, depth, rowBytes, stripCount] = range(4).map(() => builder.parameter());
  const [leftRowBytes, leftColumnBytes, target, left, right, addends] = range(6).map(() => builder.parameter());
  const [tileAt, leftTop, addendAt, leftAt, rightAt] = range(5).map(() => builder.local());
  const [factor, ...factors] = builder.vectors(1 + TILE / 2);
  const sums = range(height).map(() => builder.vectors(TILE / 2));
  const inRow = (base: Variable, bytes: Variable, row: number): Code =>
    i32.add(base.get, i32.mul(bytes.get, i32.const(row)));
  const eachSum = (write: (sum: Variable, row: number, byteOffset: number) => Code): Code =>
    sums.map((vectors, row) => vectors.map((sum, vector) => write(sum, row, 16 * vector)));

  const addTerm = [
    factors.map((each, vector) => each.set(v128.load(rightAt.get, 16 * vector))),
    sums.map((vectors, row) => [
      factor.set(f64x2.loadSplat(inRow(leftAt, leftRowBytes, row))),
      vectors.map((sum, vector) => sum.set(f64x2.add(sum.get, f64x2.mul(factor.get, factors[vector].get)))),
    ]),
    [leftAt.advance(leftColumnBytes), rightAt.advance(rowBytes)],
  ];
  const multiplyTile = [
    eachSum((sum, row, offset) =>
      sum.set(hasAddends ? f64x2.loadSplat(addendAt.get, 8 * row) : v128.load(inRow(tileAt, rowBytes, row), offset)),
    ),
    [leftAt.set(leftTop.get), rightAt.set(right.get)],
    builder.repeat(depth.get, addTerm),
    eachSum((sum, row, offset) => v128.store(inRow(tileAt, rowBytes, row), offset, sum.get)),
    [tileAt.set(inRow(tileAt, rowBytes, height)), leftTop.set(inRow(leftTop, leftRowBytes, height))],
    addendAt.advance(8 * height),
  ];
  return builder.repeat(stripCount.get, [
    [tileAt.set(target.get), leftTop.set(left.get), addendAt.set(addends.get)],
    builder.repeat(tileCount.get, multiplyTile),
    [target.advance(8 * TILE), right.advance(8 * TILE)],
  ]);
}

/** Fills `tileCount` tiles of `height` rows in each strip, from the row `first` on. */
function multiplyRows(product: Product, first: number, height: number, tileCount: number): void {
  const { target, left, right, addends, columnCount = right.columnCount } = product;
  const hasAddends = addends !== undefined;
  const run = wasmFunction(`product ${height} ${hasAddends}`, (builder) => writeProduct(builder, height, hasAddends));
  run(
    tileCount,
    right.rowCount,
    8 * right.columnCount,
    Math.ceil(columnCount / TILE),
    8 * left.rowStride,
    8 * left.columnStride,
    addressOfRow(target, first),
    left.address + 8 * first * left.rowStride,
    right.address,
    (addends ?? 0) + 8 * first,
  );
}

export type Multiply = (product: Product) => void;

export function multiplier(): Multiply {
  const native = nativeOnScratch('matrix_product');
  return (product) => {
    const { target, left, right, addends = 0, columnCount = right.columnCount } = product;
    const { rowCount } = target;
    if (rowCount === 0) return;
    if (native) {
      native(
        rowCount,
        right.rowCount,
        right.columnCount,
        columnCount,
        left.rowStride,
        left.columnStride,
        target.address,
        left.address,
        right.address,
        addends,
      );
      return;
    }
    const restCount = rowCount % TILE;
    if (rowCount >= TILE) multiplyRows(product, 0, TILE, Math.floor(rowCount / TILE));
    if (restCount > 0) multiplyRows(product, rowCount - restCount, restCount, 1);
  };
}
