// Decoded tiles in memory that a job's threads share, so that a tile which lies in several windows is decoded once.
// Tiles fill a ring, in which the newest overwrite the oldest. Everything is read and written under one lock.
// No wait is endless: a thread that waits in vain decodes the tile itself.
import { roundUp } from '../../math/integers.js';
import { sum } from '../../math/matrix.js';

const MOST_ENTRIES = 1024;
const LOCK_WAIT_MS = 200;
const DECODE_WAIT_MS = 10_000;

/** Places among the first words. */
const [LOCK, NEXT_ENTRY, NEXT_BYTE] = [0, 1, 2];
const HEAD_WORDS = 4;
/** Places among an entry's words. */
const [STATE, START, END, KEY] = [0, 1, 2, 3];
const KEY_WORDS = 5;
const ENTRY_WORDS = KEY + KEY_WORDS;
const TABLE_WORDS = HEAD_WORDS + MOST_ENTRIES * ENTRY_WORDS;
const [EMPTY, CLAIMED, FILLED] = [0, 1, 2];

export function newCacheMemory(ringBytes: number): SharedArrayBuffer {
  return new SharedArrayBuffer(4 * TABLE_WORDS + ringBytes);
}

export class TileCache {
  private readonly table: Int32Array;
  private readonly ring: Uint8Array;

  constructor(memory: SharedArrayBuffer) {
    this.table = new Int32Array(memory, 0, TABLE_WORDS);
    this.ring = new Uint8Array(memory, 4 * TABLE_WORDS);
  }

  /** Fills `parts` with what is kept under a digest of at least 20 bytes. Else `decode` fills them, and they are kept. */
  async fill(digest: Buffer, parts: readonly Uint8Array[], decode: () => Promise<void>): Promise<void> {
    const byteCount = sum(parts.map(({ length }) => length));
    // It would push out too much else.
    if (byteCount > this.ring.length / 2) return decode();
    const key = Array.from({ length: KEY_WORDS }, (_, word) => digest.readInt32LE(4 * word));
    const entry = this.locked(() => this.findOrClaim(key));
    if (entry !== undefined) {
      Atomics.wait(this.table, entry + STATE, CLAIMED, DECODE_WAIT_MS);
      if (this.locked(() => this.copyOut(key, parts))) return;
    }
    try {
      await decode();
      this.locked(() => this.copyIn(key, parts, byteCount));
    } finally {
      this.locked(() => this.giveUp(key));
    }
  }

  private locked<Result>(action: () => Result): Result | undefined {
    const { table } = this;
    while (Atomics.compareExchange(table, LOCK, 0, 1) !== 0)
      if (Atomics.wait(table, LOCK, 1, LOCK_WAIT_MS) === 'timed-out') return undefined;
    try {
      return action();
    } finally {
      Atomics.store(table, LOCK, 0);
      Atomics.notify(table, LOCK);
    }
  }

  private find(key: readonly number[], state?: number): number | undefined {
    const { table } = this;
    for (let entry = HEAD_WORDS; entry < TABLE_WORDS; entry += ENTRY_WORDS) {
      if (table[entry + KEY] !== key[0] || table[entry + STATE] === EMPTY) continue;
      if (!key.every((word, place) => table[entry + KEY + place] === word)) continue;
      return state === undefined || table[entry + STATE] === state ? entry : undefined;
    }
    return undefined;
  }

  /** Undefined if the tile is now this thread's to decode. */
  private findOrClaim(key: readonly number[]): number | undefined {
    const { table } = this;
    const found = this.find(key);
    if (found !== undefined) return found;
    const entry = HEAD_WORDS + table[NEXT_ENTRY] * ENTRY_WORDS;
    table[NEXT_ENTRY] = (table[NEXT_ENTRY] + 1) % MOST_ENTRIES;
    table.set(key, entry + KEY);
    this.setState(entry, CLAIMED);
    return undefined;
  }

  private copyOut(key: readonly number[], parts: readonly Uint8Array[]): boolean {
    const entry = this.find(key, FILLED);
    if (entry === undefined) return false;
    let at = this.table[entry + START];
    for (const part of parts) {
      part.set(this.ring.subarray(at, at + part.length));
      at += part.length;
    }
    return true;
  }

  private copyIn(key: readonly number[], parts: readonly Uint8Array[], byteCount: number): void {
    const { table, ring } = this;
    const entry = this.find(key, CLAIMED);
    if (entry === undefined) return;
    const start = table[NEXT_BYTE] + byteCount <= ring.length ? table[NEXT_BYTE] : 0;
    const end = start + byteCount;
    for (let other = HEAD_WORDS; other < TABLE_WORDS; other += ENTRY_WORDS) {
      const isOverwritten = table[other + START] < end && table[other + END] > start;
      if (isOverwritten && table[other + STATE] === FILLED) this.setState(other, EMPTY);
    }
    let at = start;
    for (const part of parts) {
      ring.set(part, at);
      at += part.length;
    }
    table[entry + START] = start;
    table[entry + END] = end;
    // A copy to or from shared memory is slow unless both sides are aligned alike.
    table[NEXT_BYTE] = roundUp(end, 8);
    this.setState(entry, FILLED);
  }

  /** Lets the threads that wait for a damaged tile find its fault for themselves. */
  private giveUp(key: readonly number[]): void {
    const entry = this.find(key, CLAIMED);
    if (entry !== undefined) this.setState(entry, EMPTY);
  }

  private setState(entry: number, state: number): void {
    Atomics.store(this.table, entry + STATE, state);
    Atomics.notify(this.table, entry + STATE);
  }
}
