// Cholesky factors and their inverses, which take cubic time in the bands. The reference is src/math/triangular.ts, and
// these give its bits, as they add the same terms in the same order. In scratch memory, rows follow each other.
import { range, roundUp } from '../../src/math/integers.js';
import type { Matrix } from '../../src/math/matrix.js';
import * as reference from '../../src/math/triangular.js';
import { type Lower, lowerIn, lowerOf, type MendPivot, rowStart } from '../../src/math/triangular.js';
import { multiplier } from '../network/product.js';
import { COLUMN_STEP } from '../scaled/matrix.js';
import { block, branchIf, type Code, doWhile, f64, f64x2, i32, v128, when } from '../wasm/code.js';
import { type FunctionBuilder, wasmFunction } from '../wasm/function.js';
import { layOutScratch } from '../wasm/scratch.js';

/** A smaller matrix is done before a kernel is compiled. */
const LEAST_SIZE = 32;

const loadOne = v128.load64Zero;
const storeOne = (address: Code, vector: Code): Code => f64.store(address, 0, f64x2.extractLane(vector, 0));

/** Turns the matrix's row at `target` into the factor's, given the rows before it. It leaves the pivot at the end. */
function writeFactorRow(builder: FunctionBuilder): Code {
  const [rowAt, target] = range(2).map(() => builder.parameter());
  const [column, targetAt, count] = range(3).map(() => builder.local());
  const [low, high, rest] = builder.vectors(3);
  const product = (load: typeof v128.load, byteOffset = 0): Code =>
    f64x2.mul(load(rowAt.get, byteOffset), load(targetAt.get, byteOffset));
  const times = (stepCount: Code, bytes: number, step: Code): Code => [
    count.set(stepCount),
    when(count.get, doWhile([step, rowAt.advance(bytes), targetAt.advance(bytes), count.advance(-1)], count.get)),
  ];
  const sumOfLanes = (vector: Code): Code => f64x2.add(vector, f64x2.splat(f64x2.extractLane(vector, 1)));
  const subtractDot = [
    [low.set(v128.zero), high.set(v128.zero), targetAt.set(target.get)],
    times(i32.shiftRight(column.get, i32.const(2)), 32, [
      low.set(f64x2.add(low.get, product(v128.load))),
      high.set(f64x2.add(high.get, product(v128.load, 16))),
    ]),
    times(i32.and(column.get, i32.const(3)), 8, low.set(f64x2.add(low.get, product(loadOne)))),
    rest.set(f64x2.sub(loadOne(targetAt.get), f64x2.add(sumOfLanes(low.get), sumOfLanes(high.get)))),
  ];
  const solveColumns = (exit: symbol): Code =>
    doWhile(
      [
        subtractDot,
        branchIf(exit, i32.eq(rowAt.get, targetAt.get)),
        storeOne(targetAt.get, f64x2.div(rest.get, f64x2.loadSplat(rowAt.get))),
        [rowAt.advance(8), column.advance(1)],
      ],
      i32.const(1),
    );
  return [block(solveColumns), storeOne(targetAt.get, rest.get)];
}

/** The reference's factor, good only until the next call of a kernel, which `mendPivot` must not make. */
export function briefCholesky(matrix: Matrix | Lower, mendPivot?: MendPivot): Lower | undefined {
  const size = matrix.length;
  if (size < LEAST_SIZE) return reference.cholesky(matrix, mendPivot);
  const factorRow = wasmFunction('factor row', writeFactorRow);
  const { buffer, at } = layOutScratch({ factor: 8 * rowStart(size) });
  const entries = new Float64Array(buffer, at.factor, rowStart(size));
  const factor = lowerIn(entries, size);
  for (let i = 0; i < size; i++) {
    const start = rowStart(i);
    // The entries past the diagonal fall on rows that are yet to come.
    entries.set(matrix[i], start);
    factorRow(at.factor, at.factor + 8 * start);
    const found = entries[start + i];
    const pivot = mendPivot?.(found, i, factor) ?? found;
    if (!(pivot > 0 && Number.isFinite(pivot))) return undefined;
    entries[start + i] = Math.sqrt(pivot);
  }
  return factor;
}

