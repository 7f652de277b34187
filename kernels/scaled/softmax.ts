// From a matrix of scores, with a row for each class, to each point's winner and probabilities.
import { range } from '../../src/math/integers.js';
import { type Code, f64x2, i32, v128 } from '../wasm/code.js';
import { type FunctionBuilder, type Variable, wasmFunction } from '../wasm/function.js';
import { simdExponential } from './exponential.js';
import { COLUMN_STEP, type Matrix, nativeOnScratch } from './matrix.js';

const { add, sub, mul, div, lt, pmax, const: constant } = f64x2;

/** Each step down a column waits for the one before, so several vectors go side by side. */
const VECTORS = range(COLUMN_STEP / 2);

/** Loops over a matrix whose shape is the function's first two parameters. */
class Walk {
  private readonly builder: FunctionBuilder;
  private readonly rowCount: Variable;
  private readonly columnCount: Variable;
  readonly addresses: Variable[];
  /** Of the row, in bytes. */
  private readonly offset: Variable;

  constructor(builder: FunctionBuilder, addressCount: number) {
    this.builder = builder;
    this.rowCount = builder.parameter();
    this.columnCount = builder.parameter();
    this.addresses = range(addressCount).map(() => builder.parameter());
    this.offset = builder.local();
  }

  load(address: Variable, vector: number): Code {
    return v128.load(i32.add(address.get, this.offset.get), 16 * vector);
  }

  store(address: Variable, vector: number, value: Code): Code {
    return v128.store(i32.add(address.get, this.offset.get), 16 * vector, value);
  }

  /** Outside this loop, loads and stores are in the first row. */
  eachRow(body: Code): Code {
    const { builder, offset, rowCount, columnCount } = this;
    const nextRow = offset.set(i32.add(offset.get, i32.mul(columnCount.get, i32.const(8))));
    return [builder.repeat(rowCount.get, [body, nextRow]), offset.set(i32.const(0))];
  }

  eachStrip(body: Code): Code {
    const stripCount = i32.shiftRight(this.columnCount.get, i32.const(Math.log2(COLUMN_STEP)));
    return this.builder.repeat(stripCount, [body, this.addresses.map((address) => address.advance(8 * COLUMN_STEP))]);
  }
}

function writeLeaders(builder: FunctionBuilder): Code {
  const walk = new Walk(builder, 2);
  const [scores, target] = walk.addresses;
  const [row, score] = builder.vectors(2);
  const tops = builder.vectors(VECTORS.length);
  const leaders = builder.vectors(VECTORS.length);
  const challenge = (v: number): Code => [
    score.set(walk.load(scores, v)),
    leaders[v].set(pmax(leaders[v].get, v128.and(row.get, lt(tops[v].get, score.get)))),
    tops[v].set(pmax(tops[v].get, score.get)),
  ];
  return walk.eachStrip([
    row.set(v128.zero),
    VECTORS.map((v) => [tops[v].set(walk.load(scores, v)), leaders[v].set(v128.zero)]),
    walk.eachRow([VECTORS.map(challenge), row.set(add(row.get, constant(1)))]),
    VECTORS.map((v) => walk.store(target, v, leaders[v].get)),
  ]);
}

function writeSoftmax(builder: FunctionBuilder): Code {
  const walk = new Walk(builder, 4);
  const [scores, shares, weights, totalsAt] = walk.addresses;
  const [value] = builder.vectors(1);
  const [tops, totals, factors] = range(3).map(() => builder.vectors(VECTORS.length));
  const exponentiate = (v: number): Code => [
    value.set(sub(walk.load(scores, v), tops[v].get)),
    walk.store(scores, v, value.get),
    value.set(simdExponential(builder, value.get)),
    walk.store(shares, v, value.get),
    totals[v].set(add(totals[v].get, value.get)),
  ];
  return walk.eachStrip([
    VECTORS.map((v) => [tops[v].set(walk.load(scores, v)), totals[v].set(v128.zero)]),
    walk.eachRow(VECTORS.map((v) => tops[v].set(pmax(tops[v].get, walk.load(scores, v))))),
    walk.eachRow(VECTORS.map(exponentiate)),
    VECTORS.map((v) => factors[v].set(div(walk.load(weights, v), totals[v].get))),
    VECTORS.map((v) => walk.store(totalsAt, v, totals[v].get)),
    walk.eachRow(VECTORS.map((v) => walk.store(shares, v, mul(walk.load(shares, v), factors[v].get)))),
  ]);
}

/** The function writes a row with the place of each point's highest score. Equal scores go to the earlier. */
export function leaderFinder(): (scores: Matrix, leadersAt: number) => void {
  const run = nativeOnScratch('score_leaders') ?? wasmFunction('leaders', writeLeaders);
  return (scores, leadersAt) => run(scores.rowCount, scores.columnCount, scores.address, leadersAt);
}

/**
 * Lowers each point's scores so that the highest is 0, and shares its weight out in proportion to their exponentials.
 * The shares may replace the scores. The row of totals gets the sums of the exponentials.
 */
export type Softmax = (scores: Matrix, sharesAt: number, weightsAt: number, totalsAt: number) => void;

export function softmaxKernel(): Softmax {
  const run = nativeOnScratch('score_softmax') ?? wasmFunction('softmax', writeSoftmax);
  return (scores, sharesAt, weightsAt, totalsAt) =>
    run(scores.rowCount, scores.columnCount, scores.address, sharesAt, weightsAt, totalsAt);
}
