// A table's text in pieces of whole lines. A long file is read anew on each pass, so its text is never held.
import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { InputError, type Notify, withFile } from '../base/errors.js';
import { formatCount } from '../base/wording.js';
import { readWholeFile } from '../formats/byte-source.js';
import { describeContent } from '../formats/signature.js';
import { type Decode, encodingGuessed, namedDecoder, utf16Encoding } from '../formats/text.js';

const HELD_BYTES = 2 ** 22;
const LIMIT_BYTES = 4e9;
/** Pieces start small, since several passes look only at the first rows. */
const [FIRST_PIECE_BYTES, PIECE_BYTES] = [2 ** 12, 2 ** 16];
/** The longest row, with all its lines. */
export const ROW_LIMIT = 2 ** 26;

/** Gives fewer bytes than were asked for only at the file's end. */
export type ReadBytes = (byteOffset: number, byteCount: number) => Buffer;

export function openBytes(path: string): ReadBytes {
  const { size } = withFile('read', path, () => statSync(path));
  if (size > LIMIT_BYTES) {
    throw new InputError(
      'too-large',
      `${path} has ${formatCount(size)} bytes, and the limit for a table is 4 GB. Split it or cut it down.`,
    );
  }
  // A pipe has no size, and can be read only once.
  const held = size <= HELD_BYTES ? readWholeFile(path) : undefined;
  if (held) return (byteOffset, byteCount) => held.subarray(byteOffset, byteOffset + byteCount);
  return (byteOffset, byteCount) =>
    withFile('read', path, () => {
      // A pass may be left at any row, so none keeps the file open.
      const descriptor = openSync(path, 'r');
      try {
        const bytes = Buffer.allocUnsafe(Math.min(byteCount, size));
        return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, byteOffset));
      } finally {
        closeSync(descriptor);
      }
    });
}

/** The bytes of a line feed and of a carriage return. */
function lineEndsFor(decode: Decode): Buffer[] {
  const layouts = [(code: number) => [code, 0], (code: number) => [0, code]];
  const wide = layouts.find((layout) => decode(Buffer.from(layout(10))) === '\n');
  return [10, 13].map((code) => Buffer.from(wide ? wide(code) : [code]));
}

/** The length up to the last line end, or 0. The last character is passed over: it may be half of a CRLF. */
function wholeLinesLength(bytes: Buffer, lineEnds: readonly Buffer[]): number {
  for (const end of lineEnds) {
    let at = bytes.lastIndexOf(end, bytes.length - 2 * end.length);
    while (at > 0 && at % end.length !== 0) at = bytes.lastIndexOf(end, at - 1);
    if (at < 0) continue;
    const next = at + end.length;
    const isHalf = end === lineEnds[1] && bytes.subarray(next, next + end.length).equals(lineEnds[0]);
    return isHalf ? next + end.length : next;
  }
  return 0;
}

function* bytePieces(path: string, read: ReadBytes, decode: Decode): Generator<Buffer> {
  const lineEnds = lineEndsFor(decode);
  for (let at = 0, wanted = FIRST_PIECE_BYTES; wanted <= ROW_LIMIT; ) {
    const bytes = read(at, wanted);
    if (bytes.length < wanted) return yield bytes;
    const length = wholeLinesLength(bytes, lineEnds);
    if (length > 0) yield bytes.subarray(0, length);
    at += length;
    wanted = length > 0 ? Math.min(2 * wanted, PIECE_BYTES) : 2 * wanted;
  }
  throw new InputError('not-a-table', `${path} has a line of over 64 MB, and so is not a table. Check the path.`);
}

/** Windows-1252, with a warning, if any of the file is not UTF-8. */
function guessDecoder(path: string, read: ReadBytes, notify?: Notify): Decode {
  const utf8 = namedDecoder('utf-8');
  for (const bytes of bytePieces(path, read, utf8)) {
    if (isUtf8(bytes)) continue;
    const decode = namedDecoder('windows-1252');
    notify?.(encodingGuessed(path, decode(bytes), 'pass --encoding'));
    return decode;
  }
  return utf8;
}

/** Lines end in a line feed alone. The pieces can be gone through more than once. */
export function textPieces(path: string, read: ReadBytes, encoding?: string, notify?: Notify): Iterable<string> {
  const head = read(0, FIRST_PIECE_BYTES);
  const named = encoding ?? utf16Encoding(head);
  const headText = namedDecoder(named ?? 'utf-8')(head);
  const kind = describeContent(head) ?? (headText.includes('\0') ? 'a binary file' : undefined);
  if (kind)
    throw new InputError('not-a-table', `${path} is ${kind}, and a table is needed. Save the table as CSV or xlsx.`);
  const decode = named === undefined ? guessDecoder(path, read, notify) : namedDecoder(named);
  return {
    *[Symbol.iterator]() {
      for (const bytes of bytePieces(path, read, decode)) {
        const text = decode(bytes).replace(/\r\n?/g, '\n');
        // DOS ended files with Ctrl-Z.
        yield text.endsWith('\x1a') ? text.slice(0, -1) : text;
      }
    },
  };
}
