// Deflates 32-bit words, such as a tile of float32, in one block. Most floats are noise below their first byte, so the
// time goes into writing literals, which this does a word at a step. A word that differs from its neighbour only in its
// lowest byte is "near": it is written as that byte and a match of the other three.
import { range } from '../../src/math/integers.js';
import { nativeKernel } from '../native/native.js';
import { bytesOf, type Plane } from '../samples.js';
import { type Code, doWhile, i32, i64, when } from '../wasm/code.js';
import { type WasmFunction, wasmFunction } from '../wasm/function.js';
import { BitWriter } from './bit-writer.js';
import {
  beginStream,
  encodeNatively,
  endStream,
  type HuffmanCode,
  huffmanCode,
  isEncodable,
  LENGTH_SYMBOLS,
  LONGEST_MATCH,
  lengthBitCount,
  lengthBits,
  mostStreamBytes,
  SYMBOL_COUNT,
} from './deflate-block.js';
import { DISTANCE_BASES, END_SYMBOL } from './huffman.js';
import { decoderMemory, loadBlock, RESULTS_ADDRESS } from './memory.js';
import { findMatches, hasRepeats, MATCH, WORD_BYTES } from './word-matches.js';

const NEAR_BYTES = WORD_BYTES - 1;
/** With more literal bytes than this, only every few words are counted. An odd step meets both halves of a float64. */
const MOST_COUNTED_BYTES = 32_768;
const COUNTING_STEP = 7;

/** An entry is two words: some bits, and how many they are. These are indices of entries, in a table at this address. */
const ENTRY = { literals: 0, near: 256, lengths: 257, distances: 257 + LONGEST_MATCH + 1 };
const ENTRY_BYTES = 8;
const TABLE_ADDRESS = 1024;

const n = i32.const;

function distanceSymbol(distance: number): number {
  const extraBits = Math.max(0, 30 - Math.clz32(distance - 1));
  return 2 * extraBits + ((distance - 1) >> extraBits);
}

/** Writes the literals and matches from the given address in bits, and leaves the address after them. */
function wordWriter(): WasmFunction {
  return wasmFunction(
    'write words',
    (builder) => {
      const [source, matches, matchCount, firstBit] = range(4).map(() => builder.parameter());
      const [end, wordsEnd, entry, isNear, highCount, extraBits, beyondOne] = range(7).map(() => builder.local());
      const high = builder.local('i64');
      const writer = new BitWriter(builder);
      const field = (index: number): Code => i32.load(matches.get, WORD_BYTES * index);
      const lookUp = (index: Code): Code => entry.set(i32.shiftLeft(index, n(Math.log2(ENTRY_BYTES))));
      const addressOf = (table: number): number => TABLE_ADDRESS + ENTRY_BYTES * table;
      const bitsIn = (table: number, at = entry.get): Code => i64.load32(at, addressOf(table));
      const countIn = (table: number, at = entry.get): Code => i32.load(at, addressOf(table) + WORD_BYTES);
      const append = (table: number, index: Code): Code => [
        lookUp(index),
        writer.append(bitsIn(table), countIn(table)),
      ];

      const writeWord = [
        append(ENTRY.literals, i32.load8(source.get)),
        lookUp(i32.load8(source.get, 1)),
        [high.set(bitsIn(ENTRY.literals)), highCount.set(countIn(ENTRY.literals))],
        [2, 3].map((byte) => [
          lookUp(i32.load8(source.get, byte)),
          high.set(i64.or(high.get, i64.shiftLeft(bitsIn(ENTRY.literals), i64.extend(highCount.get)))),
          highCount.set(i32.add(highCount.get, countIn(ENTRY.literals))),
        ]),
        isNear.set(i32.lt(i32.xor(i32.load(source.get), i32.load(i32.sub(source.get, n(WORD_BYTES)))), n(256))),
        writer.append(
          i32.select(bitsIn(ENTRY.near, n(0)), high.get, isNear.get),
          i32.select(countIn(ENTRY.near, n(0)), highCount.get, isNear.get),
        ),
        [writer.flush(), source.advance(WORD_BYTES)],
      ];
      const writeByte = [append(ENTRY.literals, i32.load8(source.get)), writer.flush(), source.advance(1)];
      const writeMatch = [
        append(ENTRY.lengths, field(MATCH.length)),
        beyondOne.set(i32.sub(field(MATCH.distance), n(1))),
        extraBits.set(i32.sub(n(30), i32.leadingZeros(i32.or(beyondOne.get, n(2))))),
        append(
          ENTRY.distances,
          i32.add(i32.shiftLeft(extraBits.get, n(1)), i32.shiftRight(beyondOne.get, extraBits.get)),
        ),
        writer.append(
          i64.extend(i32.and(beyondOne.get, i32.sub(i32.shiftLeft(n(1), extraBits.get), n(1)))),
          extraBits.get,
        ),
        [writer.flush(), source.set(i32.add(source.get, field(MATCH.length)))],
      ];
      const until = (limit: Code, step: Code): Code =>
        when(i32.lt(source.get, limit), doWhile(step, i32.lt(source.get, limit)));
      return [
        writer.start(firstBit.get),
        builder.repeat(matchCount.get, [
          end.set(i32.add(source.get, field(MATCH.literals))),
          wordsEnd.set(i32.sub(end.get, n(WORD_BYTES - 1))),
          until(wordsEnd.get, writeWord),
          until(end.get, writeByte),
          when(field(MATCH.length), writeMatch),
          matches.advance(WORD_BYTES * MATCH.size),
        ]),
        i32.store(n(RESULTS_ADDRESS), 0, writer.nextBit()),
      ];
    },
    decoderMemory,
  );
}

