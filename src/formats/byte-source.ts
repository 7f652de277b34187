import { closeSync, existsSync, fstatSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { InputError, withFile } from '../base/errors.js';
import { formatCount } from '../base/wording.js';
import { mountedBytes, mountedFile } from './mounted.js';

/** What tells one version of a remote file from another. */
export interface FileVersion {
  size: number;
  etag?: string;
  lastModified?: string;
}

/** What a worker needs to read a remote file. */
export interface Remote {
  /** With its secrets, so it must never be shown or stored. */
  url: string;
  version: FileVersion;
}

/** Where the bytes of a file in an archive are. */
export interface Member {
  /** The archive's own path. For a URL, the form that may be shown. */
  archive: string;
  /** The temporary file that holds the bytes, if they cannot be read in the archive itself. */
  unpackedTo?: string;
  byteOffset: number;
  byteLength: number;
}

/** Random access to the bytes of a file. */
export interface ByteSource {
  /** For a URL, the form that may be shown. */
  readonly path: string;
  readonly size: number;
  readonly remote?: Remote;
  readonly member?: Member;
  /** Fills `target` from `byteOffset`, or rejects. Callers first check their range against `size`. */
  read(byteOffset: number, target: Uint8Array): Promise<void>;
  /** The same without waiting, which a local file can do. */
  readNow?(byteOffset: number, target: Uint8Array): void;
  /** Where reads are slow: announces the next ones, in order, in place of those announced before. */
  expect?(spans: readonly Span[]): void;
  close(): void;
}

export type Span = [byteOffset: number, byteLength: number];

/** Gives all the bytes of a span, or rejects. */
export type FetchSpan = (span: Span) => Promise<Uint8Array>;

/** The most that one call to the operating system may read. */
const READ_LIMIT_BYTES = 2 ** 30;

export const MISNAMED =
  'its path is not valid UTF-8, so landsift cannot open it. Rename it, for instance with convmv -f latin1 -t utf8';

/** Node.js puts a replacement character for bytes of a name that are not UTF-8, and then no such file exists. */
export function isMisnamed(path: string): boolean {
  return path.includes('\ufffd') && !existsSync(path);
}

/** Opens a local file. A raster may be at a URL, and is opened by open-source.ts. */
export function openByteSource(path: string): ByteSource {
  const mounted = mountedFile(path);
  if (mounted) return mounted.open();
  if (isMisnamed(path)) throw new InputError('bad-name', `Cannot read ${path}: ${MISNAMED}.`);
  const descriptor = withFile('read', path, () => openSync(path, 'r'));
  const status = fstatSync(descriptor);
  if (!status.isFile()) {
    closeSync(descriptor);
    throw new InputError(
      'not-a-file',
      `Cannot read ${path}: it is ${status.isDirectory() ? 'a folder' : 'a stream'}, and a file is needed.`,
    );
  }
  const readNow = (byteOffset: number, target: Uint8Array): void => {
    for (let done = 0; done < target.length; ) {
      const wanted = Math.min(target.length - done, READ_LIMIT_BYTES);
      const count = withFile('read', path, () => readSync(descriptor, target, done, wanted, byteOffset + done));
      if (count === 0) {
        throw new InputError(
          'file-changed',
          `${path} got shorter while it was being read. Run again once it is complete.`,
        );
      }
      done += count;
    }
  };
  return {
    path,
    size: status.size,
    // Workers have nothing else to do while they wait, and a synchronous read skips the thread pool.
    read: async (byteOffset, target) => readNow(byteOffset, target),
    readNow,
    close: () => closeSync(descriptor),
  };
}

/** Runs `work` on a source, and closes that. */
export async function closing<T>(source: ByteSource, work: (source: ByteSource) => Promise<T>): Promise<T> {
  try {
    return await work(source);
  } finally {
    source.close();
  }
}

const CHUNK_BYTES = 2 ** 18;

/** A span of the source in pieces, each in an array of its own. */
export async function* chunksOf(source: ByteSource, byteOffset: number, byteCount: number): AsyncGenerator<Uint8Array> {
  for (let done = 0; done < byteCount; done += CHUNK_BYTES) {
    const chunk = new Uint8Array(Math.min(CHUNK_BYTES, byteCount - done));
    await source.read(byteOffset + done, chunk);
    yield chunk;
  }
}

/** A little under the longest string that Node.js can hold. */
export const WHOLE_FILE_LIMIT_BYTES = 500_000_000;

export function checkWholeFileSize(path: string, size: number): void {
  if (size <= WHOLE_FILE_LIMIT_BYTES) return;
  throw new InputError(
    'too-large',
    `${path} has ${formatCount(size)} bytes, and the limit for this kind of file is 500 MB. Split it or cut it down.`,
  );
}

/** Reads a table, model or vector file, all of which are held in memory. */
export function readWholeFile(path: string): Buffer {
  const mounted = mountedBytes(path);
  if (mounted) return mounted;
  checkWholeFileSize(path, withFile('read', path, () => statSync(path)).size);
  return withFile('read', path, () => readFileSync(path));
}
