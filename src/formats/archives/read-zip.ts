// Lists a zip archive. Stored members are read in place, and deflated ones from a temporary copy.
import { isUtf8 } from 'node:buffer';
import { type Entry, fromRandomAccessReaderPromise, getFileNameLowLevel, RandomAccessReader } from 'yauzl';
import { InputError, messageOf } from '../../base/errors.js';
import { type ByteSource, chunksOf, closing } from '../byte-source.js';
import { checkRange, DamageError, readRange } from '../faults.js';
import { memberSource, openImageSource } from '../open-source.js';
import { type Archive, type ArchiveFile, memberName } from './archive.js';
import { gunzipToFile, gunzipToMemory, type Packed } from './gunzip.js';
import { type Origin, reopen } from './origin.js';

export const METHOD = { stored: 0, deflated: 8 };
const OTHER_METHODS: Record<number, string> = { 9: 'Deflate64', 12: 'bzip2', 14: 'LZMA', 93: 'Zstandard', 95: 'XZ' };
const END_RECORD = { signature: 'PK\x05\x06', bytes: 22, longestComment: 0xffff };
const UTF8_FLAG = 0x800;
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);

class SourceReader extends RandomAccessReader {
  private readonly source: ByteSource;
  /** The last error that was ours, and not one that yauzl found in the archive. */
  failure: unknown;

  constructor(source: ByteSource) {
    super();
    this.source = source;
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    callback: (error: Error | null) => void,
  ): void {
    readRange(this.source, position, length, 'its list of files').then(
      (bytes) => {
        buffer.set(bytes, offset);
        callback(null);
      },
      (error: Error) => {
        this.failure = error;
        callback(error);
      },
    );
  }
}

function cannotUnpack(path: string, feature: string): InputError {
  return new InputError(
    'unsupported',
    `${path} is ${feature}, which landsift cannot read. Unpack the archive, and give its folder.`,
  );
}

function listingError(path: string, error: unknown): InputError {
  const message = messageOf(error);
  if (/multi-disk/.test(message)) return cannotUnpack(path, 'one part of a split archive');
  if (/encryption/.test(message)) return cannotUnpack(path, 'encrypted');
  if (!/signature not found/.test(message))
    return new DamageError(path, 'bad-archive', 'its list of files cannot be read');
  return new DamageError(path, 'truncated', 'it is cut short, and lacks the list of files that ends a zip archive');
}

/** Where a member's data starts. Its own header comes before that, with a name and extra fields of any length. */
export async function dataStart(source: ByteSource, path: string, entry: Entry): Promise<number> {
  const header = await readRange(source, entry.relativeOffsetOfLocalHeader, 30, "a member's header");
  if (header.toString('latin1', 0, 4) !== 'PK\x03\x04')
    throw new DamageError(path, 'bad-archive', 'its header in the archive is missing');
  const start = entry.relativeOffsetOfLocalHeader + header.length + header.readUInt16LE(26) + header.readUInt16LE(28);
  checkRange(source, start, entry.compressedSize, 'a member');
  return start;
}

function storedFile(origin: Origin, path: string, entry: Entry): ArchiveFile {
  const size = entry.uncompressedSize;
  const open = async (): Promise<ByteSource> => {
    const source = reopen(origin);
    try {
      const byteOffset = await dataStart(source, path, entry);
      return memberSource(path, { archive: origin.path, byteOffset, byteLength: size }, source);
    } catch (error) {
      source.close();
      throw error;
    }
  };
  const read = async (): Promise<Uint8Array> =>
    closing(await open(), (source) => readRange(source, 0, size, 'its data'));
  return { size, isUnpacked: false, open, read };
}

