// What our deflate encoders share: a zlib stream of one block, with Huffman codes made for it (RFC 1950 and 1951).
// Addresses count in bits.
import { range } from '../../src/math/integers.js';
import { adler32 } from './adler.js';
import { assignCodes, CODE_LENGTH_ORDER, END_SYMBOL, LENGTH_BASES, LENGTH_EXTRA } from './huffman.js';
import type { Workspace } from './memory.js';

/** One less than deflate allows, which leaves the header's code a symbol for runs of zeros. */
const LONGEST_CODE = 14;
const MOST_HEADER_BYTES = 256;
export const LONGEST_MATCH = 258;
/** Literals, the end, and lengths. */
export const SYMBOL_COUNT = END_SYMBOL + 1 + LENGTH_BASES.length;

/** By a match's length. */
export const LENGTH_SYMBOLS = new Uint16Array(LONGEST_MATCH + 1);
for (const [index, base] of LENGTH_BASES.entries()) LENGTH_SYMBOLS.fill(END_SYMBOL + 1 + index, base);

/** By symbol. One that does not occur has length 0. */
export interface HuffmanCode {
  lengths: Uint8Array;
  codes: Uint16Array;
}

/** No match may take more bits than its bytes could as literals. */
export function mostStreamBytes(plainBytes: number): number {
  return MOST_HEADER_BYTES + Math.ceil((plainBytes * LONGEST_CODE) / 8);
}

/** Larger blocks would not fit the WebAssembly forms' memory. */
const MOST_PLAIN_BYTES = 2 ** 22;

/** Whether an encoder that works in units of this many bytes takes a block. */
export function isEncodable({ length }: Uint8Array, unitBytes: number): boolean {
  return length > 0 && length <= MOST_PLAIN_BYTES && length % unitBytes === 0;
}

let nativeStream = new Uint8Array(0);

/** Has a native encoder write its stream, of which it gives the length. */
export function encodeNatively(plain: Uint8Array, encode: (stream: Uint8Array) => number): Uint8Array {
  if (nativeStream.length < mostStreamBytes(plain.length)) nativeStream = new Uint8Array(mostStreamBytes(plain.length));
  return nativeStream.subarray(0, encode(nativeStream));
}

/** Symbols are sorted as one number each: the count, with the symbol in its low bits. */
const SYMBOL_BITS = 9;
const MOST_COUNT = 2 ** (31 - SYMBOL_BITS) - 1;

const sortKeys = new Int32Array(SYMBOL_COUNT);
const weights = new Int32Array(2 * SYMBOL_COUNT);
const parents = new Int32Array(2 * SYMBOL_COUNT);
const depths = new Uint8Array(2 * SYMBOL_COUNT);

/** Fills in the depths of a Huffman tree's nodes, the leaves first. Their sort keys come in rising order. */
function growTree(leafCount: number, leastWeight: number): void {
  const root = 2 * leafCount - 2;
  for (let leaf = 0; leaf < leafCount; leaf++) weights[leaf] = Math.max(leastWeight, sortKeys[leaf] >> SYMBOL_BITS);
  weights.fill(0, leafCount);
  // Joined nodes come in rising order too, so the lightest node is the next leaf or the next of those.
  for (let child = 0, leaf = 0, joined = leafCount; child < root; child++) {
    const parent = leafCount + (child >> 1);
    const takesLeaf = leaf < leafCount && (joined === parent || weights[leaf] <= weights[joined]);
    const node = takesLeaf ? leaf++ : joined++;
    parents[node] = parent;
    weights[parent] += weights[node];
  }
  depths[root] = 0;
  for (let node = root - 1; node >= 0; node--) depths[node] = depths[parents[node]] + 1;
}

