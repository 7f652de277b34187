// For growing a tree of values: the most that splitting a node can gain in a band. It sums the samples level by level,
// which needs no sort. So only the band or two that may be the best are sorted and searched.
//
// A side whose amounts exceed its share by e gains e² W / (w (W - w)), where w is its weight and W the node's.
import { clamp, range, roundUp } from '../../src/math/integers.js';
import { type Code, f64x2, i32, i64x2, v128, when } from '../wasm/code.js';
import { type WasmFunction, wasmFunction } from '../wasm/function.js';
import { growTo } from '../wasm/scratch.js';

/** With more levels for each sample, sorting is quicker. */
const MOST_LEVELS_PER_SAMPLE = 16;
/** Bands beyond this many ranks take turns in memory, which pays only for a node with a good share of the samples. */
const MOST_KEPT_RANKS = 2 ** 23;
const LEAST_SHARE_TO_LOAD = 1 / 32;
/** For the search's other rounding: shares of the gain, and of the node's sum of squares. */
const GAIN_MARGIN = 1e-6;
const SQUARES_MARGIN = 1e-9;
/** A lighter sample may be lost in the rounding of the node's weight. */
const LEAST_WEIGHT_SHARE = 1e-8;
/** An excess and a weight. */
const PAIR_BYTES = 16;
const UNROLLED = 4;

/** `count` of the rows from `start` on. Their weights and amounts, which are weighted values, lie from 0 on. */
export interface ValueNode {
  rows: Int32Array;
  start: number;
  count: number;
  amounts: Float64Array;
  weights: Float64Array;
  totals: Float64Array;
  weight: number;
}

/** Not the scratch memory, as ranks stay in it from call to call. They are those of the last `GainBound` to use it. */
let memory: WebAssembly.Memory | undefined;
let user: symbol | undefined;

/** Leaves the greatest e² / (w (W - w)) at address 0, and the sums at 0 again. */
function bounder(): WasmFunction {
  const write: Parameters<typeof wasmFunction>[1] = (builder) => {
    const [rows, pairs, sampleTurns, ranks, sums, levelTurns] = range(6).map(() => builder.parameter());
    const [nodeWeight, leastWeight] = range(2).map(() => builder.parameter('f64'));
    const sum = builder.local();
    const [whole, least, excess, weight, square, spread, best] = builder.vectors(7);
    const addSample = (i: number): Code => {
      const rank = i32.load(i32.add(ranks.get, i32.shiftLeft(i32.load(rows.get, 4 * i), i32.const(2))));
      return [
        sum.set(i32.add(sums.get, i32.mul(rank, i32.const(PAIR_BYTES)))),
        v128.store(sum.get, 0, f64x2.add(v128.load(sum.get), v128.load(pairs.get, PAIR_BYTES * i))),
      ];
    };
    const tryLevel = (i: number): Code => [
      excess.set(f64x2.add(excess.get, f64x2.loadSplat(sums.get, PAIR_BYTES * i))),
      weight.set(f64x2.add(weight.get, f64x2.loadSplat(sums.get, PAIR_BYTES * i + 8))),
      v128.store(sums.get, PAIR_BYTES * i, v128.zero),
      square.set(f64x2.mul(excess.get, excess.get)),
      spread.set(f64x2.mul(weight.get, f64x2.pmax(f64x2.sub(whole.get, weight.get), least.get))),
      when(
        i64x2.bitmask(f64x2.lt(f64x2.mul(best.get, spread.get), square.get)),
        best.set(f64x2.div(square.get, spread.get)),
      ),
    ];
    return [
      [whole.set(f64x2.splat(nodeWeight.get)), least.set(f64x2.splat(leastWeight.get))],
      builder.repeat(sampleTurns.get, [
        range(UNROLLED).map(addSample),
        rows.advance(4 * UNROLLED),
        pairs.advance(PAIR_BYTES * UNROLLED),
      ]),
      builder.repeat(levelTurns.get, [range(UNROLLED).map(tryLevel), sums.advance(PAIR_BYTES * UNROLLED)]),
      v128.store(i32.const(0), 0, best.get),
    ];
  };
  return wasmFunction('gain bound', write, memory);
}