/** As the reference's. Fresh memory costs as much as the arithmetic, so prefer `briefCholesky` where it serves. */
export function cholesky(matrix: Matrix | Lower, mendPivot?: MendPivot): Lower | undefined {
  const factor = briefCholesky(matrix, mendPivot);
  if (!factor || factor.length < LEAST_SIZE) return factor;
  const { buffer, byteOffset } = factor[0];
  return lowerIn(new Float64Array(buffer, byteOffset, rowStart(factor.length)).slice(), factor.length);
}

/** Substitutes back from row `length - 1`, which starts at `rowAt`. Whole steps spoil only what `rests` is done with. */
function writeSubstituteBack(builder: FunctionBuilder): Code {
  const [length, rowAt, rests, solution] = range(4).map(() => builder.parameter());
  const [lastByte, from, to] = range(3).map(() => builder.local());
  const [value] = builder.vectors(1);
  const last = (start: Code): Code => i32.add(start, lastByte.get);
  const subtractStep = range(4).map((vector) => {
    const term = f64x2.mul(value.get, v128.load(from.get, 16 * vector));
    return v128.store(to.get, 16 * vector, f64x2.sub(v128.load(to.get, 16 * vector), term));
  });
  return [
    lastByte.set(i32.shiftLeft(length.get, i32.const(3))),
    builder.repeat(length.get, [
      lastByte.advance(-8),
      value.set(f64x2.div(f64x2.loadSplat(last(rests.get)), f64x2.loadSplat(last(rowAt.get)))),
      storeOne(last(solution.get), value.get),
      [from.set(rowAt.get), to.set(rests.get)],
      doWhile([subtractStep, from.advance(64), to.advance(64)], i32.lt(to.get, last(rests.get))),
      rowAt.set(i32.sub(rowAt.get, lastByte.get)),
    ]),
  ];
}

/** As the reference's. */
export function invertLower(lower: Lower): Lower {
  const size = lower.length;
  if (size < LEAST_SIZE) return reference.invertLower(lower);
  const substituteBack = wasmFunction('substitute back', writeSubstituteBack);
  const length = rowStart(size);
  const { buffer, at } = layOutScratch({ lower: 8 * length, rests: 8 * size, inverse: 8 * length });
  const entries = new Float64Array(buffer, at.lower, length);
  const rests = new Float64Array(buffer, at.rests, size);
  for (let i = 0; i < size; i++) {
    entries.set(lower[i], rowStart(i));
    rests.fill(0);
    rests[i] = 1;
    substituteBack(i + 1, at.lower + 8 * rowStart(i), at.rests, at.inverse + 8 * rowStart(i));
  }
  return lowerIn(new Float64Array(buffer, at.inverse, length).slice(), size);
}

/** As the reference's. The zeros above the diagonals change no sum. */
export function multiplyLower(left: Lower, right: Lower): Lower {
  const size = left.length;
  if (size < LEAST_SIZE) return reference.multiplyLower(left, right);
  const columnCount = roundUp(size, COLUMN_STEP);
  const rowBytes = 8 * columnCount;
  const { buffer, at } = layOutScratch({ left: rowBytes, right: size * rowBytes, product: rowBytes });
  const leftRow = new Float64Array(buffer, at.left, size);
  const square = new Float64Array(buffer, at.right, size * columnCount).fill(0);
  const productRow = new Float64Array(buffer, at.product, columnCount);
  const multiply = multiplier();
  const product = lowerOf(size);
  for (let i = 0; i < size; i++) {
    leftRow.set(left[i]);
    square.set(right[i], i * columnCount);
    productRow.fill(0);
    multiply({
      target: { address: at.product, rowCount: 1, columnCount },
      left: { address: at.left, rowStride: 0, columnStride: 1 },
      right: { address: at.right, rowCount: i + 1, columnCount },
      columnCount: i + 1,
    });
    product[i].set(productRow.subarray(0, i + 1));
  }
  return product;
}
