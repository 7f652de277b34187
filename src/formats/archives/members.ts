// Goes through an archive for a scan: every member, repeated ones too, with the checks that the format allows.
// Nothing is written to disk.
import { basename } from 'node:path';
import { pipeline } from 'node:stream';
import { createGunzip, createInflateRaw } from 'node:zlib';
import type { Entry } from 'yauzl';
import { InputError } from '../../base/errors.js';
import { formatCount } from '../../base/wording.js';
import { type ByteSource, chunksOf, closing } from '../byte-source.js';
import { crc32 } from '../crc32.js';
import { DamageError, readRange } from '../faults.js';
import type { MountedFile } from '../mounted.js';
import { memberName } from './archive.js';
import { damageOf, wrongSize } from './gunzip.js';
import { type GrowingSource, inflatedSource } from './inflated.js';
import { firstDataFrom, TAR_BLOCK_BYTES, tarEntries, tarHeaderOf } from './read-tar.js';
import { dataStart, METHOD, obstacleOf, storedName, zipEntries } from './read-zip.js';

const CHUNK_BYTES = 2 ** 18;
const HAS_DESCRIPTOR = 0x08;
const DESCRIPTOR_SIGNATURE = 0x08074b50;
/** In place of a size that Zip64 gives elsewhere. */
const SEE_ZIP64 = 0xffffffff;
const [FILE_TYPE_BITS, SYMBOLIC_LINK] = [0xf000, 0xa000];

export interface ArchiveMember extends MountedFile {
  /** Its path in the archive. It never climbs out. */
  name: string;
  /** Where its header starts, and where its data ends. */
  extent?: [start: number, end: number];
  /** Why its content cannot be read, such as "encrypted". */
  obstacle?: string;
  /** It only names another file. */
  isLink?: boolean;
  /** For a hard link, the name of that file. */
  linked?: string;
  open(): ByteSource;
  /** Throws if it fails its checksum. `own` is what `open` gave. */
  verify?(own: ByteSource): Promise<void>;
}

/** Counts the bytes that are unpacked, and throws once they are too many. */
export type Spend = (byteCount: number) => void;

function safeName(stored: string): string {
  return memberName(stored) ?? memberName(stored.replaceAll('..', '__')) ?? '_';
}

/** A part of `whole`, which stays open. */
function slice(whole: ByteSource, path: string, start: number, size: number): ByteSource {
  return {
    path,
    size,
    read: (byteOffset, target) => whole.read(start + byteOffset, target),
    expect: (spans) => whole.expect?.(spans.map(([byteOffset, byteLength]) => [start + byteOffset, byteLength])),
    close() {},
  };
}

async function* inflate(packed: ByteSource, isGzip: boolean, spend: Spend): AsyncGenerator<Buffer> {
  const inflater = (isGzip ? createGunzip : createInflateRaw)({ chunkSize: CHUNK_BYTES });
  packed.expect?.([[0, packed.size]]);
  try {
    // Whatever fails in the pipeline also ends the loop that reads from it.
    for await (const chunk of pipeline(chunksOf(packed, 0, packed.size), inflater, () => {})) {
      spend(chunk.length);
      yield chunk;
    }
  } catch (error) {
    throw damageOf(packed.path, error);
  }
  // zlib takes zeros after a gzip member for padding, and looks no further.
  const byteOffset = isGzip ? await firstDataFrom(packed, inflater.bytesWritten) : undefined;
  if (byteOffset === undefined) return;
  const problem = `its compressed data ends in zeros, and goes on at byte ${formatCount(byteOffset)}`;
  throw new DamageError(packed.path, 'bad-archive', problem, { byteOffset });
}

/** Tools that unpack go by the member's own header, so it must agree with the list at the archive's end. */
async function checkLocalHeader(source: ByteSource, path: string, entry: Entry, dataEnd: number): Promise<void> {
  const { relativeOffsetOfLocalHeader: byteOffset, fileNameRaw } = entry;
  const header = await readRange(source, byteOffset, 30 + fileNameRaw.length, "a member's header");
  const spelling = (name: Buffer): string => name.toString('latin1').replace(/\\|[\x80-\xff].*/gs, '/');
  const hasSize = (at: number, size: number): boolean => [size, SEE_ZIP64].includes(header.readUInt32LE(at));
  let agrees = header.readUInt16LE(8) === entry.compressionMethod;
  agrees &&= spelling(header.subarray(30)) === spelling(fileNameRaw);
  if (header.readUInt16LE(6) & HAS_DESCRIPTOR) {
    const descriptor = await readRange(source, dataEnd, 8, "a member's checksum");
    const [first, second] = [descriptor.readUInt32LE(0), descriptor.readUInt32LE(4)];
    agrees &&= first === entry.crc32 || (first === DESCRIPTOR_SIGNATURE && second === entry.crc32);
  } else {
    agrees &&= header.readUInt32LE(14) === entry.crc32;
    agrees &&= hasSize(18, entry.compressedSize) && hasSize(22, entry.uncompressedSize);
  }
  if (agrees) return;
  throw new DamageError(path, 'bad-archive', "its header differs from the archive's list of files", { byteOffset });
}

