// Random access to what a compressed stream unpacks to, in bounded memory and with no temporary file.
// A stream runs only forwards. So the latest pages are kept, and a read further back takes a second stream, which
// then follows the first through the archive.
import type { ByteSource } from '../byte-source.js';
import { checkRange } from '../faults.js';

const PAGE_BYTES = 2 ** 18;
/** 128 MiB, which holds a 30 m band of Landsat. */
const MOST_PAGES = 512;
const MOST_CURSORS = 8;

/** Starts the stream from its first byte. */
export type Inflate = () => AsyncGenerator<Buffer>;

/** Its size is Infinity until its end has been met. */
export interface GrowingSource extends ByteSource {
  /** Unpacks up to a byte, so that `size` tells whether there are that many. */
  reach?(end: number): Promise<void>;
}

class Cursor {
  pageIndex = 0;
  private readonly chunks: AsyncGenerator<Buffer>;
  private rest: Buffer = Buffer.alloc(0);

  constructor(inflate: Inflate) {
    this.chunks = inflate();
  }

  /** Gives the number of bytes, which is less than a page only at the end. */
  async fill(page: Buffer): Promise<number> {
    let filled = 0;
    while (filled < page.length) {
      if (this.rest.length === 0) {
        const { done, value } = await this.chunks.next();
        if (done) break;
        this.rest = value;
      }
      const count = this.rest.copy(page, filled);
      this.rest = this.rest.subarray(count);
      filled += count;
    }
    this.pageIndex++;
    return filled;
  }

  close(): void {
    this.chunks.return(undefined).catch(() => {});
  }
}

class Pages {
  size = Infinity;
  private readonly inflate: Inflate;
  /** The one that was used longest ago is first, here and in `cursors`. */
  private readonly kept = new Map<number, Buffer>();
  private readonly cursors = new Set<Cursor>();
  private seenCount = 0;

  constructor(inflate: Inflate) {
    this.inflate = inflate;
  }

  async reach(end: number): Promise<void> {
    while (this.size === Infinity && this.seenCount * PAGE_BYTES <= end) await this.page(this.seenCount);
  }

  async page(index: number): Promise<Buffer> {
    if (!this.kept.has(index)) await this.unpackTo(index);
    const page = this.kept.get(index) as Buffer;
    this.keep(index, page);
    return page;
  }

  close(): void {
    for (const cursor of this.cursors) this.drop(cursor);
    this.kept.clear();
  }

  private keep(index: number, page: Buffer): void {
    this.kept.delete(index);
    this.kept.set(index, page);
  }

  private drop(cursor: Cursor): void {
    cursor.close();
    this.cursors.delete(cursor);
  }

  private sparePage(): Buffer {
    if (this.kept.size < MOST_PAGES) return Buffer.allocUnsafe(PAGE_BYTES);
    const [[index, page]] = this.kept;
    this.kept.delete(index);
    return page;
  }

  private nearestCursor(index: number): Cursor {
    const behind = [...this.cursors].filter(({ pageIndex }) => pageIndex <= index);
    const [cursor = new Cursor(this.inflate)] = behind.sort((a, b) => b.pageIndex - a.pageIndex);
    this.cursors.delete(cursor);
    const [oldest] = this.cursors;
    if (this.cursors.size === MOST_CURSORS) this.drop(oldest);
    this.cursors.add(cursor);
    return cursor;
  }

  private async unpackTo(index: number): Promise<void> {
    const cursor = this.nearestCursor(index);
    try {
      for (let at = cursor.pageIndex; at <= index; at++) {
        const page = this.kept.get(at) ?? this.sparePage();
        const byteCount = await cursor.fill(page);
        if (byteCount < PAGE_BYTES) this.size = Math.min(this.size, at * PAGE_BYTES + byteCount);
        this.seenCount = Math.max(this.seenCount, at + 1);
        this.keep(at, page);
      }
    } catch (error) {
      this.drop(cursor);
      throw error;
    }
  }
}

export function inflatedSource(path: string, inflate: Inflate): GrowingSource {
  const pages = new Pages(inflate);
  // Reads may be asked for at once, and one could take the page that another is copying.
  let last: Promise<unknown> = Promise.resolve();
  const inTurn = (work: () => Promise<void>): Promise<void> => {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  };
  const source: GrowingSource = {
    path,
    get size() {
      return pages.size;
    },
    reach: (end) => inTurn(() => pages.reach(end)),
    read: (byteOffset, target) =>
      inTurn(async () => {
        for (let done = 0; done < target.length; ) {
          const at = byteOffset + done;
          await pages.reach(at);
          checkRange(source, byteOffset, target.length, 'its data');
          const page = await pages.page(Math.floor(at / PAGE_BYTES));
          done += page.copy(target, done, at % PAGE_BYTES);
        }
      }),
    close: () => pages.close(),
  };
  return source;
}
