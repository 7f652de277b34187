// The inner loop of both SIMD forms: a triangular matrix times a few vectors of pixels.
import { range } from '../../src/math/integers.js';
import { type Code, i32, v128 } from '../wasm/code.js';
import type { FunctionBuilder, Variable } from '../wasm/function.js';
import type { MultiplyAdd } from '../wasm/fused.js';
import type { Load } from '../wasm/loads.js';
import { SINK_ADDRESS } from '../wasm/scratch.js';
import { rowOffset } from './rows.js';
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

export interface Triangle {
  loadSplat: Load;
  multiplyAdd: MultiplyAdd;
  /** The size of a coefficient. */
  byteSize: number;
  rowCount: number;
  /** The address of the rows, each a shift and then its weights. */
  rows: Code;
  /** The address of the pixels' features, a line each. */
  features: Code;
}

/** `endRow` gets a row's totals, and how many rows are done: a number for an unrolled row, Infinity for later ones. */
export function multiplyRows(
  builder: FunctionBuilder,
  { loadSplat, multiplyAdd, byteSize, rowCount, rows, features }: Triangle,
  endRow: (totals: Variable[], rowsDone: number) => Code,
): Code {
  const totals = builder.vectors(LINE_BYTES / 16);
  const weight = builder.local('v128');

  const startRow = (shift: Code): Code => [weight.set(shift), totals.map((total) => total.set(weight.get))];
  const addTerm = (coefficient: Code, line: Code, lineOffset: number): Code => [
    weight.set(coefficient),
    totals.map((total, vector) =>
      total.set(multiplyAdd(weight.get, v128.load(line, lineOffset + vector * 16), total.get)),
    ),
  ];

  const unrolled = range(Math.min(rowCount, UNROLLED_ROWS)).map((row) => {
    const coefficient = (index: number): Code => loadSplat(rows, (rowOffset(row) + index) * byteSize);
    const terms = range(row + 1).map((feature) => [
      feature > 0 && feature % TERMS_BETWEEN_PINS === 0 ? pin(totals) : [],
      addTerm(coefficient(1 + feature), features, feature * LINE_BYTES),
    ]);
    return [startRow(coefficient(0)), terms, endRow(totals, row + 1)];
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
      endRow(totals, Infinity),
    ]),
  ];
}

/** Adds the squares of the rows' totals to `sums`, which has one for each vector of a line. */
export function addSquares(
  builder: FunctionBuilder,
  triangle: Triangle,
  sums: Variable[],
  afterRow: (rowsDone: number) => Code = () => [],
): Code {
  return multiplyRows(builder, triangle, (totals, rowsDone) => [
    sums.map((sum, vector) => sum.set(triangle.multiplyAdd(totals[vector].get, totals[vector].get, sum.get))),
    rowsDone > 2 && rowsDone < Infinity ? pin(sums) : [],
    afterRow(rowsDone),
  ]);
}
