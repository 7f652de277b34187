// Finds what repeats in a block of 32-bit words, such as a tile of float32. A match starts and ends with a word, which
// leaves a quarter of the places that zlib tries. The kernels count places and distances in bytes.
import { range } from '../../src/math/integers.js';
import { block, branchIf, type Code, doWhile, i8x16, i32, i32x4, v128, when } from '../wasm/code.js';
import { type FunctionBuilder, type Variable, type WasmFunction, wasmFunction } from '../wasm/function.js';
import { LONGEST_MATCH } from './deflate-block.js';
import { decoderMemory, RESULTS_ADDRESS, type Workspace } from './memory.js';

export const WORD_BYTES = 4;
const SHORTEST_MATCH = 3;
const FARTHEST_MATCH = 32_768;
/** Another match seldom outlasts a run that is this long. */
const LONG_RUN_BYTES = 32;

const HASH_BITS = 14;
const HASH_FACTOR = 0x9e3779b1 | 0;
/** The addresses of two hash tables, of where a word and where a pair of words were last seen. */
const LAST_SEEN = { words: 16_384, pairs: 81_920, end: 147_456 };

/** The fields of a match, a word each. `literals` is how many bytes come before it. */
export const MATCH = { literals: 0, length: 1, distance: 2, size: 3 };

const n = i32.const;

/** The code that both finders share. Their parameters are the block's start and end, and the address of the list. */
class Finder {
  readonly start: Variable;
  readonly limit: Variable;
  private readonly list: Variable;
  /** The end of the last match. */
  private readonly covered: Variable;
  private readonly mask: Variable;
  private readonly from: Variable;
  private readonly length: Variable;

  constructor(builder: FunctionBuilder) {
    [this.start, this.limit, this.list] = range(3).map(() => builder.parameter());
    [this.covered, this.mask, this.from, this.length] = range(4).map(() => builder.local());
  }

  /** Ends the list with the last literals and a match of no length, and leaves the address after it. */
  around(body: Code): Code {
    return [
      [this.covered.set(this.start.get), body],
      this.push(this.limit.get, n(0), n(0)),
      i32.store(n(RESULTS_ADDRESS), 0, this.list.get),
    ];
  }

  /** Moves `at` on to the first word that `marks` sets, or to the limit. `marks` takes an offset from `at`. */
  scan(at: Variable, marks: (offset: number) => Code): Code {
    const { mask, limit } = this;
    // An empty mask has 32 trailing zeros, which is a whole step.
    const step = [
      mask.set(i32.or(i8x16.bitmask(marks(0)), i32.shiftLeft(i8x16.bitmask(marks(16)), n(16)))),
      at.set(i32.add(at.get, i32.trailingZeros(mask.get))),
    ];
    return [
      doWhile(step, i32.and(i32.eqz(mask.get), i32.lt(at.get, limit.get))),
      at.set(i32.select(at.get, limit.get, i32.lt(at.get, limit.get))),
    ];
  }

  /** Sets `end` to the first word from `first` on that differs from the one `distance` earlier. */
  findEnd(end: Variable, first: Code, distance: Code): Code {
    const differs = (offset: number): Code =>
      i32x4.ne(v128.load(end.get, offset), v128.load(i32.sub(end.get, distance), offset));
    return [end.set(first), this.scan(end, differs)];
  }

  /** A long match is cut into several. */
  add(first: Code, end: Variable, distance: Code): Code {
    const { from, length } = this;
    const rest = i32.sub(end.get, from.get);
    const mostBeforeLast = i32.sub(rest, n(SHORTEST_MATCH));
    const cut = i32.select(mostBeforeLast, n(LONGEST_MATCH), i32.lt(mostBeforeLast, n(LONGEST_MATCH)));
    const step = [
      length.set(i32.select(rest, cut, i32.le(rest, n(LONGEST_MATCH)))),
      [this.push(from.get, length.get, distance), from.advance(length)],
    ];
    return [from.set(first), doWhile(step, i32.lt(from.get, end.get))];
  }

  private push(first: Code, length: Code, distance: Code): Code {
    const { list, covered } = this;
    return [
      i32.store(list.get, WORD_BYTES * MATCH.literals, i32.sub(first, covered.get)),
      i32.store(list.get, WORD_BYTES * MATCH.length, length),
      i32.store(list.get, WORD_BYTES * MATCH.distance, distance),
      [list.advance(WORD_BYTES * MATCH.size), covered.set(i32.add(first, length))],
    ];
  }
}

