// The look-up tables of one deflate block (RFC 1951), in the decoders' memory.
import { range } from '../../src/math/integers.js';
import { VECTOR_BYTES } from './copy.js';

/** Entries have four bytes. */
export const ENTRY_SHIFT = 2;
export const STEP_BITS = 12;
export const DISTANCE_BITS = 9;
export const LONGEST_CODE = 15;

/**
 * Byte addresses. Codes too long for a table have a 0 in it, and are in its long form, which all 15 bits index.
 * A step is 4 bytes: its bit count, the length of its match with its literal count above, and up to two literals.
 * A distance is 4 bytes: its bit count, where its extra bits start, and its base. Their mask lies further on.
 */
export const TABLE = { steps: 64, distances: 16_448, longDistances: 20_480, longSteps: 300_000 };
export const EXTRA_MASK_OFFSET = 137_280;
/** The entry after the distances, for a step without a match. */
export const NO_DISTANCE = 4 << DISTANCE_BITS;
export const LITERAL_COUNT_SHIFT = 13;

/** Any other step has this bit clear, and holds one symbol: its code's length, a kind, its extra bits and a value. */
export const IS_PLAIN = 0x8000;
export const KIND = { invalid: 0, literal: 1, length: 2, end: 3 };
export const KIND_SHIFT = 8;
export const EXTRA_SHIFT = 10;

export const END_SYMBOL = 256;
export const CODE_LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
/** A step without a match copies nothing, from far enough back not to wait for the last store. */
const IDLE_DISTANCE = 512;

function basesOf(extraBits: readonly number[], first: number): number[] {
  return extraBits.map((_, index) => extraBits.slice(0, index).reduce((base, bits) => base + 2 ** bits, first));
}

export const LENGTH_EXTRA = range(29).map((index) => (index === 28 ? 0 : Math.max(0, (index >> 2) - 1)));
export const LENGTH_BASES = basesOf(LENGTH_EXTRA, 3).with(28, 258);
const SHORT_LENGTH_COUNT = LENGTH_BASES.findIndex((base) => base > VECTOR_BYTES);
const DISTANCE_EXTRA = range(30).map((index) => Math.max(0, (index >> 1) - 1));
export const DISTANCE_BASES = basesOf(DISTANCE_EXTRA, 1);

const REVERSED = Uint8Array.from(range(256), (byte) =>
  range(8).reduce((bits, i) => (bits << 1) | ((byte >> i) & 1), 0),
);

const nextCodes = new Int32Array(LONGEST_CODE + 2);

/**
 * Fills in each symbol's canonical code, first bit lowest. Returns the share of all bit strings that have a code,
 * which is 1 in a complete set.
 */
export function assignCodes(lengths: Uint8Array, codes: Uint16Array): number {
  const next = nextCodes.fill(0);
  for (let symbol = 0; symbol < lengths.length; symbol++) next[lengths[symbol] + 1]++;
  next[1] = 0;
  for (let length = 1; length <= LONGEST_CODE; length++) next[length + 1] = 2 * (next[length] + next[length + 1]);
  for (let symbol = 0; symbol < lengths.length; symbol++) {
    const code = next[lengths[symbol]]++;
    codes[symbol] = ((REVERSED[code & 255] << 8) | REVERSED[(code >> 8) & 255]) >> (16 - lengths[symbol]);
  }
  return next[LONGEST_CODE + 1] / (2 << LONGEST_CODE);
}

function symbolEntry(symbol: number, codeLength: number): number {
  const index = symbol - END_SYMBOL - 1;
  if (symbol < END_SYMBOL) return codeLength | (KIND.literal << KIND_SHIFT) | (symbol << 16);
  if (symbol === END_SYMBOL) return codeLength | (KIND.end << KIND_SHIFT);
  if (index >= LENGTH_BASES.length) return codeLength;
  return codeLength | (KIND.length << KIND_SHIFT) | (LENGTH_EXTRA[index] << EXTRA_SHIFT) | (LENGTH_BASES[index] << 16);
}

/** Bit strings with their entries, by length. Those of length n start at 2 ** n, which leaves room for them all. */
class Strings {
  readonly bits = new Int32Array(2 << STEP_BITS);
  readonly entries = new Int32Array(2 << STEP_BITS);
  readonly ends = new Int32Array(STEP_BITS + 1);

  clear(): void {
    for (let length = 0; length <= STEP_BITS; length++) this.ends[length] = 1 << length;
  }

  add(length: number, bits: number, entry: number): void {
    const at = this.ends[length]++;
    this.bits[at] = bits;
    this.entries[at] = entry;
  }

  enter(steps: Int32Array, length: number): void {
    const { bits, entries } = this;
    for (let i = 1 << length, end = this.ends[length]; i < end; i++) steps[bits[i]] = entries[i];
  }
}

// A stream may have hundreds of blocks, so nothing is allocated for one.
const [literals, literalPairs, matches, others] = range(4).map(() => new Strings());
const codes = new Uint16Array(288);