interface Counts {
  symbols: Int32Array;
  distances: Int32Array;
}

/** Gives the number of bytes that are left as literals. */
function countMatches(fields: Int32Array, { symbols, distances }: Counts): number {
  const end = fields.length;
  let literalBytes = fields[end - MATCH.size + MATCH.literals];
  for (let at = 0; at < end - MATCH.size; at += MATCH.size) {
    literalBytes += fields[at + MATCH.literals];
    symbols[LENGTH_SYMBOLS[fields[at + MATCH.length]]]++;
    distances[distanceSymbol(fields[at + MATCH.distance])]++;
  }
  return literalBytes;
}

/** Counts every `step`th whole word of literals `step` times, and the bytes that follow whole words once. */
function countLiterals(words: Int32Array, fields: Int32Array, step: number, counts: Counts): void {
  const { symbols, distances } = counts;
  let nearCount = 0;
  for (let at = 0, start = 0, skipped = 0; at < fields.length; at += MATCH.size) {
    const literalsEnd = start + fields[at + MATCH.literals];
    const wordsEnd = literalsEnd >> 2;
    let index = (start >> 2) + skipped;
    for (; index < wordsEnd; index += step) {
      const word = words[index];
      symbols[word & 255] += step;
      if (index > 0 && (word ^ words[index - 1]) >>> 8 === 0) {
        nearCount += step;
        continue;
      }
      symbols[(word >>> 8) & 255] += step;
      symbols[(word >>> 16) & 255] += step;
      symbols[word >>> 24] += step;
    }
    skipped = index - wordsEnd;
    for (let byte = Math.max(start, WORD_BYTES * wordsEnd); byte < literalsEnd; byte++)
      symbols[(words[wordsEnd] >>> (8 * (byte & 3))) & 255]++;
    start = literalsEnd + fields[at + MATCH.length];
  }
  symbols[LENGTH_SYMBOLS[NEAR_BYTES]] += nearCount;
  distances[distanceSymbol(WORD_BYTES)] += nearCount;
}