/** For noise: only zeros, and words that repeat their neighbour. The word before the block must differ from its first. */
function runFinder(): WasmFunction {
  return wasmFunction(
    'find word runs',
    (builder) => {
      const finder = new Finder(builder);
      const [at, end, earlierZeros] = range(3).map(() => builder.local());
      const before = i32.sub(at.get, n(WORD_BYTES));
      const startsRun = (offset: number): Code =>
        v128.or(
          i32x4.eq(v128.load(at.get, offset), v128.load(before, offset)),
          i32x4.eq(v128.load(at.get, offset), v128.zero),
        );
      // Zeros repeat from their second byte, and may begin in the high bytes of a tiny literal.
      const firstOfZeros = i32.sub(i32.add(at.get, n(1)), earlierZeros.get);
      const step = (exit: symbol): Code => [
        [at.set(end.get), finder.scan(at, startsRun), branchIf(exit, i32.eq(at.get, finder.limit.get))],
        earlierZeros.set(
          i32.select(i32.shiftRight(i32.leadingZeros(i32.load(before)), n(3)), n(0), i32.gt(at.get, end.get)),
        ),
        finder.findEnd(end, i32.add(at.get, n(WORD_BYTES)), n(WORD_BYTES)),
        finder.add(
          i32.select(at.get, firstOfZeros, i32.load(at.get)),
          end,
          i32.select(n(WORD_BYTES), n(1), i32.load(at.get)),
        ),
      ];
      return finder.around([end.set(finder.start.get), block((exit) => doWhile(step(exit), n(1)))]);
    },
    decoderMemory,
  );
}

/** For few distinct values: the longest of the matches with the neighbour, the last such word and the last such pair. */
function repeatFinder(): WasmFunction {
  return wasmFunction(
    'find word repeats',
    (builder) => {
      const finder = new Finder(builder);
      const [at, end, distance, toWord, toPair, otherEnd, hash, slot] = range(8).map(() => builder.local());
      const mix = (word: Code): Code => [
        hash.set(word),
        hash.set(i32.mul(i32.xor(hash.get, i32.shiftRight(hash.get, n(15))), n(HASH_FACTOR))),
      ];
      const revisit = (table: number, back: Variable): Code => [
        slot.set(i32.shiftLeft(i32.shiftRight(hash.get, n(32 - HASH_BITS)), n(2))),
        [back.set(i32.sub(at.get, i32.load(slot.get, table))), i32.store(slot.get, table, at.get)],
        back.set(i32.select(back.get, n(WORD_BYTES), i32.le(back.get, n(FARTHEST_MATCH)))),
      ];
      const takeIfLonger = (back: Variable): Code => [
        finder.findEnd(otherEnd, at.get, back.get),
        distance.set(i32.select(back.get, distance.get, i32.gt(otherEnd.get, end.get))),
        end.set(i32.select(otherEnd.get, end.get, i32.gt(otherEnd.get, end.get))),
      ];
      const step = [
        [mix(i32.load(at.get)), revisit(LAST_SEEN.words, toWord)],
        [mix(i32.xor(hash.get, i32.load(at.get, WORD_BYTES))), revisit(LAST_SEEN.pairs, toPair)],
        [distance.set(n(WORD_BYTES)), finder.findEnd(end, at.get, distance.get)],
        when(i32.lt(i32.sub(end.get, at.get), n(LONG_RUN_BYTES)), [takeIfLonger(toWord), takeIfLonger(toPair)]),
        when(i32.gt(end.get, at.get), finder.add(at.get, end, distance.get)),
        at.set(i32.select(end.get, i32.add(at.get, n(WORD_BYTES)), i32.gt(end.get, at.get))),
      ];
      const hasPair = i32.lt(i32.add(at.get, n(WORD_BYTES)), finder.limit.get);
      return finder.around([at.set(i32.add(finder.start.get, n(WORD_BYTES))), when(hasPair, doWhile(step, hasPair))]);
    },
    decoderMemory,
  );
}

/** Lists the block's matches at an address that has room for one a word, and one more. Gives their fields. */
export function findMatches({ words, input, inputEnd }: Workspace, list: number, seeksRepeats: boolean): Int32Array {
  if (seeksRepeats) words.fill(input, LAST_SEEN.words / WORD_BYTES, LAST_SEEN.end / WORD_BYTES);
  (seeksRepeats ? repeatFinder() : runFinder())(input, inputEnd, list);
  return words.subarray(list / WORD_BYTES, words[RESULTS_ADDRESS / WORD_BYTES] / WORD_BYTES);
}

/** Prime, so that it falls in step with no row. */
const PROBE_STEP = 31;
/** Where fewer of the probed words recur, repeats save too little for the time that it takes to find them. */
const LEAST_REPEAT_SHARE = 1 / 16;

const PROBE_HASH_BITS = 12;
const probed = new Int32Array(1 << PROBE_HASH_BITS);

/** Whether it pays to seek repeats. Words that are cheap as literals do not count. */
export function hasRepeats(words: Int32Array, rowWords: number): boolean {
  probed.fill(0);
  let dearCount = 0;
  let repeatCount = 0;
  for (let at = rowWords; at < words.length; at += PROBE_STEP) {
    const word = words[at];
    const hasTwoZeros = word >>> 16 === 0 || (word & 0xff00ff00) === 0;
    if (hasTwoZeros || word >>> 8 === words[at - 1] >>> 8) continue;
    const slot = Math.imul(word ^ (word >>> 15), HASH_FACTOR) >>> (32 - PROBE_HASH_BITS);
    dearCount++;
    if (probed[slot] === word || words[at - rowWords] === word) repeatCount++;
    probed[slot] = word;
  }
  return repeatCount > LEAST_REPEAT_SHARE * dearCount;
}
