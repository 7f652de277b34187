// Opens a zip, tar or tar.gz archive, in a file or at a URL. Its content says which it is, whatever its name.
import { constants, gunzipSync } from 'node:zlib';
import { InputError } from '../../base/errors.js';
import { type ByteSource, chunksOf, closing, openByteSource, type Span } from '../byte-source.js';
import { readRange } from '../faults.js';
import { memberSource, openSource } from '../open-source.js';
import { CONTENT, describeContent } from '../signature.js';
import type { Archive, ArchiveFile } from './archive.js';
import { gunzipToFile } from './gunzip.js';
import { type Origin, originOf, reopen } from './origin.js';
import { readTar, TAR_BLOCK_BYTES, tarHeaderOf } from './read-tar.js';
import { readZip } from './read-zip.js';

/** Enough of a gzip stream to give the first tar header. */
const HEAD_BYTES = 4096;

/** `unpackedTo` gives the temporary copy of a compressed tar, which is made again if it has been removed. */
function tarArchive(origin: Origin, spans: Map<string, Span>, unpackedTo?: () => Promise<string>): Archive {
  const fileOf = (name: string, [byteOffset, byteLength]: Span): ArchiveFile => {
    const open = async (): Promise<ByteSource> => {
      const copy = await unpackedTo?.();
      const member = { archive: origin.path, ...(copy && { unpackedTo: copy }), byteOffset, byteLength };
      return memberSource(`${origin.path}/${name}`, member, copy ? openByteSource(copy) : reopen(origin));
    };
    const read = async (): Promise<Uint8Array> =>
      closing(await open(), (source) => readRange(source, 0, byteLength, 'its data'));
    return { size: byteLength, isUnpacked: unpackedTo !== undefined, open, read };
  };
  return new Map([...spans].map(([name, span]) => [name, fileOf(name, span)]));
}

/** Spares unpacking a large file that is no tar. Damage is left for the unpacking to report. */
function mayHoldTar(gzipHead: Buffer): boolean {
  try {
    const head = gunzipSync(gzipHead, { finishFlush: constants.Z_SYNC_FLUSH });
    return head.length < TAR_BLOCK_BYTES || tarHeaderOf(head) !== undefined;
  } catch {
    return true;
  }
}

async function readCompressedTar(origin: Origin): Promise<Archive> {
  const { path } = origin;
  const unpackedTo = (): Promise<string> =>
    gunzipToFile({ path, origin, stream: (source) => chunksOf(source, 0, source.size) });
  const copy = openByteSource(await unpackedTo());
  return tarArchive(origin, await closing({ ...copy, path }, readTar), unpackedTo);
}

export async function openArchive(path: string): Promise<Archive> {
  return closing(await openSource(path), async (source) => {
    if (source.size === 0) throw new InputError('empty-file', `${source.path} is empty. Fetch or make it again.`);
    const origin = originOf(source);
    const head = await readRange(source, 0, Math.min(source.size, HEAD_BYTES), 'its start');
    if (tarHeaderOf(head)) return tarArchive(origin, await readTar(source));
    const content = describeContent(head);
    if (content === CONTENT.zip) return readZip(source, origin);
    if (content === CONTENT.gzip && mayHoldTar(head)) return readCompressedTar(origin);
    const found = content === CONTENT.gzip ? 'one compressed file' : content;
    throw new InputError(
      'not-an-archive',
      `${source.path} is ${found ? `${found}, ` : ''}not a zip or tar archive. ` +
        'If it is a download, check that you were logged in, and fetch it again.',
    );
  });
}