function deflatedFile(origin: Origin, path: string, entry: Entry): ArchiveFile {
  const size = entry.uncompressedSize;
  // Framed as gzip, so that zlib checks the CRC as it inflates. Node.js has no crc32 of its own before 20.15.
  async function* stream(source: ByteSource): AsyncGenerator<Uint8Array> {
    const start = await dataStart(source, path, entry);
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(entry.crc32, 0);
    trailer.writeUInt32LE(size % 2 ** 32, 4);
    yield GZIP_HEADER;
    yield* chunksOf(source, start, entry.compressedSize);
    yield trailer;
  }
  const packed: Packed = { path, origin, stream, size };
  return {
    size,
    isUnpacked: true,
    read: () => gunzipToMemory(packed),
    async open() {
      const member = { archive: origin.path, unpackedTo: await gunzipToFile(packed), byteOffset: 0, byteLength: size };
      return openImageSource({ path, member });
    },
  };
}

/** Why a member cannot be unpacked, if it cannot. */
export function obstacleOf(entry: Entry): string | undefined {
  const method = entry.compressionMethod;
  if (entry.isEncrypted()) return 'encrypted';
  if (method === METHOD.stored || method === METHOD.deflated) return undefined;
  return `compressed with ${OTHER_METHODS[method] ?? `method ${method}`}`;
}

function fileOf(origin: Origin, name: string, entry: Entry): ArchiveFile {
  const path = `${origin.path}/${name}`;
  const obstacle = obstacleOf(entry);
  if (!obstacle) return (entry.compressionMethod === METHOD.stored ? storedFile : deflatedFile)(origin, path, entry);
  // That matters only if the member is needed.
  const refuse = (): Promise<never> => Promise.reject(cannotUnpack(path, obstacle));
  return { size: entry.uncompressedSize, isUnpacked: false, read: refuse, open: refuse };
}

/** Some servers pad an archive or add a line to it. Other tools ignore that, and yauzl would refuse it. */
async function sizeWithoutPadding(source: ByteSource): Promise<number> {
  const start = Math.max(0, source.size - END_RECORD.bytes - END_RECORD.longestComment);
  const tail = await readRange(source, start, source.size - start, 'its list of files');
  const at = tail.lastIndexOf(END_RECORD.signature, -END_RECORD.bytes, 'latin1');
  if (at < 0) return source.size;
  const [listBytes, listOffset] = [tail.readUInt32LE(at + 12), tail.readUInt32LE(at + 16)];
  // In an archive that is cut short, the record may be that of a zip which it holds.
  const isOwn =
    listOffset + listBytes === start + at || (at >= 20 && tail.toString('latin1', at - 20, at - 16) === 'PK\x06\x07');
  const end = start + at + END_RECORD.bytes + tail.readUInt16LE(at + 20);
  return isOwn ? Math.min(end, source.size) : source.size;
}

/** The archive's list of files and folders. */
export async function* zipEntries(source: ByteSource): AsyncGenerator<Entry> {
  const size = await sizeWithoutPadding(source);
  const reader = new SourceReader(source);
  try {
    // If yauzl decoded the names, one odd name would make it refuse the whole archive.
    const zip = await fromRandomAccessReaderPromise(reader, size, { decodeStrings: false });
    yield* zip.eachEntry();
  } catch (error) {
    throw reader.failure ?? listingError(source.path, error);
  }
}

export function storedName(entry: Entry): string {
  // macOS and Linux write UTF-8 without saying so. A name in code page 437 is hardly ever valid as that.
  const flags = entry.generalPurposeBitFlag | (isUtf8(entry.fileNameRaw) ? UTF8_FLAG : 0);
  return getFileNameLowLevel(flags, entry.fileNameRaw, entry.extraFields, false);
}

export async function readZip(source: ByteSource, origin: Origin): Promise<Archive> {
  const archive: Archive = new Map();
  for await (const entry of zipEntries(source)) {
    const stored = storedName(entry);
    const name = memberName(stored);
    if (name && !stored.endsWith('/')) archive.set(name, fileOf(origin, name, entry));
  }
  return archive;
}
