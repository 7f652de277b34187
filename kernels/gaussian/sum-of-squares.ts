// The inner loop of both SIMD forms: the sum of squares of a triangular matrix times a few vectors of pixels.
import { range } from '../../src/math/integers.js';
import { type Code, i32, v128 } from '../wasm/code.js';
import type { FunctionBuilder, Variable } from '../wasm/function.js';
import type { MultiplyAdd } from '../wasm/fused.js';
import type { Load } from '../wasm/loads.js';
import { SINK_ADDRESS } from '../wasm/scratch.js';
import { rowOffset } from './plan.js';
import { LINE_BYTES } from './stage.js';

/** Code grows with the square of the unrolled rows. Past this many, a loop is as fast and compiles sooner. */
const UNROLLED_ROWS = 16;

const TERMS_BETWEEN_PINS = 2;

/**
 * V8 puts arithmetic off until its result is needed, so in unrolled code it would make every load first and spill
 * them all. A store pins the arithmetic in place, which makes the float64 form nearly three times as fast.
 */
function pin(vectors: Variable[]): Code {
  return vectors.map((vector, index) => v128.store(i32.const(SINK_ADDRESS), index * 16, vector.get));
}

interface SumOfSquares {
  loadSplat: Load;
  multiplyAdd: MultiplyAdd;
  /** The size of a coefficient. */
  byteSize: number;
  rowCount: number;
  /** The address of the rows, each a shift and then its weights. */
  rows: Code;
  /** The address of the pixels' features, a line each. */
  features: Code;
  /** One for each vector of a line. The squares are added to them. */
  sums: Variable[];
  /** Code to run after an unrolled row, or with Infinity after each later one. */
  afterRow?: (rowsDone: number) => Code;
}

export function addSquares(builder: FunctionBuilder, options: SumOfSquares): Code {
  const { loadSplat, multiplyAdd, byteSize, rowCount, rows, features, sums, afterRow = () => [] } = options;
  const totals = builder.vectors(sums.length);
  const weight = builder.local('v128');

  const startRow = (shift: Code): Code => [weight.set(shift), totals.map((total) => total.set(weight.get))];
  const addTerm = (coefficient: Code, line: Code, lineOffset: number): Code => [
    weight.set(coefficient),
    totals.map((total, vector) =>
      total.set(multiplyAdd(weight.get, v128.load(line, lineOffset + vector * 16), total.get)),
    ),
  ];
  const endRow = sums.map((sum, vector) => sum.set(multiplyAdd(totals[vector].get, totals[vector].get, sum.get)));

  const unrolled = range(Math.min(rowCount, UNROLLED_ROWS)).map((row) => {
    const coefficient = (index: number): Code => loadSplat(rows, (rowOffset(row) + index) * byteSize);
    const terms = range(row + 1).map((feature) => [
      feature > 0 && feature % TERMS_BETWEEN_PINS === 0 ? pin(totals) : [],
      addTerm(coefficient(1 + feature), features, feature * LINE_BYTES),
    ]);
    return [startRow(coefficient(0)), terms, endRow, row > 1 ? pin(sums) : [], afterRow(row + 1)];
  });
  if (rowCount <= UNROLLED_ROWS) return unrolled;

  const [cursor, line, termCount] = range(3).map(() => builder.local());
  return [
    unrolled,
    cursor.set(i32.add(rows, i32.const(rowOffset(UNROLLED_ROWS) * byteSize))),
    termCount.set(i32.const(UNROLLED_ROWS)),
    builder.repeat(i32.const(rowCount - UNROLLED_ROWS), [
      [termCount.advance(1), line.set(features)],
      [startRow(loadSplat(cursor.get)), cursor.advance(byteSize)],
      builder.repeat(termCount.get, [
        addTerm(loadSplat(cursor.get), line.get, 0),
        [cursor.advance(byteSize), line.advance(LINE_BYTES)],
      ]),
      [endRow, afterRow(Infinity)],
    ]),
  ];
}