function listSymbols(words: Int32Array, lengths: Uint8Array): void {
  for (const strings of [literals, literalPairs, matches, others]) strings.clear();
  for (let symbol = 0; symbol < lengths.length; symbol++) {
    const length = lengths[symbol];
    const code = codes[symbol];
    const index = symbol - END_SYMBOL - 1;
    if (length === 0) continue;
    if (length > STEP_BITS) {
      for (let bits = code; bits < 1 << LONGEST_CODE; bits += 1 << length)
        words[(TABLE.longSteps >> 2) + bits] = symbolEntry(symbol, length);
    } else if (symbol < END_SYMBOL) {
      literals.add(length, code, IS_PLAIN | length | (1 << LITERAL_COUNT_SHIFT) | (symbol << 16));
    } else if (index >= 0 && index < SHORT_LENGTH_COUNT && length + LENGTH_EXTRA[index] <= STEP_BITS) {
      const bitCount = length + LENGTH_EXTRA[index];
      for (let more = 0; more < 1 << LENGTH_EXTRA[index]; more++)
        matches.add(bitCount, code | (more << length), IS_PLAIN | bitCount | ((LENGTH_BASES[index] + more) << 8));
    } else {
      others.add(length, code, symbolEntry(symbol, length));
    }
  }
}

/** Enters every string of `length` bits that is one of `heads` and then one of `tails`. */
function enterJoined(steps: Int32Array, length: number, heads: Strings, tails: Strings): void {
  const { bits, entries } = heads;
  for (let headLength = 1; headLength < length; headLength++) {
    const end = heads.ends[headLength];
    if (end === 1 << headLength) continue;
    for (let j = 1 << (length - headLength); j < tails.ends[length - headLength]; j++) {
      const tailBits = tails.bits[j] << headLength;
      // A second literal moves up a byte. The counts add.
      const tailEntry = (tails.entries[j] & (IS_PLAIN - 1)) | ((tails.entries[j] >> 16) << 24);
      for (let i = 1 << headLength; i < end; i++) {
        steps[bits[i] | tailBits] = entries[i] + tailEntry;
        if (tails === literals) literalPairs.add(length, bits[i] | tailBits, (entries[i] + tailEntry) | 0);
      }
    }
  }
}

/** A step is as much as fits its bits of: two literals, then a short match. The table doubles with each bit. */
function buildSteps(words: Int32Array, lengths: Uint8Array): void {
  listSymbols(words, lengths);
  const steps = words.subarray(TABLE.steps >> 2);
  steps[0] = 0;
  for (let length = 1; length <= STEP_BITS; length++) {
    steps.copyWithin(1 << (length - 1), 0, 1 << (length - 1));
    literals.enter(steps, length);
    matches.enter(steps, length);
    others.enter(steps, length);
    enterJoined(steps, length, literals, literals);
    enterJoined(steps, length, literals, matches);
    enterJoined(steps, length, literalPairs, matches);
  }
}

function buildDistances(words: Int32Array, lengths: Uint8Array): void {
  const first = TABLE.distances >> 2;
  const toMask = EXTRA_MASK_OFFSET >> 2;
  // Where no symbol has the code, the distance comes out as 0.
  words.fill(1, first, first + (1 << DISTANCE_BITS));
  words.fill(0, first + toMask, first + toMask + (1 << DISTANCE_BITS) + 1);
  words[first + (NO_DISTANCE >> 2)] = IDLE_DISTANCE << 16;
  for (let symbol = 0; symbol < Math.min(lengths.length, DISTANCE_BASES.length); symbol++) {
    const length = lengths[symbol];
    if (length === 0) continue;
    const isLong = length > DISTANCE_BITS;
    if (isLong) words[first + (codes[symbol] & ((1 << DISTANCE_BITS) - 1))] = 0;
    const start = isLong ? TABLE.longDistances >> 2 : first;
    const end = start + (1 << (isLong ? LONGEST_CODE : DISTANCE_BITS));
    const entry = (length + DISTANCE_EXTRA[symbol]) | ((length + ENTRY_SHIFT) << 8) | (DISTANCE_BASES[symbol] << 16);
    const mask = (1 << DISTANCE_EXTRA[symbol]) - 1;
    for (let at = start + codes[symbol]; at < end; at += 1 << length) {
      words[at] = entry;
      words[at + toMask] = mask;
    }
  }
}

/** False if the code lengths are not those of an ordinary block. */
export function buildTables(words: Int32Array, stepLengths: Uint8Array, distanceLengths: Uint8Array): boolean {
  if (assignCodes(stepLengths, codes) !== 1 || stepLengths[END_SYMBOL] === 0) return false;
  buildSteps(words, stepLengths);
  // A block may have no distances, or a single one of one bit.
  if (assignCodes(distanceLengths, codes) !== 1 && distanceLengths.reduce((total, length) => total + length) > 1)
    return false;
  buildDistances(words, distanceLengths);
  return true;
}
