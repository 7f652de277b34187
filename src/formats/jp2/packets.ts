// Finds where each packet of a tile ends, which only its header tells (ITU-T T.800, B.10). No pixel is decoded.
import { MARKER } from './codestream.js';
import { type Precinct, packetOrder, precinctsOf } from './precincts.js';
import type { CodedTile } from './tile-header.js';

/** Bits of the code blocks' style. */
const [BYPASS, ENDS_EACH_PASS] = [0x01, 0x04];
const FIRST_LENGTH_BITS = 3;
const PACKET_START_BYTES = 6;

class Cursor {
  readonly bytes: Buffer;
  at = 0;
  private byte = 0;
  private bitsLeft = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  take(byteCount: number): Buffer {
    if (this.at + byteCount > this.bytes.length) throw new Error('a packet runs past its end');
    this.at += byteCount;
    return this.bytes.subarray(this.at - byteCount, this.at);
  }

  skipMarker(marker: number, byteCount: number): void {
    if (this.at + 2 <= this.bytes.length && this.bytes.readUInt16BE(this.at) === marker) this.take(byteCount);
  }

  bit(): number {
    if (this.bitsLeft === 0) {
      if (this.at === this.bytes.length) throw new Error("a packet's header runs past its end");
      // A zero bit is stuffed in after each 0xff, so that no marker appears.
      this.bitsLeft = this.byte === 0xff ? 7 : 8;
      this.byte = this.bytes[this.at++];
    }
    return (this.byte >> --this.bitsLeft) & 1;
  }

  bits(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++) value = 2 * value + this.bit();
    return value;
  }

  endBits(): void {
    if (this.byte === 0xff) this.take(1);
    this.byte = 0;
    this.bitsLeft = 0;
  }
}

/** A number for each code block, coded through the least of each 2 x 2 group, and of each group of those. */
class TagTree {
  /** From the root down. A node holds twice its lower bound, plus one once that is known to be its value. */
  private readonly levels: { shift: number; width: number; nodes: Uint32Array }[] = [];

  constructor(across: number, down: number) {
    for (let shift = 32 - Math.clz32(Math.max(across, down, 1) - 1); shift >= 0; shift--) {
      const width = Math.ceil(across / 2 ** shift);
      this.levels.push({ shift, width, nodes: new Uint32Array(width * Math.ceil(down / 2 ** shift)) });
    }
  }

  isBelow(cursor: Cursor, column: number, row: number, limit: number): boolean {
    let least = 0;
    for (const { shift, width, nodes } of this.levels) {
      const index = (row >> shift) * width + (column >> shift);
      let isKnown = nodes[index] & 1;
      least = Math.max(least, nodes[index] >> 1);
      while (!isKnown && least < limit) {
        isKnown = cursor.bit();
        if (!isKnown) least++;
      }
      nodes[index] = 2 * least + isKnown;
    }
    return least < limit;
  }
}

function readPassCount(cursor: Cursor): number {
  let count = 1;
  // Each field that is all ones says that another follows.
  for (const width of [1, 1, 2, 5, 7]) {
    const field = cursor.bits(width);
    count += field;
    if (field < 2 ** width - 1) break;
  }
  return count;
}

/** How many more passes share one length with the pass of this number, itself included. */
function passesLeftInSegment(pass: number, style: number): number {
  if (style & ENDS_EACH_PASS) return 1;
  if (!(style & BYPASS)) return Infinity;
  if (pass < 10) return 10 - pass;
  return (pass - 10) % 3 === 0 ? 2 : 1;
}

/** What the packets so far have said of one subband's code blocks in a precinct. */
class Subband {
  private readonly across: number;
  private readonly firstLayers: TagTree;
  private readonly emptyPlanes: TagTree;
  private readonly passCounts: Uint32Array;
  private readonly lengthBits: Uint8Array;

  constructor(across: number, down: number) {
    this.across = across;
    this.firstLayers = new TagTree(across, down);
    this.emptyPlanes = new TagTree(across, down);
    this.passCounts = new Uint32Array(across * down);
    this.lengthBits = new Uint8Array(across * down).fill(FIRST_LENGTH_BITS);
  }

  /** Reads its part of a header, and gives the bytes that it has in the body. */
  read(cursor: Cursor, layer: number, style: number): number {
    const { across, passCounts, lengthBits } = this;
    let byteCount = 0;
    for (let block = 0; block < passCounts.length; block++) {
      const column = block % across;
      const row = Math.floor(block / across);
      const isNew = passCounts[block] === 0;
      const isIncluded = isNew ? this.firstLayers.isBelow(cursor, column, row, layer + 1) : cursor.bit();
      if (!isIncluded) continue;
      if (isNew) this.emptyPlanes.isBelow(cursor, column, row, Infinity);
      const end = passCounts[block] + readPassCount(cursor);
      while (cursor.bit()) lengthBits[block]++;
      while (passCounts[block] < end) {
        const count = Math.min(end - passCounts[block], passesLeftInSegment(passCounts[block], style));
        byteCount += cursor.bits(lengthBits[block] + 31 - Math.clz32(count));
        passCounts[block] += count;
      }
    }
    return byteCount;
  }
}

/** The tile's precincts, with their packets. A tile may leave out its last packets. */
export function readPackets(tile: CodedTile): Precinct[] {
  const precincts = precinctsOf(tile);
  const subbands = new Map<Precinct, Subband[]>();
  const bodies = new Cursor(tile.packets);
  const headers = tile.packedHeaders ? new Cursor(tile.packedHeaders) : bodies;
  for (const precinct of packetOrder(precincts, tile)) {
    if (headers.at === headers.bytes.length) break;
    bodies.skipMarker(MARKER.packet, PACKET_START_BYTES);
    const start = headers.at;
    let byteCount = 0;
    if (headers.bit()) {
      const own = subbands.get(precinct) ?? precinct.blockCounts.map((counts) => new Subband(...counts));
      subbands.set(precinct, own);
      const blockStyle = tile.components[precinct.component].style[3];
      for (const subband of own) byteCount += subband.read(headers, precinct.packets.length, blockStyle);
    }
    headers.endBits();
    const header = headers.bytes.subarray(start, headers.at);
    headers.skipMarker(MARKER.packetHeaderEnd, 2);
    precinct.packets.push([header, bodies.take(byteCount)]);
  }
  return precincts;
}
