// Lists a tar archive by stepping from header to header, so that no member's data is read.
import { Header } from 'tar/header';
import { Pax } from 'tar/pax';
import { InputError } from '../../base/errors.js';
import { formatCount } from '../../base/wording.js';
import type { ByteSource, Span } from '../byte-source.js';
import { checkRange, DamageError, readRange } from '../faults.js';
import { memberName } from './archive.js';
import type { GrowingSource } from './inflated.js';

export const TAR_BLOCK_BYTES = 512;
const LONGEST_EXTENSION_BYTES = 2 ** 20;
const FILE_TYPES = ['File', 'OldFile', 'ContiguousFile', 'SparseFile'];
const END_MARK_BYTES = 2 * TAR_BLOCK_BYTES;
/** An archive is padded to a whole record. This is the usual size of one. */
const RECORD_BYTES = 20 * TAR_BLOCK_BYTES;
/** The other sizes that people choose. */
const LARGE_RECORD_BYTES = [32, 64, 126, 128, 256, 512, 1024, 2048, 4096].map((count) => count * TAR_BLOCK_BYTES);
/** In GNU's header of a sparse file, and in each further block of its map: whether another block follows. */
const MORE_MAP_AT = { header: 482, block: 504 };
const ZEROS = Buffer.alloc(2 ** 16);

/** What the entries before a member say of it, where its own header has no room. */
interface Extension {
  path?: string;
  linkpath?: string;
  size?: number;
  isSparse?: boolean;
}

/** A file or a link. Folders and devices are passed over. */
export interface TarEntry {
  /** Its path, as the archive spells it. */
  stored: string;
  headerOffset: number;
  span: Span;
  isLink: boolean;
  /** For a hard link, the earlier member that it names. */
  linked?: string;
  /** Its span holds only the parts that are not holes. */
  isSparse: boolean;
}

/** Undefined unless its checksum is right. */
export function tarHeaderOf(block: Buffer): Header | undefined {
  try {
    const header = new Header(block);
    return header.cksumValid ? header : undefined;
  } catch {
    return undefined;
  }
}

function untilNul(text: string): string {
  return text.split('\0', 1)[0];
}

/** By the type of the entry: POSIX's way, and GNU's. */
const EXTENSION_PARSERS: Record<string, ((text: string) => Extension) | undefined> = {
  ExtendedHeader: (text) => Pax.parse(text),
  OldExtendedHeader: (text) => Pax.parse(text),
  NextFileHasLongPath: (text) => ({ path: untilNul(text) }),
  NextFileHasLongLinkpath: (text) => ({ linkpath: untilNul(text) }),
};

function badHeader({ path }: ByteSource, byteOffset: number): DamageError {
  return new DamageError(path, 'bad-archive', `the tar header at byte ${formatCount(byteOffset)} is not valid`);
}

/** Where the first byte from `start` on lies that is not zero. */
export async function firstDataFrom(source: GrowingSource, start: number): Promise<number | undefined> {
  for (let at = start; ; at += ZEROS.length) {
    await source.reach?.(at + ZEROS.length);
    if (at >= source.size) return undefined;
    const bytes = await readRange(source, at, Math.min(ZEROS.length, source.size - at), 'its end');
    if (!bytes.equals(ZEROS.subarray(0, bytes.length))) return at + bytes.findIndex(Boolean);
  }
}

async function readBlock(source: GrowingSource, at: number): Promise<Buffer> {
  await source.reach?.(at + TAR_BLOCK_BYTES);
  return readRange(source, at, TAR_BLOCK_BYTES, 'its next header');
}

/**
 * Zeros at `at` end the archive, unless they have replaced a part of it.
 * Gives the start of the next archive, where several are joined.
 */
