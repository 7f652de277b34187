// Deflates runs of equal bytes, as zlib's Z_RLE strategy does, in one block. A class map's runs are short and of random
// length, so neither pass branches on a length: each run is two table entries.
import { range } from '../../src/math/integers.js';
import { type Code, doWhile, i8x16, i32, i64, v128, when } from '../wasm/code.js';
import { type Variable, type WasmFunction, wasmFunction } from '../wasm/function.js';
import { adler32 } from './adler.js';
import { assignCodes, CODE_LENGTH_ORDER, END_SYMBOL, LENGTH_BASES, LENGTH_EXTRA } from './huffman.js';
import { decoderMemory, loadBlock, RESULTS_ADDRESS, type Workspace } from './memory.js';

/** A run ends at each multiple of this, so that its length fits a byte. */
const SPAN_BYTES = 256;
/** A run up to this long is all literals. A longer one is a literal and a match. */
const MOST_LITERALS = 3;
/** One less than deflate allows, which leaves the header's code a symbol for runs of zeros. */
const LONGEST_CODE = 14;
const MOST_HEADER_BYTES = 256;
const SYMBOL_COUNT = END_SYMBOL + 1 + LENGTH_BASES.length;
const SYMBOLS = Int32Array.from(range(SYMBOL_COUNT));

/** Byte addresses. A count has four bytes. An entry has 16: its bits in the first eight, then how many they are. */
const TABLE = { byValue: 1024, byLength: 2048, literals: 4096, matches: 20_480 };
/** By a run's length less one, the index of its match's length symbol. */
const LENGTH_INDEX = range(SPAN_BYTES).map((length) => LENGTH_BASES.findLastIndex((base) => base <= length));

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
      const [target, filled, more, entry] = range(4).map(() => builder.local());
      const bits = builder.local('i64');
      const append = (table: number, index: Code): Code => [
        entry.set(i32.shiftLeft(index, n(4))),
        bits.set(i64.or(bits.get, i64.shiftLeft(i64.load(entry.get, table), i64.extend(filled.get)))),
        filled.set(i32.add(filled.get, i32.load(entry.get, table + 8))),
      ];
      return [
        [target.set(i32.shiftRight(firstBit.get, n(3))), filled.set(i32.and(firstBit.get, n(7)))],
        bits.set(i64.extend(i32.load8(target.get))),
        builder.repeat(runCount.get, [
          more.set(i32.load8(runs.get)),
          append(TABLE.literals, i32.add(i32.shiftLeft(i32.load8(runs.get, 1), n(2)), literalsAfterFirst(more.get))),
          append(TABLE.matches, more.get),
          i64.store(target.get, 0, bits.get),
          target.set(i32.add(target.get, i32.shiftRight(filled.get, n(3)))),
          bits.set(i64.shiftRight(bits.get, i64.extend(i32.and(filled.get, n(~7))))),
          [filled.set(i32.and(filled.get, n(7))), runs.advance(2)],
        ]),
        i32.store(n(RESULTS_ADDRESS), 0, i32.add(i32.shiftLeft(target.get, n(3)), filled.get)),
      ];
    },
    decoderMemory,
  );
}

/** The depths of a Huffman tree's nodes, the leaves first. Their weights come in rising order. */
function huffmanDepths(leafWeights: Int32Array, leastWeight: number): Uint8Array {
  const leafCount = leafWeights.length;
  const weights = new Int32Array(2 * leafCount - 1);
  const parents = new Int32Array(weights.length);
  for (let leaf = 0; leaf < leafCount; leaf++) weights[leaf] = Math.max(leastWeight, leafWeights[leaf]);
  // Joined nodes come in rising order too, so the lightest node is the next leaf or the next of those.
  for (let child = 0, leaf = 0, joined = leafCount; child < weights.length - 1; child++) {
    const parent = leafCount + (child >> 1);
    const takesLeaf = leaf < leafCount && (joined === parent || weights[leaf] <= weights[joined]);
    const node = takesLeaf ? leaf++ : joined++;
    parents[node] = parent;
    weights[parent] += weights[node];
  }
  const depths = new Uint8Array(weights.length);
  for (let node = depths.length - 2; node >= 0; node--) depths[node] = depths[parents[node]] + 1;
  return depths;
}

/** Rare symbols count as ever more common until no code is too long. */
function codeLengths(counts: Int32Array): Uint8Array {
  const symbols = SYMBOLS.filter((symbol) => counts[symbol] > 0).sort((a, b) => counts[a] - counts[b]);
  const weights = symbols.map((symbol) => counts[symbol]);
  let depths = huffmanDepths(weights, 1);
  for (let least = 4; depths[0] > LONGEST_CODE; least *= 2) depths = huffmanDepths(weights, least);
  const lengths = new Uint8Array(SYMBOL_COUNT);
  for (let leaf = 0; leaf < symbols.length; leaf++) lengths[symbols[leaf]] = depths[leaf];
  return lengths;
}