function countSymbols(words: Int32Array, matches: Int32Array): Counts {
  const counts = { symbols: new Int32Array(SYMBOL_COUNT), distances: new Int32Array(DISTANCE_BASES.length) };
  const step = countMatches(matches, counts) > MOST_COUNTED_BYTES ? COUNTING_STEP : 1;
  // Whatever the count may pass over needs a code too, and a code needs two symbols.
  if (step > 1) counts.symbols.fill(1, 0, END_SYMBOL);
  counts.symbols[END_SYMBOL] = 1;
  counts.symbols[LENGTH_SYMBOLS[NEAR_BYTES]]++;
  counts.distances[distanceSymbol(1)]++;
  counts.distances[distanceSymbol(WORD_BYTES)]++;
  countLiterals(words, matches, step, counts);
  return counts;
}

function writeEntries(table: Int32Array, code: HuffmanCode, distanceCode: HuffmanCode): void {
  const enter = (index: number, bits: number, count: number): void => {
    table[2 * index] = bits;
    table[2 * index + 1] = count;
  };
  for (let value = 0; value < END_SYMBOL; value++)
    enter(ENTRY.literals + value, code.codes[value], code.lengths[value]);
  for (let length = NEAR_BYTES; length <= LONGEST_MATCH; length++)
    enter(ENTRY.lengths + length, lengthBits(code, length), lengthBitCount(code, length));
  for (let symbol = 0; symbol < DISTANCE_BASES.length; symbol++)
    enter(ENTRY.distances + symbol, distanceCode.codes[symbol], distanceCode.lengths[symbol]);
  const toNeighbour = distanceSymbol(WORD_BYTES);
  const nearCount = lengthBitCount(code, NEAR_BYTES);
  const nearBits = lengthBits(code, NEAR_BYTES) | (distanceCode.codes[toNeighbour] << nearCount);
  enter(ENTRY.near, nearBits, nearCount + distanceCode.lengths[toNeighbour]);
}

function encodeInWasm(plain: Uint8Array, seeksRepeats: boolean): Uint8Array | undefined {
  const wordCount = plain.length / WORD_BYTES;
  const streamWords = Math.ceil(mostStreamBytes(plain.length) / WORD_BYTES);
  const space = loadBlock(plain, WORD_BYTES * (streamWords + MATCH.size * (wordCount + 1)));
  if (!space) return undefined;
  const first = space.input / WORD_BYTES;
  const words = space.words.subarray(first, first + wordCount);
  // The first word neither repeats another nor is near to one.
  space.words[first - 1] = ~words[0];
  const matches = findMatches(space, space.output + WORD_BYTES * streamWords, seeksRepeats);

  const counts = countSymbols(words, matches);
  const code = huffmanCode(counts.symbols);
  const distanceCode = huffmanCode(counts.distances);
  writeEntries(space.words.subarray(TABLE_ADDRESS / WORD_BYTES), code, distanceCode);
  const firstBit = beginStream(space, code.lengths, distanceCode.lengths);
  wordWriter()(space.input, matches.byteOffset, matches.length / MATCH.size, firstBit);
  return endStream(space, space.words[RESULTS_ADDRESS / WORD_BYTES], code);
}

type NativeEncoder = (byteCount: number, seeksRepeats: number, plain: Uint8Array, stream: Uint8Array) => number;

/**
 * A zlib stream of a tile with rows of `width` samples, valid until the next block is coded on this thread.
 * Undefined for a tile that is not whole words or is very large, and for repeating float64, which zlib makes smaller.
 */
export function deflateWords(tile: Plane, width: number): Uint8Array | undefined {
  const plain = bytesOf(tile);
  if (!isEncodable(plain, WORD_BYTES) || plain.byteOffset % WORD_BYTES !== 0) return undefined;
  const words = new Int32Array(plain.buffer, plain.byteOffset, plain.length / WORD_BYTES);
  const size = tile.BYTES_PER_ELEMENT;
  const seeksRepeats = size > 1 && hasRepeats(words, Math.ceil((width * size) / WORD_BYTES));
  if (seeksRepeats && tile instanceof Float64Array) return undefined;
  const native = nativeKernel<NativeEncoder>('deflate_words');
  if (!native) return encodeInWasm(plain, seeksRepeats);
  return encodeNatively(plain, (stream) => native(plain.length, Number(seeksRepeats), plain, stream));
}