function zipMember(source: ByteSource, root: string, entry: Entry, spend: Spend): ArchiveMember {
  const { compressedSize, uncompressedSize: size, relativeOffsetOfLocalHeader: headerOffset } = entry;
  const name = safeName(storedName(entry));
  const path = `${root}/${name}`;
  const obstacle = obstacleOf(entry);
  const isStored = entry.compressionMethod === METHOD.stored || compressedSize === 0;
  let located: Promise<number> | undefined;
  const locate = (): Promise<number> => (located ??= dataStart(source, path, entry));

  function openStored(): ByteSource {
    return {
      path,
      size,
      read: async (byteOffset, target) => source.read((await locate()) + byteOffset, target),
      close() {},
    };
  }

  function openDeflated(): ByteSource {
    const { read, close } = inflatedSource(path, async function* () {
      let done = 0;
      for await (const chunk of inflate(slice(source, path, await locate(), compressedSize), false, spend)) {
        done += chunk.length;
        if (done > size) break;
        yield chunk;
      }
      if (done !== size) throw wrongSize(path);
    });
    return { path, size, read, close };
  }

  async function verify(own: ByteSource): Promise<void> {
    const start = await locate();
    if (obstacle) return;
    if (isStored && size !== compressedSize) throw wrongSize(path);
    await checkLocalHeader(source, path, entry, start + compressedSize);
    source.expect?.([[start, compressedSize]]);
    let checksum = 0;
    for await (const chunk of chunksOf(own, 0, size)) checksum = crc32(chunk, checksum);
    if (checksum !== entry.crc32) throw new DamageError(path, 'bad-archive', 'its checksum is wrong');
    // Members can overlap, so stored ones count too.
    if (isStored) spend(size);
  }

  function open(): ByteSource {
    if (!obstacle) return isStored ? openStored() : openDeflated();
    const refusal = new InputError('unsupported', `${name} is ${obstacle}, so it was not checked.`);
    return { path, size, read: () => Promise.reject(refusal), close() {} };
  }

  const isLink = ((entry.externalFileAttributes >>> 16) & FILE_TYPE_BITS) === SYMBOLIC_LINK;
  return { name, size, obstacle, isLink, open, verify, extent: [headerOffset, headerOffset + compressedSize] };
}

/** The members' own paths start with `root`. */
export async function* zipMembers(source: ByteSource, root: string, spend: Spend): AsyncGenerator<ArchiveMember> {
  for await (const entry of zipEntries(source))
    if (!storedName(entry).endsWith('/')) yield zipMember(source, root, entry, spend);
}

/** Returns whether the archive has its end mark. */
export async function* tarMembers(source: GrowingSource, root: string): AsyncGenerator<ArchiveMember, boolean> {
  const entries = tarEntries(source, { checksEnd: true });
  for (let next = await entries.next(); ; next = await entries.next()) {
    if (next.done) return next.value;
    const { stored, headerOffset, span, isLink, linked, isSparse } = next.value;
    const name = safeName(stored);
    yield {
      name,
      size: span[1],
      extent: [headerOffset, span[0] + span[1]],
      obstacle: isSparse ? 'a sparse file' : undefined,
      isLink,
      linked,
      open: () => slice(source, `${root}/${name}`, ...span),
    };
  }
}

/** What all the members of a gzip file unpack to. The caller closes it. */
export function gunzipped(source: ByteSource, spend: Spend): GrowingSource {
  return inflatedSource(source.path, () => inflate(source, true, spend));
}

export async function holdsTar(content: GrowingSource): Promise<boolean> {
  await content.reach?.(TAR_BLOCK_BYTES);
  if (content.size < TAR_BLOCK_BYTES) return false;
  return tarHeaderOf(await readRange(content, 0, TAR_BLOCK_BYTES, 'its start')) !== undefined;
}

/** The one file in a gzip file that is no tar. It has the archive's name, without the ending. */
export async function loneMember(content: GrowingSource, root: string): Promise<ArchiveMember> {
  await content.reach?.(Infinity);
  const name = safeName(basename(root).replace(/\.(t)?gz$/i, (_, isTar) => (isTar ? '.tar' : '')));
  return { name, size: content.size, open: () => slice(content, `${root}/${name}`, 0, content.size) };
}

export function readMember(member: ArchiveMember): Promise<Buffer> {
  return closing(member.open(), (own) => readRange(own, 0, member.size, 'its data'));
}
