// The inner loop of inflating. In noisy imagery literals and short matches alternate at random, and a branch between
// them is mispredicted half the time. So every step stores two literals and copies a vector, and counts what was real.
// A block with few matches is the exception: there the branch is easy to predict, and spares most steps half their work.
import { range } from '../../src/math/integers.js';
import { block, branchIf, type Code, doWhile, i32, i64, v128, when } from '../wasm/code.js';
import { type FunctionBuilder, type WasmFunction, wasmFunction } from '../wasm/function.js';
import { copyMatch } from './copy.js';
import {
  DISTANCE_BITS,
  ENTRY_SHIFT,
  EXTRA_MASK_OFFSET,
  EXTRA_SHIFT,
  IS_PLAIN,
  KIND,
  KIND_SHIFT,
  LITERAL_COUNT_SHIFT,
  LONGEST_CODE,
  NO_DISTANCE,
  STEP_BITS,
  TABLE,
} from './huffman.js';
import { decoderMemory, RESULTS_ADDRESS } from './memory.js';

const n = i32.const;

function field(value: Code, shift: number, width: number): Code {
  return i32.and(i32.shiftRight(value, n(shift)), n(2 ** width - 1));
}

function writeLoop(builder: FunctionBuilder, hasFewMatches: boolean): Code {
  const [bit, output, outputStart, outputEnd] = range(4).map(() => builder.parameter());
  const [step, length, entry, distance, from] = range(5).map(() => builder.local());
  // The next 55 bits or more, with two spare ones below, so that a mask alone makes the address of an entry.
  const bits = builder.local('i64');

  const early = i32.sub(bit.get, n(ENTRY_SHIFT));
  const reload = bits.set(i64.shiftRight(i64.load(i32.shiftRight(early, n(3))), i64.extend(i32.and(early, n(7)))));
  const peek = (width: number): Code => i32.and(i32.wrap(bits.get), n((2 ** width - 1) << ENTRY_SHIFT));
  const bitsAfter = (count: Code): Code => i64.shiftRight(bits.get, i64.extend(count));
  // A shift looks only at the low six bits of its count.
  const consume = (count: Code): Code => [bits.set(bitsAfter(count)), bit.set(i32.add(bit.get, i32.and(count, n(63))))];
  const lookUpStep = step.set(i32.load(peek(STEP_BITS), TABLE.steps));
  const isKind = (kind: number): Code => i32.eq(field(step.get, KIND_SHIFT, 2), n(kind));
  const hasRoom = i32.le(output.get, outputEnd.get);

  /** `entry` has the address of the distance's entry, and then the entry. */
  const readDistance = [
    distance.set(i32.load(entry.get, TABLE.distances + EXTRA_MASK_OFFSET)),
    entry.set(i32.load(entry.get, TABLE.distances)),
    distance.set(i32.and(distance.get, i32.wrap(bitsAfter(i32.shiftRight(entry.get, n(8)))))),
    distance.set(i32.add(distance.get, i32.shiftRight(entry.get, n(16)))),
    from.set(i32.sub(output.get, distance.get)),
  ];

  /** Leaves for `careful` with a match still to be copied, and nothing of its distance consumed. */
  const shortMatch = (careful: symbol): Code => [
    entry.set(hasFewMatches ? peek(DISTANCE_BITS) : i32.select(peek(DISTANCE_BITS), n(NO_DISTANCE), length.get)),
    readDistance,
    branchIf(careful, i32.lt(distance.get, length.get)),
    branchIf(careful, i32.lt(from.get, outputStart.get)),
    v128.store(output.get, 0, v128.load(from.get)),
    [output.advance(length), consume(entry.get)],
  ];

  const plainStep = (symbol: symbol, careful: symbol): Code => [
    branchIf(symbol, i32.eqz(i32.and(step.get, n(IS_PLAIN)))),
    i32.store16(output.get, 0, i32.shiftRight(step.get, n(16))),
    output.set(i32.add(output.get, field(step.get, LITERAL_COUNT_SHIFT, 2))),
    [length.set(field(step.get, 8, 5)), consume(step.get)],
    hasFewMatches ? when(length.get, shortMatch(careful)) : shortMatch(careful),
    // Enough bits are left to look the next step up while more are loaded.
    [lookUpStep, reload],
  ];

  const loneSymbol = (fail: symbol, done: symbol): Code => [
    when(i32.eqz(step.get), step.set(i32.load(peek(LONGEST_CODE), TABLE.longSteps))),
    branchIf(fail, isKind(KIND.invalid)),
    consume(step.get),
    branchIf(done, isKind(KIND.end)),
    length.set(n(0)),
    when(isKind(KIND.literal), [i32.store8(output.get, 0, i32.shiftRight(step.get, n(16))), output.advance(1)]),
    when(isKind(KIND.length), [
      entry.set(field(step.get, EXTRA_SHIFT, 3)),
      length.set(i32.and(i32.wrap(bitsAfter(n(ENTRY_SHIFT))), i32.sub(i32.shiftLeft(n(1), entry.get), n(1)))),
      length.set(i32.add(length.get, i32.shiftRight(step.get, n(16)))),
      bit.advance(entry),
    ]),
  ];

  const carefulMatch = (fail: symbol): Code =>
    when(length.get, [
      [reload, entry.set(peek(DISTANCE_BITS))],
      when(
        i32.eqz(i32.load(entry.get, TABLE.distances)),
        entry.set(i32.add(peek(LONGEST_CODE), n(TABLE.longDistances - TABLE.distances))),
      ),
      readDistance,
      branchIf(fail, i32.or(i32.eqz(distance.get), i32.lt(from.get, outputStart.get))),
      [consume(entry.get), copyMatch(builder, from, output, length), output.advance(length)],
    ]);

  const anyStep = (fail: symbol, done: symbol): Code => [
    [reload, lookUpStep],
    block((careful) => [
      block((symbol) => [doWhile(plainStep(symbol, careful), hasRoom), branchIf(fail, n(1))]),
      loneSymbol(fail, done),
    ]),
    carefulMatch(fail),
  ];

  return block((fail) => [
    i32.store(n(RESULTS_ADDRESS), 0, n(0)),
    block((done) => [doWhile(anyStep(fail, done), hasRoom), branchIf(fail, n(1))]),
    i32.store(n(RESULTS_ADDRESS), 0, bit.get),
    i32.store(n(RESULTS_ADDRESS), 4, output.get),
  ]);
}

/**
 * Takes the address of a block's first code in bits, where to write, and the output's start and end. Its results are
 * the bit after the block, or 0 if it failed, and the end of what it wrote. To spare a register it does not watch
 * the input's end: on a stream that is cut short it may read on until the memory ends, and trap.
 */
export function blockInflater(hasFewMatches: boolean): WasmFunction {
  return wasmFunction(`inflate ${hasFewMatches}`, (builder) => writeLoop(builder, hasFewMatches), decoderMemory);
}
