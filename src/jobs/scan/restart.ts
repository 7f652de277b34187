// A download that is resumed from a server which starts again at byte 0 leaves its first part, and then the whole file.
// So the file begins with the same bytes twice. A thumbnail or a second gzip member repeats only a header.
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../../formats/byte-source.js';
import { readRange } from '../../formats/faults.js';
import { type Finding, finding } from './findings.js';

/** A shorter first part is not looked for. It breaks the header of every format. */
const HEAD_BYTES = 16;
const PIECE_BYTES = 2 ** 18;
const FIRST_PIECE_BYTES = 256;
/** In a file of no known format, a shorter repeat may be chance. */
const LEAST_UNSIGNED_BYTES = 256;
/** Each costs a read. Only data that repeats itself has more, so after these the search ends. */
const MOST_TRIES = 10_000;
const NEWLINE = 0x0a;

/** What a file's check has learnt of where its parts lie. */
export interface Layout {
  /** Where its structure ends. A first part is no longer than what lies beyond. */
  end?: number;
  /** Where an archive's members start. One may well be there twice. */
  starts?: ReadonlySet<number>;
  /** It starts with no signature of a format. */
  isUnsigned?: boolean;
}

async function* placesOf(source: ByteSource, head: Buffer, last: number): AsyncGenerator<number> {
  for (let at = HEAD_BYTES; at <= last; at += PIECE_BYTES) {
    const byteCount = Math.min(PIECE_BYTES - 1, last - at) + head.length;
    const bytes = await readRange(source, at, byteCount, 'its data');
    for (let i = bytes.indexOf(head); i >= 0; i = bytes.indexOf(head, i + 1)) yield at + i;
  }
}

/** How many bytes from `start` on are those that the file begins with, up to `most`. */
async function repeatedBytes(source: ByteSource, start: number, most: number): Promise<number> {
  const end = Math.min(most, source.size - start);
  for (let done = 0, piece = FIRST_PIECE_BYTES; done < end; done += piece, piece = Math.min(2 * piece, PIECE_BYTES)) {
    const byteCount = Math.min(piece, end - done);
    const first = await readRange(source, done, byteCount, 'its data');
    const second = await readRange(source, start + done, byteCount, 'its data');
    if (!first.equals(second)) return done + first.findIndex((byte, i) => byte !== second[i]);
  }
  return end;
}

/** The length of the first part. After it may come shorter tries, each a copy of the start, and then a longer one. */
async function firstPartBytes(source: ByteSource, last: number): Promise<number | undefined> {
  const head = await readRange(source, 0, HEAD_BYTES, 'its start');
  // Such as the blank user block of an HDF5 file.
  if (head.every((byte) => byte === head[0])) return undefined;
  let first = 0;
  let copyEnd = 0;
  let tryCount = 0;
  for await (const at of placesOf(source, head, last)) {
    if (++tryCount > MOST_TRIES) break;
    if (at > copyEnd) first = at;
    const byteCount = await repeatedBytes(source, at, first);
    if (byteCount === first) return first;
    copyEnd = Math.max(copyEnd, at + byteCount);
  }
  return undefined;
}

export async function findRestart(source: ByteSource, { end = 0, starts, isUnsigned }: Layout): Promise<Finding[]> {
  const last = Math.min(source.size - end, Math.floor(source.size / 2));
  const byteOffset = last < HEAD_BYTES ? undefined : await firstPartBytes(source, last);
  if (byteOffset === undefined || starts?.has(byteOffset)) return [];
  const repeat = `its first ${formatCount(byteOffset)} bytes come again after themselves`;
  const cause = 'a download started again and was added to its own first part';
  if (isUnsigned) {
    const isPattern = (await repeatedBytes(source, byteOffset, 2 * byteOffset)) === 2 * byteOffset;
    if (byteOffset < LEAST_UNSIGNED_BYTES || isPattern) return [];
    const [before] = await readRange(source, byteOffset - 1, 1, 'its data');
    const doubt = `${repeat}. Unless these lines are meant to be there twice, ${cause}`;
    if (before === NEWLINE) return [finding('warning', 'restarted', doubt, { byteOffset })];
  }
  return [finding('error', 'restarted', `${repeat}: ${cause}`, { byteOffset })];
}