async function startAfterZeros(source: GrowingSource, at: number): Promise<number | undefined> {
  const next = await firstDataFrom(source, at);
  const end = next ?? source.size;
  const paddingBytes = end - at - END_MARK_BYTES;
  const isPadding =
    paddingBytes < RECORD_BYTES || LARGE_RECORD_BYTES.some((bytes) => paddingBytes < bytes && end % bytes === 0);
  if (isPadding && next === undefined) return undefined;
  if (isPadding && paddingBytes >= 0) {
    await source.reach?.(at + END_MARK_BYTES + RECORD_BYTES);
    const isWhole = end % TAR_BLOCK_BYTES === 0 && end + TAR_BLOCK_BYTES <= source.size;
    if (isWhole && tarHeaderOf(await readBlock(source, end))) return end;
    // Old programs fill the last record with whatever was in memory.
    if (source.size < at + END_MARK_BYTES + RECORD_BYTES) return undefined;
  }
  const problem = `it has ${formatCount(end - at)} zeros in place of its members, from byte ${formatCount(at)}`;
  throw new DamageError(source.path, 'zero-filled', problem, { byteOffset: at });
}

/** Where a member's data starts. */
async function afterHeader(source: GrowingSource, at: number, header: Header, block: Buffer): Promise<number> {
  let start = at + TAR_BLOCK_BYTES;
  let hasMore = header.type === 'SparseFile' && block[MORE_MAP_AT.header] !== 0;
  for (; hasMore; start += TAR_BLOCK_BYTES) hasMore = (await readBlock(source, start))[MORE_MAP_AT.block] !== 0;
  return start;
}

/** Returns whether it met the end mark. With `checksEnd`, it also reads what follows that. */
export async function* tarEntries(
  source: GrowingSource,
  { checksEnd = false } = {},
): AsyncGenerator<TarEntry, boolean> {
  let extension: Extension = {};
  let headerOffset = 0;
  for (let at = 0; ; ) {
    await source.reach?.(at);
    if (at >= source.size) return false;
    const block = await readBlock(source, at);
    if (block.every((byte) => byte === 0)) {
      const next = checksEnd ? await startAfterZeros(source, at) : undefined;
      if (next === undefined) return true;
      at = next;
      headerOffset = next;
      continue;
    }
    const header = tarHeaderOf(block);
    // GNU leaves the size of a volume's label blank.
    if (header?.type === 'TapeVolumeHeader') header.size ??= 0;
    if (header?.size === undefined) throw badHeader(source, at);
    const start = await afterHeader(source, at, header, block);
    const parseExtension = EXTENSION_PARSERS[header.type];
    const size = parseExtension ? header.size : (extension.size ?? header.size);
    if (!Number.isSafeInteger(size) || size < 0 || (parseExtension && size > LONGEST_EXTENSION_BYTES))
      throw badHeader(source, at);
    at = start + Math.ceil(size / TAR_BLOCK_BYTES) * TAR_BLOCK_BYTES;
    await source.reach?.(start + size);

    if (parseExtension) {
      const text = (await readRange(source, start, size, 'a long name')).toString();
      const found = parseExtension(text);
      extension = {
        path: found.path ?? extension.path,
        linkpath: found.linkpath ?? extension.linkpath,
        size: found.size ?? extension.size,
        isSparse: extension.isSparse || text.includes(' GNU.sparse.'),
      };
      continue;
    }
    // The parser of extensions makes a number of a name that has only digits.
    const stored = String(extension.path ?? header.path ?? '');
    checkRange(source, start, size, `its member ${memberName(stored) ?? ''}`.trim());
    const isLink = header.type === 'Link' || header.type === 'SymbolicLink';
    const linked = header.type === 'Link' ? memberName(String(extension.linkpath ?? header.linkpath ?? '')) : undefined;
    const isSparse = header.type === 'SparseFile' || Boolean(extension.isSparse);
    if (isLink || FILE_TYPES.includes(header.type))
      yield { stored, headerOffset, span: [start, size], isLink, linked, isSparse };
    extension = {};
    headerOffset = at;
  }
}

/** Where each file's bytes are. Of two files with one name the later counts, as when the archive is unpacked. */
export async function readTar(source: ByteSource): Promise<Map<string, Span>> {
  const spans = new Map<string, Span>();
  for await (const { stored, span, isLink, linked, isSparse } of tarEntries(source)) {
    if (isSparse) {
      throw new InputError(
        'unsupported',
        `${source.path} holds sparse files, which landsift cannot read. Unpack it, and give its folder.`,
      );
    }
    const name = memberName(stored);
    // Symbolic links are never followed.
    const own = isLink ? spans.get(linked ?? '') : span;
    if (name && own) spans.set(name, own);
  }
  return spans;
}
