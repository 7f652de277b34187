// Deflates runs of equal bytes, as zlib's Z_RLE strategy does, in one block. A class map's runs are short and of random
// length, so neither pass branches on a length: each run is two table entries.
import { range } from '../../src/math/integers.js';
import { nativeKernel } from '../native/native.js';
import { type Code, doWhile, i8x16, i32, i64, v128, when } from '../wasm/code.js';
import { type Variable, type WasmFunction, wasmFunction } from '../wasm/function.js';
import { BitWriter } from './bit-writer.js';
import {
  beginStream,
  encodeNatively,
  endStream,
  type HuffmanCode,
  huffmanCode,
  isEncodable,
  LENGTH_SYMBOLS,
  lengthBitCount,
  lengthBits,
  mostStreamBytes,
  SYMBOL_COUNT,
} from './deflate-block.js';
import { END_SYMBOL } from './huffman.js';
import { decoderMemory, loadBlock, RESULTS_ADDRESS } from './memory.js';

/** A run ends at each multiple of this, so that its length fits a byte. */
const SPAN_BYTES = 256;
/** A run up to this long is all literals. A longer one is a literal and a match. */
const MOST_LITERALS = 3;
/** Every match is at distance 1, whose code is a single 0. */
const DISTANCE_LENGTHS = Uint8Array.of(1);

/** Byte addresses. A count has four bytes. An entry has 16: its bits in the first eight, then how many they are. */
const TABLE = { byValue: 1024, byLength: 2048, literals: 4096, matches: 20_480 };

const n = i32.const;

/** Writes each run as its length less one and its value, and counts literals by value and runs by length. */
function runFinder(): WasmFunction {
  return wasmFunction(
    'find runs',
    (builder) => {
      const [source, runs, spanCount] = range(3).map(() => builder.parameter());
      const [ends, start, end, value, more, slot] = range(6).map(() => builder.local());
      const changes = (offset: number): Code =>
        i8x16.bitmask(i8x16.ne(v128.load(source.get, offset), v128.load(source.get, offset + 1)));
      const count = (table: number, index: Variable, amount: Code): Code => [
        slot.set(i32.shiftLeft(index.get, n(2))),
        i32.store(slot.get, table, i32.add(i32.load(slot.get, table), amount)),
      ];
      const takeRun = [
        end.set(i32.add(source.get, i32.trailingZeros(ends.get))),
        [value.set(i32.load8(end.get)), more.set(i32.sub(end.get, start.get))],
        [i32.store8(runs.get, 0, more.get), i32.store8(runs.get, 1, value.get), runs.advance(2)],
        count(TABLE.byValue, value, i32.add(literalsAfterFirst(more.get), n(1))),
        count(TABLE.byLength, more, n(1)),
        [start.set(i32.add(end.get, n(1))), ends.set(i32.and(ends.get, i32.sub(ends.get, n(1))))],
      ];
      const span = range(SPAN_BYTES / 32).map((step) => [
        ends.set(i32.or(changes(0), i32.shiftLeft(changes(16), n(16)))),
        step === SPAN_BYTES / 32 - 1 ? ends.set(i32.or(ends.get, n(1 << 31))) : [],
        [when(ends.get, doWhile(takeRun, ends.get)), source.advance(32)],
      ]);
      return [start.set(source.get), builder.repeat(spanCount.get, span), i32.store(n(RESULTS_ADDRESS), 0, runs.get)];
    },
    decoderMemory,
  );
}

function literalsAfterFirst(more: Code): Code {
  return i32.select(more, n(0), i32.lt(more, n(MOST_LITERALS)));
}

/** Writes the runs from the given address in bits, and leaves the address after them. */
function runWriter(): WasmFunction {
  return wasmFunction(
    'write runs',
    (builder) => {
      const [runs, runCount, firstBit] = range(3).map(() => builder.parameter());
      const [more, entry] = range(2).map(() => builder.local());
      const writer = new BitWriter(builder);
      const append = (table: number, index: Code): Code => [
        entry.set(i32.shiftLeft(index, n(4))),
        writer.append(i64.load(entry.get, table), i32.load(entry.get, table + 8)),
      ];
      return [
        writer.start(firstBit.get),
        builder.repeat(runCount.get, [
          more.set(i32.load8(runs.get)),
          append(TABLE.literals, i32.add(i32.shiftLeft(i32.load8(runs.get, 1), n(2)), literalsAfterFirst(more.get))),
          append(TABLE.matches, more.get),
          [writer.flush(), runs.advance(2)],
        ]),
        i32.store(n(RESULTS_ADDRESS), 0, writer.nextBit()),
      ];
    },
    decoderMemory,
  );
}

function symbolCounts(words: Int32Array): Int32Array {
  const counts = new Int32Array(SYMBOL_COUNT);
  counts.set(words.subarray(TABLE.byValue / 4, TABLE.byValue / 4 + END_SYMBOL));
  counts[END_SYMBOL] = 1;
  for (let more = MOST_LITERALS; more < SPAN_BYTES; more++)
    counts[LENGTH_SYMBOLS[more]] += words[TABLE.byLength / 4 + more];
  return counts;
}

function writeEntries(words: Int32Array, code: HuffmanCode): void {
  const { lengths, codes } = code;
  const enter = (table: number, index: number, bits: number, count: number): void => {
    const at = table / 4 + 4 * index;
    words[at] = bits | 0;
    words[at + 1] = bits / 2 ** 32;
    words[at + 2] = count;
  };
  for (let value = 0; value < END_SYMBOL; value++) {
    for (let more = 0, bits = 0; more < MOST_LITERALS && lengths[value] > 0; more++) {
      bits = bits * (1 << lengths[value]) + codes[value];
      enter(TABLE.literals, 4 * value + more, bits, (more + 1) * lengths[value]);
    }
  }
  for (let more = 0; more < MOST_LITERALS; more++) enter(TABLE.matches, more, 0, 0);
  for (let more = MOST_LITERALS; more < SPAN_BYTES; more++)
    enter(TABLE.matches, more, lengthBits(code, more), lengthBitCount(code, more) + DISTANCE_LENGTHS[0]);
}

type NativeEncoder = (byteCount: number, plain: Uint8Array, stream: Uint8Array) => number;

/** A zlib stream, valid until the next block is coded on this thread. Undefined for an odd or very large length. */
export function deflateRuns(plain: Uint8Array): Uint8Array | undefined {
  if (!isEncodable(plain, SPAN_BYTES)) return undefined;
  const native = nativeKernel<NativeEncoder>('deflate_runs');
  if (native) return encodeNatively(plain, (stream) => native(plain.length, plain, stream));

  const streamBytes = mostStreamBytes(plain.length);
  const space = loadBlock(plain, streamBytes + 2 * plain.length);
  if (!space) return undefined;
  const { words, input, output } = space;
  const runs = output + streamBytes;
  words.fill(0, TABLE.byValue / 4, TABLE.literals / 4);
  runFinder()(input, runs, plain.length / SPAN_BYTES);
  const runCount = (words[RESULTS_ADDRESS / 4] - runs) / 2;

  const code = huffmanCode(symbolCounts(words));
  writeEntries(words, code);
  runWriter()(runs, runCount, beginStream(space, code.lengths, DISTANCE_LENGTHS));
  return endStream(space, words[RESULTS_ADDRESS / 4], code);
}
