// Where a worker thread keeps its compressed tiles until they are written: in memory that it shares with the thread
// that writes them. So a message copies no tile, and the same pages serve again, where new ones would each cost a fault.
import { isMainThread } from 'node:worker_threads';

const SLAB_BYTES = 2 ** 21;
/** Tiles that are never released must not hold memory for ever. */
const MOST_SLABS = 64;

export interface KeptBytes {
  bytes: Uint8Array;
  /** For bytes in a slab: its first word, which counts the tiles in it that are not yet written. */
  unwritten?: Int32Array;
}

class Slab {
  private readonly buffer = new SharedArrayBuffer(SLAB_BYTES);
  private readonly unwritten = new Int32Array(this.buffer, 0, 1);
  private end = 0;

  /** Undefined if there is no room. */
  keep(source: Uint8Array): KeptBytes | undefined {
    if (Atomics.load(this.unwritten, 0) === 0) this.end = this.unwritten.byteLength;
    if (this.end + source.length > SLAB_BYTES) return undefined;
    const bytes = new Uint8Array(this.buffer, this.end, source.length);
    // `set` would copy into shared memory by atomic words or bytes, which is many times slower.
    Buffer.from(this.buffer, this.end, source.length).fill(source);
    this.end += source.length;
    Atomics.add(this.unwritten, 0, 1);
    return { bytes, unwritten: this.unwritten };
  }
}

const slabs: Slab[] = [];

export function copyBytes(source: Uint8Array): KeptBytes {
  return { bytes: new Uint8Array(source) };
}

/** A copy that lasts until it is released, which must happen once at most. A worker process can share no memory. */
export function shareBytes(source: Uint8Array): KeptBytes {
  if (isMainThread || source.length > SLAB_BYTES / 2) return copyBytes(source);
  for (let index = 0; index < MOST_SLABS; index++) {
    slabs[index] ??= new Slab();
    const kept = slabs[index].keep(source);
    if (kept) return kept;
  }
  return copyBytes(source);
}

export function releaseBytes({ unwritten }: KeptBytes): void {
  if (unwritten) Atomics.sub(unwritten, 0, 1);
}
