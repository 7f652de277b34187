// Opens the bytes of a raster, in a file, at a URL or in an archive. The HTTP code loads only for a URL.

import { isUrl } from '../base/url.js';
import { type ByteSource, type FetchSpan, type Member, openByteSource } from './byte-source.js';
import { stopSignal } from './http/stop-signal.js';
import { fetchLent } from './lent-rasters.js';
import type { Image } from './raster-file.js';
import { fileOf } from './variable-path.js';

export async function openSource(path: string): Promise<ByteSource> {
  if (!isUrl(path)) return openByteSource(path);
  return (await import('./http/http-source.js')).openUrl(path, stopSignal());
}

/** The part of `whole` that is a member. Closing it closes `whole`. */
export function memberSource(path: string, member: Member, whole: ByteSource): ByteSource {
  const { byteOffset: start, byteLength: size } = member;
  const isInside = (byteOffset: number, byteLength: number): boolean =>
    byteOffset >= 0 && byteOffset + byteLength <= size;
  const source: ByteSource = {
    path,
    size,
    remote: whole.remote,
    member,
    async read(byteOffset, target) {
      if (!isInside(byteOffset, target.length)) throw new RangeError('A read goes past the end of the member.');
      return whole.read(start + byteOffset, target);
    },
    close: () => whole.close(),
  };
  if (whole.expect) {
    source.expect = (spans) => {
      const inside = spans.filter((span) => isInside(...span));
      whole.expect?.(inside.map(([byteOffset, byteLength]) => [start + byteOffset, byteLength]));
    };
  }
  return source;
}

/** Stands in for a source whose code is still loading. */
function awaited(opening: Promise<ByteSource>, facts: Pick<ByteSource, 'path' | 'size' | 'remote'>): ByteSource {
  // A failure to open it reaches the first read.
  const whenOpen = (act: (source: ByteSource) => void): void => void opening.then(act, () => {});
  opening.catch(() => {});
  return {
    ...facts,
    read: async (byteOffset, target) => (await opening).read(byteOffset, target),
    expect: (spans) => whenOpen((source) => source.expect?.(spans)),
    close: () => whenOpen((source) => source.close()),
  };
}

/** The bytes of the file that holds an image. For a URL, they are of the version whose header was read. */
export function openImageSource({
  path,
  remote,
  member,
  loan,
}: Pick<Image, 'path' | 'remote' | 'member' | 'loan'>): ByteSource {
  if (member) return memberSource(path, member, openImageSource({ path: member.unpackedTo ?? member.archive, remote }));
  if (loan) {
    const { name, size } = loan;
    const fetch: FetchSpan = (span) => fetchLent(name, span);
    const opening = import('./fetched-source.js').then(({ fetchedSource }) => fetchedSource(path, size, fetch));
    return awaited(opening, { path, size });
  }
  if (!remote) return openByteSource(fileOf(path));
  const opening = import('./http/http-source.js').then(({ reopenUrl }) => reopenUrl(remote));
  return awaited(opening, { path, size: remote.version.size, remote });
}
