// Lists a tar archive by stepping from header to header, so that no member's data is read.
import { Header } from 'tar/header';
import { Pax } from 'tar/pax';
import { InputError } from '../../base/errors.js';
import { formatCount } from '../../base/wording.js';
import type { ByteSource, Span } from '../byte-source.js';
import { checkRange, DamageError, readRange } from '../faults.js';
import { memberName } from './archive.js';

export const TAR_BLOCK_BYTES = 512;
const LONGEST_EXTENSION_BYTES = 2 ** 20;
const FILE_TYPES = ['File', 'OldFile', 'ContiguousFile'];

/** What the entries before a member say of it, where its own header has no room. */
interface Extension {
  path?: string;
  linkpath?: string;
  size?: number;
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

/** Where each file's bytes are. Of two files with one name the later counts, as when the archive is unpacked. */
export async function readTar(source: ByteSource): Promise<Map<string, Span>> {
  const spans = new Map<string, Span>();
  let extension: Extension = {};
  for (let at = 0; at < source.size; ) {
    const block = await readRange(source, at, TAR_BLOCK_BYTES, 'its next header');
    if (block.every((byte) => byte === 0)) break;
    const header = tarHeaderOf(block);
    if (header?.size === undefined) throw badHeader(source, at);
    if (header.type === 'SparseFile') {
      throw new InputError(
        'unsupported',
        `${source.path} holds sparse files, which landsift cannot read. Unpack it, and give its folder.`,
      );
    }

    const start = at + TAR_BLOCK_BYTES;
    const parseExtension = EXTENSION_PARSERS[header.type];
    const size = parseExtension ? header.size : (extension.size ?? header.size);
    if (parseExtension) {
      if (size > LONGEST_EXTENSION_BYTES) throw badHeader(source, at);
      const found = parseExtension((await readRange(source, start, size, 'a long name')).toString());
      extension = {
        path: found.path ?? extension.path,
        linkpath: found.linkpath ?? extension.linkpath,
        size: found.size ?? extension.size,
      };
    } else {
      const name = memberName(extension.path ?? header.path ?? '');
      checkRange(source, start, size, `its member ${name ?? ''}`.trim());
      // A hard link names an earlier member. Symbolic links are never followed.
      const linked = header.type === 'Link' && spans.get(memberName(extension.linkpath ?? header.linkpath ?? '') ?? '');
      if (name && linked) spans.set(name, linked);
      else if (name && FILE_TYPES.includes(header.type)) spans.set(name, [start, size]);
      extension = {};
    }
    at = start + Math.ceil(size / TAR_BLOCK_BYTES) * TAR_BLOCK_BYTES;
  }
  return spans;
}
