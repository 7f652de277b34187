// Opens the bytes of a raster, in a file or at a URL. The HTTP code loads only for a URL.

import { isUrl } from '../base/url.js';
import { type ByteSource, type FetchSpan, openByteSource } from './byte-source.js';
import { stopSignal } from './http/stop-signal.js';
import { fetchLent } from './lent-rasters.js';
import type { Image } from './raster-file.js';

export async function openSource(path: string): Promise<ByteSource> {
  if (!isUrl(path)) return openByteSource(path);
  return (await import('./http/http-source.js')).openUrl(path, stopSignal());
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
export function openImageSource({ path, remote, loan }: Pick<Image, 'path' | 'remote' | 'loan'>): ByteSource {
  if (loan) {
    const { name, size } = loan;
    const fetch: FetchSpan = (span) => fetchLent(name, span);
    const opening = import('./fetched-source.js').then(({ fetchedSource }) => fetchedSource(path, size, fetch));
    return awaited(opening, { path, size });
  }
  if (!remote) return openByteSource(path);
  const opening = import('./http/http-source.js').then(({ reopenUrl }) => reopenUrl(remote));
  return awaited(opening, { path, size: remote.version.size, remote });
}