/** `counts` is by symbol. At least two must occur. */
export function huffmanCode(counts: Int32Array): HuffmanCode {
  let leafCount = 0;
  for (let symbol = 0; symbol < counts.length; symbol++) {
    if (counts[symbol] > 0) sortKeys[leafCount++] = (Math.min(counts[symbol], MOST_COUNT) << SYMBOL_BITS) | symbol;
  }
  sortKeys.subarray(0, leafCount).sort();
  growTree(leafCount, 1);
  // Rare symbols count as ever more common until no code is too long.
  for (let least = 4; depths[0] > LONGEST_CODE; least *= 2) growTree(leafCount, least);
  const lengths = new Uint8Array(counts.length);
  for (let leaf = 0; leaf < leafCount; leaf++) lengths[sortKeys[leaf] & ((1 << SYMBOL_BITS) - 1)] = depths[leaf];
  const codes = new Uint16Array(counts.length);
  assignCodes(lengths, codes);
  return { lengths, codes };
}

/** The code of a match's length, with its extra bits. */
export function lengthBits({ lengths, codes }: HuffmanCode, length: number): number {
  const symbol = LENGTH_SYMBOLS[length];
  return codes[symbol] | ((length - LENGTH_BASES[symbol - END_SYMBOL - 1]) << lengths[symbol]);
}

export function lengthBitCount({ lengths }: HuffmanCode, length: number): number {
  const symbol = LENGTH_SYMBOLS[length];
  return lengths[symbol] + LENGTH_EXTRA[symbol - END_SYMBOL - 1];
}

/** The code lengths are written in a fixed code: four bits for each of these 16 symbols. */
const HEADER_LENGTHS = Uint8Array.from(range(19), (symbol) => (symbol < 15 || symbol === 18 ? 4 : 0));
const HEADER_CODES = new Uint16Array(19);
assignCodes(HEADER_LENGTHS, HEADER_CODES);
const ZEROS = { symbol: 18, least: 11, most: 138, extraBits: 7 };

/** Writes up to 16 bits, clears what follows in their bytes, and gives the next address. */
function put(bytes: Uint8Array, bit: number, value: number, count: number): number {
  const at = bit >> 3;
  const word = (bytes[at] & ((1 << (bit & 7)) - 1)) | (value << (bit & 7));
  bytes[at] = word;
  bytes[at + 1] = word >> 8;
  bytes[at + 2] = word >> 16;
  return bit + count;
}

function putLengths(bytes: Uint8Array, firstBit: number, lengths: Uint8Array): number {
  let bit = firstBit;
  for (let symbol = 0; symbol < lengths.length; ) {
    const mostZeros = Math.min(ZEROS.most, lengths.length - symbol);
    let zeros = 0;
    while (zeros < mostZeros && lengths[symbol + zeros] === 0) zeros++;
    if (zeros < ZEROS.least) {
      bit = put(bytes, bit, HEADER_CODES[lengths[symbol++]], 4);
      continue;
    }
    bit = put(bytes, bit, HEADER_CODES[ZEROS.symbol] | ((zeros - ZEROS.least) << 4), 4 + ZEROS.extraBits);
    symbol += zeros;
  }
  return bit;
}

/** Writes all that comes before the block's symbols, and gives their address. */
export function beginStream({ bytes, output }: Workspace, lengths: Uint8Array, distanceLengths: Uint8Array): number {
  // The zlib header, then the last block, of the dynamic kind.
  let bit = put(bytes, 8 * output, 0x0178, 16);
  bit = put(bytes, bit, 0b101, 3);
  bit = put(bytes, bit, lengths.length - 257, 5);
  bit = put(bytes, bit, distanceLengths.length - 1, 5);
  bit = put(bytes, bit, CODE_LENGTH_ORDER.length - 4, 4);
  for (let i = 0; i < CODE_LENGTH_ORDER.length; i++) bit = put(bytes, bit, HEADER_LENGTHS[CODE_LENGTH_ORDER[i]], 3);
  return putLengths(bytes, putLengths(bytes, bit, lengths), distanceLengths);
}

/** Ends the block at this address, and gives the whole stream. */
export function endStream(space: Workspace, bit: number, { lengths, codes }: HuffmanCode): Uint8Array {
  const { bytes, input, inputEnd, output } = space;
  const end = Math.ceil(put(bytes, bit, codes[END_SYMBOL], lengths[END_SYMBOL]) / 8);
  new DataView(bytes.buffer).setUint32(end, adler32(1, space, input, inputEnd));
  return bytes.subarray(output, end + 4);
}
