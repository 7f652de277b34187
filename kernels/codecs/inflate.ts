// Inflates a zlib stream. It only accepts: whatever it does not is for zlib to judge and describe.
import { adler32 } from './adler.js';
import { assignCodes, buildTables, CODE_LENGTH_ORDER } from './huffman.js';
import { blockInflater } from './inflate-block.js';
import { loadBlock, RESULTS_ADDRESS, type Workspace } from './memory.js';

const BLOCK_TYPE = { stored: 0, fixed: 1, dynamic: 2 };

const CODE_LENGTH_BITS = 7;
/** The symbols from 16. */
const REPEATS = [
  { extraBits: 2, least: 3 },
  { extraBits: 3, least: 3 },
  { extraBits: 7, least: 11 },
];
const FIXED_LENGTHS: CodeLengths = [
  new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280),
  new Uint8Array(32).fill(5),
];

// A stream may have hundreds of blocks, so nothing is allocated for one.
const header = new Uint8Array(CODE_LENGTH_ORDER.length);
const headerCodes = new Uint16Array(CODE_LENGTH_ORDER.length);
const headerSymbols = new Uint8Array(1 << CODE_LENGTH_BITS);
const codeLengths = new Uint8Array(320);

type CodeLengths = [steps: Uint8Array, distances: Uint8Array];

const FEW_MATCHES = 0.15;

/** The share of a block's symbols that are matches, as the lengths of their codes tell it. */
function matchShare(stepLengths: Uint8Array): number {
  let share = 0;
  for (let symbol = 257; symbol < stepLengths.length; symbol++)
    if (stepLengths[symbol] > 0) share += 1 / (1 << stepLengths[symbol]);
  return share;
}

class Inflation {
  /** The address of the next bit, in bits. */
  bit: number;
  /** The address of the next byte to write. */
  written: number;
  private readonly space: Workspace;

  constructor(space: Workspace) {
    this.space = space;
    this.bit = 8 * space.input;
    this.written = space.output;
  }

  /** Up to 16 bits. */
  take(count: number): number {
    const value = this.peek(count);
    this.bit += count;
    return value;
  }

  alignToByte(): void {
    this.bit = (this.bit + 7) & ~7;
  }

  /** False if it is not sound. */
  inflateBlock(): boolean {
    const { words, output, outputEnd, inputEnd } = this.space;
    const type = this.take(2);
    if (type === BLOCK_TYPE.stored) return this.copyStored();
    const lengths = type === BLOCK_TYPE.dynamic ? this.readCodeLengths() : type === BLOCK_TYPE.fixed && FIXED_LENGTHS;
    if (!lengths || !buildTables(words, ...lengths)) return false;
    const run = blockInflater(matchShare(lengths[0]) < FEW_MATCHES);
    try {
      run(this.bit, this.written, output, outputEnd);
    } catch {
      return false;
    }
    this.bit = words[RESULTS_ADDRESS / 4];
    this.written = words[RESULTS_ADDRESS / 4 + 1];
    return this.bit > 0 && this.bit <= 8 * inputEnd && this.written <= outputEnd;
  }

  private peek(count: number): number {
    const { bytes } = this.space;
    const at = this.bit >> 3;
    return ((bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16)) >> (this.bit & 7)) & ((1 << count) - 1);
  }

  private copyStored(): boolean {
    const { bytes, inputEnd, outputEnd } = this.space;
    this.alignToByte();
    const [length, complement] = [this.take(16), this.take(16)];
    const start = this.bit / 8;
    if (length + complement !== 0xffff || start + length > inputEnd || this.written + length > outputEnd) return false;
    bytes.copyWithin(this.written, start, start + length);
    this.written += length;
    this.bit += 8 * length;
    return true;
  }

  private readCodeLengths(): CodeLengths | undefined {
    const stepCount = this.take(5) + 257;
    const distanceCount = this.take(5) + 1;
    const headerCount = this.take(4) + 4;
    header.fill(0);
    for (let i = 0; i < headerCount; i++) header[CODE_LENGTH_ORDER[i]] = this.take(3);
    if (assignCodes(header, headerCodes) !== 1 || stepCount > 286 || distanceCount > 30) return undefined;
    for (let symbol = 0; symbol < header.length; symbol++) {
      if (header[symbol] === 0) continue;
      for (let bits = headerCodes[symbol]; bits < headerSymbols.length; bits += 1 << header[symbol])
        headerSymbols[bits] = symbol;
    }

    const lengths = codeLengths.subarray(0, stepCount + distanceCount).fill(0);
    for (let at = 0; at < lengths.length; ) {
      const symbol = headerSymbols[this.peek(CODE_LENGTH_BITS)];
      this.bit += header[symbol];
      if (symbol < 16) {
        lengths[at++] = symbol;
        continue;
      }
      const { extraBits, least } = REPEATS[symbol - 16];
      const end = at + least + this.take(extraBits);
      if (end > lengths.length || (symbol === 16 && at === 0)) return undefined;
      if (symbol === 16) lengths.fill(lengths[at - 1], at, end);
      at = end;
    }
    return [lengths.subarray(0, stepCount), lengths.subarray(stepCount)];
  }
}

/**
 * At most `capacity` bytes, which are valid until the next block is decoded on this thread. Undefined if the stream
 * is damaged, unusual or very large.
 */
export function inflate(encoded: Uint8Array, capacity: number): Uint8Array | undefined {
  const space = loadBlock(encoded, capacity);
  if (!space) return undefined;
  const inflation = new Inflation(space);
  const [method, flags] = [inflation.take(8), inflation.take(8)];
  const needsDictionary = (flags & 0x20) !== 0;
  // With a window under 32 KiB, zlib alone knows how far back it lets a match reach.
  if (method !== 0x78 || (256 * method + flags) % 31 !== 0 || needsDictionary) return undefined;

  let checksum = 1;
  for (let isLast = false; !isLast; ) {
    const start = inflation.written;
    isLast = inflation.take(1) === 1;
    if (!inflation.inflateBlock()) return undefined;
    // While the block is still in the cache.
    checksum = adler32(checksum, space, start, inflation.written);
  }
  inflation.alignToByte();
  const checksumAt = inflation.bit / 8;
  if (checksumAt + 4 > space.inputEnd) return undefined;
  const isSound = new DataView(space.bytes.buffer).getUint32(checksumAt) === checksum;
  return isSound ? space.bytes.subarray(space.output, inflation.written) : undefined;
}