/** The code lengths are written in a fixed code: four bits for each of these 16 symbols. */
const HEADER_LENGTHS = Uint8Array.from(range(19), (symbol) => (symbol < 15 || symbol === 18 ? 4 : 0));
const HEADER_CODES = new Uint16Array(19);
assignCodes(HEADER_LENGTHS, HEADER_CODES);
const ZEROS = { symbol: 18, least: 11, most: 138, extraBits: 7 };

/** Writes up to 16 bits at an address in bits, clears what follows in their bytes, and gives the next address. */
function put(bytes: Uint8Array, bit: number, value: number, count: number): number {
  const at = bit >> 3;
  const word = (bytes[at] & ((1 << (bit & 7)) - 1)) | (value << (bit & 7));
  for (let byte = 0; byte < 3; byte++) bytes[at + byte] = word >> (8 * byte);
  return bit + count;
}

function writeHeader({ bytes, output }: Workspace, lengths: Uint8Array): number {
  let bit = 8 * output;
  const write = (value: number, count: number): void => {
    bit = put(bytes, bit, value, count);
  };
  // The zlib header, then the last block, of the dynamic kind, with one distance.
  write(0x0178, 16);
  write(0b101, 3);
  write(SYMBOL_COUNT - 257, 5);
  write(0, 5);
  write(CODE_LENGTH_ORDER.length - 4, 4);
  for (const symbol of CODE_LENGTH_ORDER) write(HEADER_LENGTHS[symbol], 3);
  for (let symbol = 0; symbol < SYMBOL_COUNT; ) {
    let zeros = 0;
    while (zeros < ZEROS.most && lengths[symbol + zeros] === 0) zeros++;
    if (zeros < ZEROS.least) {
      write(HEADER_CODES[lengths[symbol++]], 4);
      continue;
    }
    write(HEADER_CODES[ZEROS.symbol] | ((zeros - ZEROS.least) << 4), 4 + ZEROS.extraBits);
    symbol += zeros;
  }
  write(HEADER_CODES[1], 4);
  return bit;
}

function symbolCounts(words: Int32Array): Int32Array {
  const counts = new Int32Array(SYMBOL_COUNT);
  counts.set(words.subarray(TABLE.byValue / 4, TABLE.byValue / 4 + END_SYMBOL));
  counts[END_SYMBOL] = 1;
  for (let more = MOST_LITERALS; more < SPAN_BYTES; more++)
    counts[END_SYMBOL + 1 + LENGTH_INDEX[more]] += words[TABLE.byLength / 4 + more];
  return counts;
}

function writeEntries(words: Int32Array, lengths: Uint8Array, codes: Uint16Array): void {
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
  for (let more = MOST_LITERALS; more < SPAN_BYTES; more++) {
    const index = LENGTH_INDEX[more];
    const symbol = END_SYMBOL + 1 + index;
    const bits = codes[symbol] | ((more - LENGTH_BASES[index]) << lengths[symbol]);
    // The one distance's code is a single 0.
    enter(TABLE.matches, more, bits, lengths[symbol] + LENGTH_EXTRA[index] + 1);
  }
}

/** A zlib stream, valid until the next block is coded on this thread. Undefined for an odd or very large length. */
export function deflateRuns(plain: Uint8Array): Uint8Array | undefined {
  const streamBytes = MOST_HEADER_BYTES + (plain.length * LONGEST_CODE) / 8;
  const isWholeSpans = plain.length > 0 && plain.length % SPAN_BYTES === 0;
  const space = isWholeSpans && loadBlock(plain, streamBytes + 2 * plain.length);
  if (!space) return undefined;
  const { bytes, words, input, inputEnd, output } = space;
  const runs = output + streamBytes;
  words.fill(0, TABLE.byValue / 4, TABLE.literals / 4);
  runFinder()(input, runs, plain.length / SPAN_BYTES);
  const runCount = (words[RESULTS_ADDRESS / 4] - runs) / 2;

  const lengths = codeLengths(symbolCounts(words));
  const codes = new Uint16Array(SYMBOL_COUNT);
  assignCodes(lengths, codes);
  writeEntries(words, lengths, codes);
  runWriter()(runs, runCount, writeHeader(space, lengths));
  const end = Math.ceil(put(bytes, words[RESULTS_ADDRESS / 4], codes[END_SYMBOL], lengths[END_SYMBOL]) / 8);
  new DataView(bytes.buffer).setUint32(end, adler32(1, space, input, inputEnd));
  return bytes.subarray(output, end + 4);
}
