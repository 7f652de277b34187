import { type ByteSource, chunksOf } from '../byte-source.js';
import { type Codec, overflow } from './codecs/codec.js';

/** The decoded bytes of one huge block, which can only be read forwards. */
export class BlockStream {
  readonly byteOffset: number;
  /** The decoded bytes passed so far. */
  position = 0;
  private readonly chunks: AsyncIterator<Uint8Array>;
  private pending: Uint8Array = new Uint8Array(0);

  constructor(source: ByteSource, byteOffset: number, byteCount: number, stream: NonNullable<Codec['stream']>) {
    this.byteOffset = byteOffset;
    this.chunks = stream(chunksOf(source, byteOffset, byteCount))[Symbol.asyncIterator]();
  }

  /** Passes on to `end` or to the end of the data, and copies what lies from `start` on into `target`. */
  async readUpTo(end: number, start = end, target?: Uint8Array): Promise<void> {
    while (this.position < end) {
      if (this.pending.length === 0) {
        const next = await this.chunks.next();
        if (next.done) return;
        this.pending = next.value;
      }
      const count = Math.min(this.pending.length, (this.position < start ? start : end) - this.position);
      if (this.position >= start) target?.set(this.pending.subarray(0, count), this.position - start);
      this.pending = this.pending.subarray(count);
      this.position += count;
    }
  }

  /** Runs to the end of the data, where a checksum may be, and checks that it fits `capacity`. */
  async finish(capacity: number): Promise<void> {
    await this.readUpTo(capacity + 2);
    if (this.position > capacity + 1) throw overflow();
  }

  close(): void {
    this.chunks.return?.().catch(() => {});
  }
}