export class GainBound {
  private readonly name = Symbol();
  private readonly sampleCount: number;
  private readonly at: Record<'pairs' | 'sums' | 'rows' | 'ranks' | 'end', number>;
  /** For each place in memory, the band whose ranks it has. */
  private readonly keptBands: Int32Array;
  private run: WasmFunction = () => {};
  private doubles: Float64Array = new Float64Array();
  private words: Int32Array = new Int32Array();
  private node?: ValueNode;
  private isLoaded = false;
  private leastWeight = Infinity;
  private squares = Infinity;

  constructor(sampleCount: number, bandCount: number) {
    const room = roundUp(sampleCount, UNROLLED);
    const pairs = PAIR_BYTES;
    const sums = pairs + PAIR_BYTES * room;
    const rows = sums + PAIR_BYTES * room;
    const ranks = rows + 4 * room;
    this.sampleCount = sampleCount;
    this.keptBands = new Int32Array(clamp(Math.floor(MOST_KEPT_RANKS / sampleCount), 1, bandCount));
    this.at = { pairs, sums, rows, ranks, end: ranks + 4 * sampleCount * this.keptBands.length };
  }

  open(node: ValueNode): void {
    this.node = node;
    this.isLoaded = false;
  }

  /** Infinity where it cannot tell. Any other answer shows that the band varies within the open node. */
  of(band: number, ranks: Int32Array, levelCount: number): number {
    const { at, keptBands, sampleCount } = this;
    const node = this.node as ValueNode;
    if (levelCount > MOST_LEVELS_PER_SAMPLE * node.count || sampleCount > MOST_KEPT_RANKS) return Infinity;
    if (user !== this.name) this.takeMemory();
    if (!this.isLoaded) this.load(node);
    if (this.leastWeight < LEAST_WEIGHT_SHARE * node.weight) return Infinity;
    const place = band % keptBands.length;
    const ranksAt = at.ranks + 4 * sampleCount * place;
    if (keptBands[place] !== band) {
      if (node.count < LEAST_SHARE_TO_LOAD * sampleCount) return Infinity;
      this.words.set(ranks, ranksAt / 4);
      keptBands[place] = band;
    }
    const sampleTurns = Math.ceil(node.count / UNROLLED);
    this.run(
      at.rows,
      at.pairs,
      sampleTurns,
      ranksAt,
      at.sums,
      Math.ceil(levelCount / UNROLLED),
      node.weight,
      this.leastWeight,
    );
    const gain = this.doubles[0] * node.weight;
    const margin = SQUARES_MARGIN * this.squares;
    return gain > margin ? gain * (1 + GAIN_MARGIN) + margin : Infinity;
  }

  private takeMemory(): void {
    memory ??= new WebAssembly.Memory({ initial: 1 });
    user = this.name;
    const buffer = growTo(memory, this.at.end);
    this.run = bounder();
    this.doubles = new Float64Array(buffer);
    this.words = new Int32Array(buffer).fill(0, 0, this.at.ranks / 4);
    this.keptBands.fill(-1);
  }

  /** Any rows that pad the last turn are earlier nodes', and add nothing. */
  private load({ rows, start, count, amounts, weights, totals, weight }: ValueNode): void {
    const { at, doubles } = this;
    const mean = totals[0] / weight;
    let leastWeight = Infinity;
    let squares = 0;
    let pair = at.pairs >> 3;
    for (let i = 0; i < count; i++, pair += 2) {
      doubles[pair] = amounts[i] - mean * weights[i];
      doubles[pair + 1] = weights[i];
      squares += (amounts[i] * amounts[i]) / weights[i];
      if (weights[i] < leastWeight) leastWeight = weights[i];
    }
    doubles.fill(0, pair, (at.pairs >> 3) + 2 * roundUp(count, UNROLLED));
    this.words.set(rows.subarray(start, start + count), at.rows / 4);
    this.leastWeight = leastWeight;
    this.squares = squares;
    this.isLoaded = true;
  }
}
