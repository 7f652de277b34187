// Checks that a reply holds the bytes that were asked for, from the version of the file that was opened.
import type { IncomingMessage } from 'node:http';
import type { FileVersion, Span } from '../byte-source.js';
import { badReply, cannotRead, fileChanged, Setback, statusFailure } from './failures.js';

export interface Part {
  /** From the offset that was asked for. A server may send fewer than were wanted. */
  bytes: Uint8Array;
  version: FileVersion;
}

interface Extent {
  byteLength: number;
  /** Undefined if only the end of the reply will tell. `byteLength` is then the most that may come. */
  fileSize?: number;
}

function extentOfRange(path: string, { headers }: IncomingMessage, [byteOffset, byteLength]: Span): Extent {
  const [, first, last, fileSize] = (/^bytes (\d+)-(\d+)\/(\d+)$/i.exec(headers['content-range'] ?? '') ?? []).map(
    Number,
  );
  if (!Number.isSafeInteger(fileSize)) throw badReply(path, 'the server did not say which bytes of how many it sent');
  if (first !== byteOffset || last < first || last >= Math.min(byteOffset + byteLength, fileSize))
    throw badReply(path, 'the server sent other bytes than were asked for');
  return { byteLength: last - first + 1, fileSize };
}

function noRanges(path: string): Error {
  return cannotRead(path, 'no-ranges', 'the server ignores range requests. Download the file, and give its path');
}

/** The whole file is a fair answer only to a range that covers it. */
function extentOfWhole(path: string, { headers }: IncomingMessage, [byteOffset, byteLength]: Span): Extent {
  if (/html/i.test(headers['content-type'] ?? ''))
    throw badReply(path, 'the server sent a web page, such as one to log in, in place of the file');
  const fileSize = Number(headers['content-length']);
  if (byteOffset === 0 && fileSize <= byteLength) return { byteLength: fileSize, fileSize };
  // An API makes its answer as it sends it. The last chunk shows that all has come.
  if (byteOffset === 0 && /chunked/i.test(headers['transfer-encoding'] ?? '')) return { byteLength };
  throw noRanges(path);
}

function extentOf(path: string, reply: IncomingMessage, span: Span): Extent {
  if (reply.statusCode !== 200 && reply.statusCode !== 206) throw statusFailure(path, reply);
  if (!/^(identity)?$/i.test(reply.headers['content-encoding'] ?? ''))
    throw badReply(path, 'the server compressed its reply, although it was asked not to');
  return (reply.statusCode === 206 ? extentOfRange : extentOfWhole)(path, reply, span);
}

/** What the first reply did not give cannot be compared. */
function isSameVersion(pinned: FileVersion, found: FileVersion): boolean {
  return (['size', 'etag', 'lastModified'] as const).every(
    (key) => pinned[key] === undefined || pinned[key] === found[key],
  );
}

async function readBody(reply: IncomingMessage, byteLength: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(byteLength);
  let done = 0;
  for await (const chunk of reply as AsyncIterable<Buffer>) {
    if (done + chunk.length > byteLength) throw new Setback('the reply was longer than it said');
    bytes.set(chunk, done);
    done += chunk.length;
  }
  if (done < byteLength) throw new Setback('the reply was cut short');
  return bytes;
}

async function readChunked(path: string, reply: IncomingMessage, mostBytes: number): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let done = 0;
  for await (const chunk of reply as AsyncIterable<Buffer>) {
    done += chunk.length;
    if (done > mostBytes) throw noRanges(path);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export async function readPart(path: string, reply: IncomingMessage, span: Span, pinned?: FileVersion): Promise<Part> {
  // No byte of the range exists: the file has shrunk, or it is empty.
  if (reply.statusCode === 416) {
    if (pinned) throw fileChanged(path);
    const isEmpty = (reply.headers['content-range'] ?? 'bytes */0') === 'bytes */0';
    if (isEmpty) return { bytes: new Uint8Array(0), version: { size: 0 } };
  }
  const { byteLength, fileSize } = extentOf(path, reply, span);
  const chunked = fileSize === undefined ? await readChunked(path, reply, byteLength) : undefined;
  // Caches weaken an ETag on some replies and not on others.
  const etag = reply.headers.etag?.replace(/^W\//, '');
  const version = { size: fileSize ?? chunked?.length ?? 0, etag, lastModified: reply.headers['last-modified'] };
  if (pinned && !isSameVersion(pinned, version)) throw fileChanged(path);
  return { bytes: chunked ?? (await readBody(reply, byteLength)), version };
}
